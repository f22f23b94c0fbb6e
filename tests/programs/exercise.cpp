#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <iostream>
#include <random>
#include <sstream>
#include <thread>

// Does the same random things to a mounted directory and to a plain one, from several threads with
// files of their own, and stops at the first difference.
namespace legacyfs {
namespace {

class Exercise {
 public:
  Exercise(std::string mounted, std::string plain, unsigned seed, char letter)
      : mounted_(std::move(mounted)), plain_(std::move(plain)), random_(seed), letter_(letter) {}

  void step() {
    const std::string name = any_name();
    const std::string other = any_name();
    const std::string text = lines();
    const std::string present = content(plain_ + name);
    const size_t line_start = present.rfind('\n', random_() % (present.size() + 1)) + 1;
    const unsigned action = random_() % 8;
    const auto act = [&](const std::string& directory) {
      const std::string path = directory + name;
      switch (action) {
        case 0:
        case 1: return write(path, O_CREAT | O_TRUNC, 0, text);
        case 2:
        case 3: return write(path, O_CREAT | O_APPEND, 0, text);
        case 4: return ::unlink(path.c_str()) == 0;
        case 5: return ::rename(path.c_str(), (directory + other).c_str()) == 0;
        case 6: return ::truncate(path.c_str(), static_cast<off_t>(line_start)) == 0;
        default: return write(path, 0, line_start, line_start < present.size() ? "X" : "");
      }
    };
    const bool succeeds = act(plain_);
    if (act(mounted_) != succeeds || !agrees(name) || !agrees(other)) {
      std::cerr << "action " << action << " on " << name << " and " << other << " differs\n";
      std::_Exit(1);
    }
  }

 private:
  std::string any_name() { return {'/', letter_, static_cast<char>('0' + random_() % 4)}; }

  std::string lines() {
    std::string text;
    for (size_t count = random_() % (random_() % 10 == 0 ? 150 : 8); count > 0; --count) {
      text += std::string(1 + random_() % 80, static_cast<char>('a' + random_() % 26)) + "\n";
    }
    return text;
  }

  static bool write(const std::string& path, int flags, size_t offset, const std::string& text) {
    const int file = ::open(path.c_str(), O_WRONLY | flags, 0644);
    if (file < 0) return false;
    const bool is_written =
        ::pwrite(file, text.data(), text.size(), static_cast<off_t>(offset)) == std::ssize(text);
    return ::close(file) == 0 && is_written;
  }

  static std::string content(const std::string& path) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
  }

  bool agrees(const std::string& name) const {
    struct stat mounted {};
    struct stat plain {};
    return ::stat((mounted_ + name).c_str(), &mounted) == ::stat((plain_ + name).c_str(), &plain) &&
           mounted.st_size == plain.st_size && content(mounted_ + name) == content(plain_ + name);
  }

  std::string mounted_;
  std::string plain_;
  std::mt19937 random_;
  char letter_;
};

}  // namespace
}  // namespace legacyfs

int main(int count, char** words) {
  if (count != 5) {
    std::cerr << "usage: exercise MOUNTED PLAIN SEED STEPS\n";
    return 2;
  }
  std::vector<std::jthread> threads;
  for (const char letter : {'A', 'B', 'C'}) {
    threads.emplace_back([=] {
      legacyfs::Exercise exercise(words[1], words[2], std::stoi(words[3]) * letter, letter);
      for (int step = std::stoi(words[4]); step > 0; --step) exercise.step();
    });
  }
}
