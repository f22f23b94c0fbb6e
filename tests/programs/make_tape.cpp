// Turns text into a labeled AWS tape of any size, for the benchmarks.
#include <fmt/core.h>

#include <iostream>

#include "tests/support/data.h"

using namespace legacyfs;
using namespace legacyfs::test;

namespace {

void write_chunk(const Bytes& data) {
  static size_t previous = 0;
  std::cout << as_text(le(data.size(), 2) + le(previous, 2) + le(data.empty() ? 0x40 : 0xA0, 2))
            << as_text(data);
  previous = data.size();
}

void write_labels(const char* id, size_t file, char format, size_t blocks) {
  write_chunk(ebc(fmt::format("{}1DATA{:<13}BENCH10001{:04}       78080 000000{:06}", id, file,
                              file % 10'000, blocks % 1'000'000),
                  80));
  write_chunk(
      ebc(fmt::format("{}2{}32720000{}{:23}B", id, format, format == 'F' ? 80 : 84, ""), 80));
  write_chunk({});
}

// False if no line was left.
bool write_file(size_t file, char format, size_t lines) {
  if (std::cin.peek() == EOF) return false;
  write_labels("HDR", file, format, 0);
  size_t blocks = 0;
  Bytes block;
  const auto flush = [&] {
    write_chunk(format == 'F' ? block : described(block));
    block.clear();
    ++blocks;
  };
  for (std::string line; lines-- > 0 && std::getline(std::cin, line);) {
    const Bytes record = format == 'F' ? ebc(line, 80) : described(ebc(line));
    if (block.size() + record.size() + (format == 'F' ? 0 : 4) > 32720) flush();
    append(block, record);
  }
  flush();
  write_chunk({});
  write_labels("EOF", file, format, blocks);
  return true;
}

}  // namespace

int main(int count, char** words) {
  if (count < 2) {
    std::cerr << "usage: make-tape F|V [LINES-PER-FILE] < TEXT > TAPE\n";
    return 2;
  }
  std::ios::sync_with_stdio(false);
  std::cin.tie(nullptr);
  write_chunk(ebc("VOL1BENCH1", 80));
  for (size_t file = 1; write_file(file, words[1][0], count > 2 ? std::stoul(words[2]) : SIZE_MAX);)
    ++file;
  write_chunk({});
}
