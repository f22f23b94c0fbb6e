#include "tests/support/mutations.h"

#include "fs/survey.h"
#include "fs/volume_report.h"
#include "tests/support/opened.h"

namespace legacyfs::test {
namespace {

void read_file(Node& file) {
  const uint64_t size = file.status().size;
  uint64_t count = 0;
  for (uint64_t before = UINT64_MAX; std::exchange(before, count) != count;) {
    for (const ByteView part : file.read(count, 1 << 20).views) count += part.size();
  }
  if (count != size) throw std::logic_error(fmt::format("{} bytes were read of {}", count, size));
}

void visit(Node& node, size_t& budget) {
  if (budget == 0) return;
  --budget;
  try {
    node.attributes();
    if (node.type() == NodeType::file) return read_file(node);
    if (node.type() == NodeType::link) return;
    node.list(0, [&](const ListedName& listed) {
      if (listed.name.empty() || listed.name.starts_with('.') ||
          listed.name.find('/') != std::string::npos)
        throw std::logic_error(fmt::format("the name '{}' is not safe", listed.name));
      if (const NodePtr child = node.lookup(listed.name)) visit(*child, budget);
      return budget > 0;
    });
  } catch (const Error&) {
    return;
  }
}
}  // namespace

// Most of a disk image is empty, so the changes go where something is written.
Bytes mutated(Bytes bytes, std::mt19937& random) {
  std::vector<size_t> places = {0};
  for (size_t i = 1; i < bytes.size(); ++i) {
    if (bytes[i] != bytes[i - 1]) places.push_back(i);
  }
  const auto any_place = [&] {
    const size_t reach = std::min(places.size(), size_t{64} << random() % 16);
    return std::min(bytes.size() - 1, places[random() % reach] + random() % 2);
  };
  if (random() % 6 == 0)
    return {bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(any_place())};
  for (size_t count = 1 + random() % 4; count > 0; --count) {
    const size_t at = any_place();
    const uint8_t values[] = {0, 0xFF, 0x7F, 0xF9,
                              static_cast<uint8_t>(bytes[at] ^ 1 << random() % 8)};
    std::fill_n(&bytes[at], std::min<size_t>(bytes.size() - at, 1 + random() % 2 * 3),
                values[random() % 5]);
  }
  return bytes;
}

void read_everything(const Bytes& image, std::string_view options) {
  try {
    const Opened opened(image, options);
    volume_report_json(opened.tree().images());
    survey_tree(opened.tree());
    for (const char* path : {"", ".views/rdw", ".views/print", ".views/records"}) {
      size_t budget = 40;
      visit(*opened.tree().resolve(path), budget);
    }
  } catch (const Error&) {
    return;
  }
}

}  // namespace legacyfs::test
