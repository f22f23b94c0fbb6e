#include "formats/model/directory_writer.h"

namespace legacyfs {

FileInfo DirectoryWriter::new_file(const Options&, const Shape&) const {
  fail(ErrorKind::not_permitted, "no file can be made or given another format here");
}

Change DirectoryWriter::remove(Entry&) {
  fail(ErrorKind::not_permitted, "files cannot be removed here");
}

Change DirectoryWriter::rename(Entry&, const std::string&, Entry*) {
  fail(ErrorKind::not_permitted, "files cannot be renamed here");
}

Change DirectoryWriter::link(Entry&, const std::string&, const Attributes&) {
  fail(ErrorKind::not_permitted, "a file cannot have a second name here");
}

Change DirectoryWriter::make_directory(const NewFile&) {
  fail(ErrorKind::not_permitted, "there can be no directories here");
}

}  // namespace legacyfs
