#include "formats/systems/level66/gfrc/labels.h"

#include "devices/base/strings.h"
#include "formats/text/six_bit.h"

namespace legacyfs::level66 {
namespace {

constexpr size_t short_label_words = 14;
constexpr size_t long_label_words = 20;
constexpr Field zeros_of_partial = word_field(5, 6);
constexpr std::pair<uint64_t, const char*> densities[] = {
    {1, "200"}, {2, "556"}, {4, "800"}, {9, "1600"}, {12, "6250"}};

const char* density_in(const GfrcLabel& label) {
  const auto* found = std::ranges::find(densities, label.binary(btl::density),
                                        &std::pair<uint64_t, const char*>::first);
  return found == std::end(densities) ? nullptr : found->second;
}

std::string label_characters(ByteView block) {
  const Words words(block, word_bits, guess_recording(block));
  const bool is_label = words.size() == short_label_words || words.size() == long_label_words;
  return is_label ? gbcd_text(words, {0, words.size()}) : "";
}

}  // namespace

GfrcLabel::GfrcLabel(ByteView block)
    : Label(label_characters(block)), recording_(guess_recording(block)) {}

// The binary words are zeros, and the others blanks.
GfrcLabel::GfrcLabel(std::string_view start, size_t size, Recording recording)
    : Label(fmt::format("{:0<{}}", fmt::format("{:<{}}", start, btl::sequence.offset), size)),
      recording_(recording) {}

// An image has no density, so a reel that shows none gets the usual one for its tracks.
GfrcLabel GfrcLabel::new_header(const GfrcLabel& model) {
  GfrcLabel label(model.field({0, btl::reel_serial.end()}), model.characters().size(),
                  model.recording_);
  label.set(btl::first_serial, model.field(btl::reel_serial));
  label.set(btl::reel_number, "  0001");
  label.set(btl::retention, "000");
  if (label.is_long()) label.set(btl::writer, "D");
  label.set_binary(btl::header_sequence, 1);
  const uint64_t usual_density = model.recording_ == Recording::seven_track ? 4 : 9;
  label.set_binary(btl::density,
                   density_in(model) != nullptr ? model.binary(btl::density) : usual_density);
  return label;
}

GfrcLabel GfrcLabel::new_trailer(const GfrcLabel& model) {
  GfrcLabel label(" EOF", model.characters().size(), model.recording_);
  if (label.is_long()) label.set(trailer::writer, "D");
  return label;
}

GfrcLabel GfrcLabel::new_partial(const std::string& serial, Recording recording) {
  constexpr size_t serial_size = 5;
  GfrcLabel label(btl::id, long_label_words * 6, recording);
  label.set(
      btl::reel_serial,
      fmt::format("{:>6}", serial.substr(serial.size() - std::min(serial.size(), serial_size))));
  label.set(zeros_of_partial, std::string(zeros_of_partial.size, '0'));
  for (const Field count : {btl::sequence, btl::header_sequence, btl::retention_date})
    label.set_binary(count, 1);
  return label;
}

bool GfrcLabel::is_partial() const {
  return characters().starts_with(btl::id) &&
         field(zeros_of_partial) == std::string(zeros_of_partial.size, '0');
}

std::string GfrcLabel::trimmed(Field field) const { return std::string(trim(this->field(field))); }

uint64_t GfrcLabel::binary(Field field) const {
  const auto words =
      to_words(vendor_page("gbcd")->from_latin1(this->field(field)), 6, word_bits, 0);
  return words.empty() ? 0 : words.front();
}

void GfrcLabel::set_binary(Field field, uint64_t value) {
  if (field.end() <= characters().size())
    set(field, vendor_page("gbcd")->to_latin1(to_characters({&value, 1}, word_bits)));
}

Bytes GfrcLabel::frames() const {
  return pack_words(to_words(vendor_page("gbcd")->from_latin1(characters()), 6, word_bits, 0),
                    word_bits, recording_);
}

Attributes GfrcLabel::describe() const {
  Attributes attributes;
  const auto add_if_used = [&](const char* name, Field own) {
    if (field(own).find_first_not_of(' ') != std::string_view::npos &&
        field(own).find_first_not_of('0') != std::string_view::npos)
      attributes.emplace_back(name, text(own));
  };
  if (is_trailer()) {
    add_if_used("trailer_user_words", trailer::user_words);
    add_if_used("next_reel", trailer::next_serial);
    return attributes;
  }
  for (const auto& [name, own] : {std::pair("installation", btl::installation),
                                  {"volume_serial", btl::reel_serial},
                                  {"file_set", btl::first_serial},
                                  {"section", btl::reel_number},
                                  {"retention", btl::retention}}) {
    attributes.emplace_back(name, trimmed(own));
  }
  add_if_used("user_words", btl::user_words);
  add_if_used("previous_reel_error", btl::previous_error);
  if (!is_from_ufas()) return attributes;
  attributes.emplace_back("sequence", std::to_string(binary(btl::sequence)));
  attributes.emplace_back("header_sequence", std::to_string(binary(btl::header_sequence)));
  // How the word is split into a year and a day is unknown.
  if (binary(btl::retention_date) != 0)
    attributes.emplace_back("retention_date", fmt::format("{:012o}", binary(btl::retention_date)));
  if (const char* density = density_in(*this)) attributes.emplace_back("density", density);
  return attributes;
}

}  // namespace legacyfs::level66
