#include "fs/volume/foreign_file.h"

#include <magic.h>

#include "devices/base/strings.h"
#include "formats/foreign_signatures.h"
#include "formats/records/blocking/format_guess.h"

namespace legacyfs {
namespace {

struct Explanation {
  std::string what;  // follows "it is"
  std::string advice;
};

struct Magic {
  std::string description;
  std::string type;  // as in MIME

  bool is_text() const { return type.starts_with("text/") || type == "application/json"; }
  bool knows_it() const { return !type.empty() && type != "application/octet-stream"; }
};

// Empty where the library has no database.
Magic ask_libmagic(const ImageFile& image) {
  const std::unique_ptr<magic_set, decltype(&magic_close)> library(magic_open(MAGIC_NONE),
                                                                   magic_close);
  if (!library || magic_load(library.get(), nullptr) != 0) return {};
  const Bytes start = image.read(0, std::min<uint64_t>(image.size(), 64 << 10));
  const auto ask = [&](int flags) -> std::string {
    magic_setflags(library.get(), flags);
    const char* answer = magic_buffer(library.get(), start.data(), start.size());
    return answer != nullptr ? answer : "";
  };
  constexpr size_t longest_description = 60;
  Magic magic{.type = ask(MAGIC_MIME_TYPE)};
  // Its guesses at the language of a text are often wrong.
  const std::string description = ask(magic.is_text() ? MAGIC_NO_CHECK_SOFT : MAGIC_NONE);
  magic.description = description.substr(0, std::min(description.find(", "), longest_description));
  return magic;
}

std::string advice_for(const Magic& magic, const std::string& file) {
  constexpr std::pair<std::string_view, std::string_view> unpackers[] = {
      {"application/zip", "unzip"},
      {"application/x-tar", "tar -xf"},
      {"application/x-7z-compressed", "7z x"},
      {"application/x-iso9660-image", "7z x"},
      {"application/x-rar", "unrar x"},
      {"application/x-compress", "uncompress"},
      {"application/x-lzip", "lzip -d"},
      {"application/x-lz4", "lz4 -d"}};
  for (const auto& [type, command] : unpackers) {
    if (magic.type == type) return fmt::format("Unpack it first: {} {}", command, file);
  }
  if (magic.is_text())
    return "To take its lines for records: legacyfs cat " + file + " -o recfm=STREAM";
  return "To see what each format looked for: legacyfs info -v " + file;
}

// libmagic takes some record files for what they are not, so a guess that checks itself goes first.
Explanation explain(const Medium& medium, const Options& options) {
  const std::string file = shell_word(medium.image->path());
  const std::string bids = advice_for({}, file);
  if (medium.image->size() == 0)
    return {"empty", "To make a volume: legacyfs create " + file + " --force --format ibm-tape"};
  if (medium.has_container()) {
    return {
        fmt::format("{} image, but has no label that is known",
                    medium.sectors ? "an ImageDisk diskette" : "a " + medium.container()),
        medium.sectors ? bids : "Try: legacyfs ls " + file + " -o format=unlabeled-tape,salvage"};
  }
  if (const ForeignFormat* known = find_foreign_format(*medium.image))
    return {std::string(known->what), fmt::format(fmt::runtime(known->advice), file)};
  const Magic magic = ask_libmagic(*medium.image);
  const auto guess = guess_bare_format(medium.image);
  if (guess && (guess->is_checked || !magic.knows_it() || magic.is_text()))
    return {"probably " + guess->description,
            fmt::format("Try: legacyfs cat {} -o {}{}", file, guess->options,
                        options.has(option::container) ? ",container=flat" : "")};
  if (magic.knows_it()) return {magic.description, advice_for(magic, file)};
  return {"data of no known kind, in which no record length shows", bids};
}

}  // namespace

Error explain_foreign_file(const Medium& medium, const Options& options) {
  const Explanation found = explain(medium, options);
  return Error(ErrorKind::unsupported, "not a recognised volume: it is " + found.what)
      .with_advice(found.advice);
}

}  // namespace legacyfs
