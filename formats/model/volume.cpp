#include "formats/model/volume.h"

#include "devices/base/limits.h"

namespace legacyfs {

namespace {

[[noreturn]] void refuse_as_read_only() {
  fail(ErrorKind::read_only, "this kind of directory is only read");
}

}  // namespace

std::string Directory::stored_name(const std::string&) const { refuse_as_read_only(); }
void Directory::require_changeable(Entry&, const Options&) const { refuse_as_read_only(); }
FileInfo Directory::new_file(const Options&, const Shape&) const { refuse_as_read_only(); }
Change Directory::store(const NewFile&, Entry*) { refuse_as_read_only(); }
Change Directory::remove(Entry&) { fail(ErrorKind::not_permitted, "files cannot be removed here"); }
Change Directory::rename(Entry&, const std::string&, Entry*) {
  fail(ErrorKind::not_permitted, "files cannot be renamed here");
}
Change Directory::link(Entry&, const std::string&, const Attributes&) {
  fail(ErrorKind::not_permitted, "a file cannot have a second name here");
}
Change Directory::make_directory(const NewFile&) {
  fail(ErrorKind::not_permitted, "there can be no directories here");
}

void Listing::add(std::shared_ptr<Entry> entry) {
  limits::require_entries(entries.size() + 1);
  entries.push_back(std::move(entry));
}

}  // namespace legacyfs
