#include "fs/write/batch.h"

#include "tests/model/subjects.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

using Files = std::vector<std::pair<std::string, std::string>>;

void run_batch(MemoryHost& host, const std::string& options,
               const std::function<void(Batch&)>& changes) {
  Batch batch("image", options_of(options), host);
  changes(batch);
  batch.apply([](double) {});
}

void put_files(Batch& batch, const Files& files, const std::string& directory) {
  const Scratch scratch;
  Names paths;
  for (const auto& [name, text] : files) paths.push_back(scratch.write(name, text));
  batch.put(find_sources(paths, Depth::files_only), "/" + directory, [](double, const Outcome&) {});
}

bool is_refused(const std::function<void()>& action) {
  try {
    action();
    return false;
  } catch (const Error&) {
    return true;
  }
}

// Makes the same changes file by file in a mount, and in one batch under an overlay.
void require_as_in_mount(const Subject& subject, Bytes& image,
                         const std::function<void(Opened&)>& by_mount,
                         const std::function<void(Batch&)>& by_batch) {
  Opened mounted(image, "rw," + subject.options);
  MemoryHost host(image);
  const std::string trial = "overlay=trial," + subject.options;
  const bool is_taken = !is_refused([&] { by_mount(mounted); });
  REQUIRE(is_taken != is_refused([&] { run_batch(host, trial, by_batch); }));
  REQUIRE(host.bytes("image") == image);
  REQUIRE(host.exists("trial") == is_taken);
  if (!is_taken) return;
  commit_overlay_of("image", options_of(trial), host, [](double) {});
  image = host.bytes("image");
  mounted.reopen(subject.options);
  const bool is_alike = mounted.tree().images().media().front().tape
                            ? image == mounted.image()
                            : Opened(image, subject.options).everything() == mounted.everything();
  REQUIRE(is_alike);
}

TEST_CASE("a batch gives every system's volume what a mount would") {
  const Subject& subject = subjects()[GENERATE(range<size_t>(0, subjects().size()))];
  INFO(subject.system << " " << subject.options);
  std::mt19937 random(5);
  Bytes image = subject.build();
  const std::string directory = subject.directories.back();
  for (int round = 0; round < 4; ++round) {
    INFO("round " << round);
    Files files;
    for (const std::string& name : subject.names) {
      // A batch refuses two sources for one file.
      const bool is_alias = directory + name == "FIXED/C";
      if (random() % 4 != 0 && !is_alias)
        files.emplace_back(name, numbered_lines(1 + random() % 30));
    }
    const auto write_each = [&](Opened& mount) {
      for (const auto& [name, text] : files) mount.write(directory + name, text);
    };
    require_as_in_mount(subject, image, write_each,
                        [&](Batch& batch) { put_files(batch, files, directory); });

    Names gone;
    for (const std::string& name : Opened(image, subject.options).names(directory)) {
      if (round == 3 || random() % 3 != 0) gone.push_back(directory + name);
    }
    const auto remove_each = [&](Opened& mount) {
      for (const std::string& path : gone) mount.remove(path);
    };
    require_as_in_mount(subject, image, remove_each,
                        [&](Batch& batch) { batch.remove(gone, Depth::files_only); });
  }
}

TEST_CASE("a batch passes over a tape once, however many files it changes") {
  const std::string system = GENERATE("ibm-tape", "gfrc-tape", "burroughs-tape", "cyber-tape");
  Files files;
  Names every_other;
  for (int i = 0; i < 40; ++i) {
    files.emplace_back(fmt::format("F{}", i), numbered_lines(50));
    if (i % 2 == 0) every_other.push_back(files.back().first);
  }
  MemoryHost host(created(system, "aws"));
  const auto passes = [&](const std::function<void(Batch&)>& changes) {
    host.bytes_written = 0;
    const size_t before = host.bytes("image").size();
    run_batch(host, "", changes);
    return host.bytes_written / std::max(before, host.bytes("image").size());
  };
  // The journal gets the old bytes, and a sample of the new.
  CHECK(passes([&](Batch& batch) { put_files(batch, files, ""); }) <= 3);
  for (auto& [name, text] : files) text = numbered_lines(90);
  CHECK(passes([&](Batch& batch) { put_files(batch, files, ""); }) <= 3);
  CHECK(passes([&](Batch& batch) { batch.remove(every_other, Depth::files_only); }) <= 3);
  const Opened tape(host, "");
  CHECK(tape.names().size() == 20);
  CHECK(tape.read("F39") == numbered_lines(90));
  CHECK(tape.problems().empty());
}

TEST_CASE("a batch refuses a file that would not read back, though it reads back late") {
  const std::string options = "tape=s,lrecl=10,bt=k";
  MemoryHost host(created("cyber-tape", "simh"));
  run_batch(host, options, [](Batch& batch) { put_files(batch, {{"A", "ONE\n"}}, ""); });
  const Bytes before = host.bytes("image");
  const Files files = {{"B", "TWO\n"}, {"C", "^^^^^^^^^^\n"}, {"D", "THREE\n"}};
  CHECK_FAILS(run_batch(host, options, [&](Batch& batch) { put_files(batch, files, ""); }),
              not_permitted, "cannot write C: it would not read back");
  CHECK(host.bytes("image") == before);
}

TEST_CASE("every fault in a batch leaves all of its changes or none") {
  const Bytes image = sample_tape().aws();
  const auto changes = [](Batch& batch) {
    put_files(batch, {{"CARDS", "ONE\n"}, {"NEW", "TWO\n"}, {"NOTES", "THREE\n"}}, "");
  };
  std::mt19937 random(9);
  std::vector<MemoryHost> crashes;
  MemoryHost host(image);
  host.before_step = [&] { crashes.push_back(host.crashed(random)); };
  run_batch(host, "", changes);
  const std::set<std::string> whole = {Opened(image).everything(),
                                       Opened(host.bytes("image")).everything()};
  CHECK((whole.size() == 2 && crashes.size() > 5));
  for (size_t step = 0; step < crashes.size(); ++step) {
    CHECK(whole.contains(Opened(crashes[step], "rw").everything()));
    MemoryHost failing(image);
    size_t count = 0;
    failing.before_step = [&] {
      if (count++ == step) fail(ErrorKind::io, "injected");
    };
    is_refused([&] { run_batch(failing, "", changes); });
    CHECK(whole.contains(Opened(failing, "").everything()));
  }
}

}  // namespace
}  // namespace legacyfs::test
