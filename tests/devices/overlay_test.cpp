#include "devices/image/overlay.h"

#include <filesystem>

#include "devices/base/log.h"
#include "devices/image/overlay_commit.h"
#include "tests/support/diskettes.h"
#include "tests/support/faults.h"
#include "tests/support/packs.h"
#include "tests/support/tapes.h"
#include "tests/support/testing.h"

namespace legacyfs::test {
namespace {

Bytes two_file_tape(size_t last_cards = 3) {
  return TapeImage::ibm()
      .file({.name = "CARDS"}, numbered_cards(30, 10))
      .file({.name = "LAST"}, numbered_cards(last_cards, 10))
      .mark()
      .aws();
}

// A host whose overlay "trial" has a longer CARDS.
MemoryHost with_trial(const Bytes& image) {
  Opened opened(image, "rw,overlay=trial");
  opened.write("CARDS", numbered_lines(60));
  opened.reopen();
  return opened.host();
}

void commit_trial(Host& host) {
  commit_overlay(host, Names{"image"}, "trial", Packing::by_content, [](double) {});
}

std::unique_ptr<Overlay> open_trial(Host& host, const std::string& path = "image",
                                    const std::string& overlay = "trial") {
  const auto image = std::make_shared<HostImage>(host, path);
  if (!host.exists(overlay)) Overlay::create(host, overlay, {{image, image}});
  return std::make_unique<Overlay>(host, overlay, HostImage::Access::write,
                                   Underlays{{image, image}});
}

// Does the same to both. Half of the writes are much like what is there.
void change_at_random(ImageFile& image, Bytes& model, const Bytes& before, std::mt19937& random) {
  const size_t at = random() % (model.size() + 100);
  const size_t from = random() % (before.size() + 1);
  Bytes bytes = to_bytes(slice(before, {from, random() % (before.size() - from + 1) / 2}));
  switch (random() % 4) {
    case 0: image.resize(at); return model.resize(at);
    case 1: image.carry(from, at, bytes.size()); break;
    case 2: image.write(at, bytes = random_bytes(random, random() % 3000)); break;
    default:
      bytes = padded(to_bytes(slice_from(model, std::min(at, model.size()))), 2000);
      bytes[random() % bytes.size()] ^= 1;
      image.write(at, bytes);
  }
  model.resize(std::max(model.size(), at + bytes.size()));
  std::ranges::copy(bytes, model.begin() + static_cast<ptrdiff_t>(at));
}

TEST_CASE("an overlay has the bytes that a plain file would, and commits them") {
  std::mt19937 random(GENERATE(range(1, 20)));
  Bytes kept = random_bytes(random, 8000);
  const Bytes base = kept;
  MemoryHost host(base);
  for (int round = 0; round < 12; ++round) {
    const auto overlay = open_trial(host);
    Bytes model = kept;
    const bool fails = random() % 4 == 0;
    const auto change = [&] {
      overlay->change([&] {
        for (int step = 0; step < 5; ++step) change_at_random(*overlay, model, kept, random);
        REQUIRE(overlay->read(0, overlay->size()) == model);
        REQUIRE(overlay->before_change().read(0, overlay->before_change().size()) == kept);
        if (fails) fail(ErrorKind::too_long, "refused");
      });
      kept = model;
    };
    fails ? void(failure_of(change)) : change();
    REQUIRE(overlay->read(0, overlay->size()) == kept);
  }
  CHECK(host.bytes("image") == base);
  commit_trial(host);
  CHECK(host.bytes("image") == kept);
  CHECK_FALSE(host.exists("trial"));
}

TEST_CASE("an overlay of version 1 opens and one of a later version is refused") {
  MemoryHost host(ebc("OLD!"));
  const auto file = host.create("trial", {});
  file->write(0, asc("legacyfs overlay") +
                     hex("01000000 AA510D59 0400000000000000 0000000000000000 90189C89"
                         "00000000 00000000 00000000 8F4AE78B 4F00000000000000 0200000000000000"
                         "D5C5E6"
                         "0300000000000000 4C00000000000000 01"
                         "0200000000000000 0100000000000000 00"));
  CHECK(Opened(host, "recfm=U,overlay=trial").read("image") == "NEWLD\n");
  file->write(16, hex("02"));
  CHECK_FAILS(Opened(host, "recfm=U,overlay=trial"), unsupported, "needs a later legacyfs");
}

TEST_CASE("an overlay with any byte wrong or missing is refused and left as it is") {
  Opened opened(two_file_tape(), "rw,overlay=trial");
  opened.write("LAST", "ONE\n");
  opened.write("LAST", "TWO\n");
  opened.reopen();
  MemoryHost& host = opened.host();
  const Bytes sound = host.bytes("trial");
  for (size_t at = 0; at < sound.size(); ++at) {
    Bytes flipped = sound;
    flipped[at] ^= 0x10;
    for (const Bytes& torn : {flipped, to_bytes(slice(sound, {0, at})), sound + Bytes(1 + at)}) {
      host.bytes("trial") = torn;
      failure_of([&] { opened.reopen("rw,overlay=trial"); });
      failure_of([&] { commit_trial(host); });
      REQUIRE(host.bytes("trial") == torn);
    }
  }
  CHECK_FAILS(commit_trial(host), damaged, "overlay trial: it is torn");
  CHECK(host.bytes("image") == two_file_tape());
}

TEST_CASE("an overlay is refused once any byte of its image has changed") {
  MemoryHost host = with_trial(two_file_tape(300));
  host.bytes("image")[20'000] ^= 1;
  const Bytes image = host.bytes("image");
  const Bytes overlay = host.bytes("trial");
  CHECK_FAILS(Opened(host, "overlay=trial"), stale, "has changed");
  CHECK_FAILS(commit_trial(host), stale, "has changed");
  CHECK((host.bytes("image") == image && host.bytes("trial") == overlay));
  CHECK_FAILS(Opened(host, "rw,overlay=image"), usage, "image is no overlay");
  CHECK_FAILS(Opened(host, "overlay=other"), io, "there is no overlay other");
}

TEST_CASE("a large image is known by its date too, and a small one only by its bytes") {
  const Scratch scratch;
  const bool is_large = GENERATE(false, true);
  const std::string image = scratch.write("image", "START");
  std::filesystem::resize_file(image, is_large ? 40 << 20 : 1 << 20);
  const auto open = [&] { return open_trial(real_host(), image, scratch.path("trial")); };
  open();
  const auto date = std::filesystem::last_write_time(image);
  std::filesystem::last_write_time(image, date + std::chrono::microseconds(1));
  if (is_large) CHECK_THAT(failure_of(open).advice(), Contains("touch -d @"));
  if (is_large) std::filesystem::last_write_time(image, date);
  CHECK_NOTHROW(open());
}

TEST_CASE("after a commit that did not end, a large image is known by all its bytes") {
  const Scratch scratch;
  const std::string image = scratch.write("image", "START");
  std::filesystem::resize_file(image, 40 << 20);
  const auto open = [&] { return open_trial(real_host(), image, scratch.path("trial")); };
  open()->begin_commit();
  const auto rewrite = [&](std::string_view text) {
    real_host().open_as_only_writer(image)->write((1 << 20) + 1, as_bytes(text));
  };
  rewrite(std::string(1, '\0'));
  CHECK_NOTHROW(open());
  rewrite("X");
  CHECK_FAILS(open(), stale, "has changed");
}

TEST_CASE("an overlay holds what is new, and not the tape that moves behind it") {
  MemoryHost host = with_trial(two_file_tape(20'000));
  CHECK(host.bytes("trial").size() < 6000);
  CHECK(Opened(host, "overlay=trial").read("LAST") == numbered_lines(20'000));
}

TEST_CASE("an overlay drops the bytes that were written over") {
  std::mt19937 random(1);
  MemoryHost host(asc("BASE"));
  const auto overlay = open_trial(host);
  Bytes last = random_bytes(random, 3 << 20);
  for (int round = 0; round < 10; ++round) {
    std::rotate(last.begin(), last.begin() + 1, last.end());
    overlay->change([&] { overlay->write(2, last); });
    CHECK(host.bytes("trial").size() < 26 << 20);
  }
  CHECK(open_trial(host)->read(0, last.size() + 2) == asc("BA") + last);
}

TEST_CASE("every fault in a change to an overlay leaves it old or new") {
  const auto faults = [](const Bytes& image, const std::function<void(Opened&)>& change) {
    return try_all_faults(image, "overlay=trial", [&](Opened& opened) {
      change(opened);
      REQUIRE(opened.image() == image);
    });
  };
  const auto lengthen = [](Opened& opened) { opened.write("CARDS", numbered_lines(100)); };
  CHECK(faults(two_file_tape(), lengthen) > 5);
  CHECK(faults(bzip2(two_file_tape()), [](Opened& tape) { tape.remove("CARDS"); }) > 5);
  CHECK(faults(sample_pack().cckd(1), [](Opened& pack) { pack.write("LIB/ALPHA", "x\n"); }) > 5);
}

// The image alone is old or new, the overlay never shows the old, and a second try ends the matter.
void require_commit_can_end(MemoryHost host, const std::string& before, const std::string& after) {
  const std::string alone = Opened(host, "").everything();
  REQUIRE((alone == before || alone == after));
  if (host.exists("trial")) {
    REQUIRE(Opened(host, "overlay=trial").everything() == after);
    commit_trial(host);
  }
  REQUIRE(Opened(host, "").everything() == after);
  REQUIRE_FALSE(host.exists("trial"));
}

TEST_CASE("every fault in a commit leaves the image old or new, and the overlay of use") {
  log::send_to_file("/dev/null");
  const Bytes image = GENERATE(two_file_tape(), bzip2(two_file_tape()), sample_diskette().imd());
  std::mt19937 random(3);
  MemoryHost start = with_trial(image);
  start.sync_name("");
  const std::string before = Opened(start, "").everything();
  const std::string after = Opened(start, "overlay=trial").everything();
  std::vector<MemoryHost> crashes;
  MemoryHost whole = start.crashed(random);
  whole.before_step = [&] {
    for (int fate = 0; fate < 2; ++fate) crashes.push_back(whole.crashed(random));
  };
  commit_trial(whole);
  CHECK(crashes.size() > 20);
  for (const MemoryHost& crash : crashes) require_commit_can_end(crash, before, after);
  for (size_t step = 0; step < crashes.size(); ++step) {
    MemoryHost host = start.crashed(random);
    size_t count = 0;
    host.before_step = [&] {
      if (count++ == step / 2 || (step % 2 == 1 && count > step / 2))
        fail(ErrorKind::io, "injected");
    };
    try {
      commit_trial(host);
    } catch (const Error& error) {
      CHECK_THAT(error.what(), Contains("injected"));
    }
    host.before_step = [] {};
    require_commit_can_end(host, before, after);
  }
}

TEST_CASE("a volume that does not open for changes leaves no new overlay") {
  MemoryHost host(asc("no volume\n"));
  CHECK_FAILS(VolumeTree({"image"}, options_of("rw,overlay=trial"), host), unsupported, "not a");
  CHECK_FALSE(host.exists("trial"));
}

}  // namespace
}  // namespace legacyfs::test
