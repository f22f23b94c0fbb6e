#pragma once

#include <memory>
#include <span>
#include <string>

#include "devices/image_file.h"
#include "devices/tape/tape.h"

namespace legacyfs {

// An image, and the device inside it if its container was recognised.
struct Medium {
  std::shared_ptr<ImageFile> image;
  std::shared_ptr<Tape> tape;

  bool has_container() const { return tape != nullptr; }
  // "none" for a file in no known container.
  std::string container() const;

  // Throws ErrorKind::unsupported if the image holds another device, or none.
  const std::shared_ptr<Tape>& require_tape() const;
};

struct Container {
  std::string_view name;
  std::string_view twin;  // a variant that the same code reads, or empty
  std::string_view description;
  std::string_view evidence;
  bool (*recognises)(const ImageFile&);
  void (*attach)(Medium&);
};

// In the order they are tried: the surest self-checks first.
std::span<const Container> containers();
std::vector<std::string> container_names();

// Tells the container by content, unless `forced` names one or is "none".
Medium open_medium(std::shared_ptr<ImageFile> image, std::string_view forced = {});

}  // namespace legacyfs
