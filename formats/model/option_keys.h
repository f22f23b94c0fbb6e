#pragma once

#include <string_view>

namespace legacyfs {

// Names an option in code, so that a misspelt one does not compile.
struct OptionKey {
  constexpr explicit OptionKey(std::string_view own_name) : name(own_name) {}

  std::string_view name;
};

// The options that several folders use. A system keeps its own in its folder.
namespace option {
inline constexpr OptionKey view{"view"};
inline constexpr OptionKey codepage{"codepage"};
inline constexpr OptionKey newline{"newline"};
inline constexpr OptionKey recfm{"recfm"};
inline constexpr OptionKey lrecl{"lrecl"};
inline constexpr OptionKey blksize{"blksize"};
inline constexpr OptionKey control{"control"};
inline constexpr OptionKey key{"key"};
inline constexpr OptionKey altkey{"altkey"};
inline constexpr OptionKey collate{"collate"};
inline constexpr OptionKey dsorg{"dsorg"};
inline constexpr OptionKey copybook{"copybook"};
inline constexpr OptionKey cobol{"cobol"};
inline constexpr OptionKey copypath{"copypath"};
inline constexpr OptionKey odo{"odo"};
inline constexpr OptionKey comp5{"comp5"};
inline constexpr OptionKey floating{"float"};
inline constexpr OptionKey national{"national"};
inline constexpr OptionKey edited{"edited"};
inline constexpr OptionKey trim{"trim"};
inline constexpr OptionKey record{"record"};
inline constexpr OptionKey select{"select"};
inline constexpr OptionKey when{"when"};
inline constexpr OptionKey salvage{"salvage"};
inline constexpr OptionKey nesting{"nesting"};
inline constexpr OptionKey letter_case{"case"};
inline constexpr OptionKey rules{"rules"};
inline constexpr OptionKey format{"format"};
inline constexpr OptionKey container{"container"};
inline constexpr OptionKey with{"with"};
inline constexpr OptionKey join{"join"};
inline constexpr OptionKey shadow{"shadow"};
inline constexpr OptionKey overlay{"overlay"};
inline constexpr OptionKey nocache{"nocache"};
inline constexpr OptionKey cache_size{"cache_size"};
inline constexpr OptionKey ro{"ro"};
inline constexpr OptionKey rw{"rw"};
inline constexpr OptionKey write{"write"};
inline constexpr OptionKey force{"force"};
inline constexpr OptionKey pad{"pad"};
inline constexpr OptionKey prefix{"prefix"};
inline constexpr OptionKey skip{"skip"};
inline constexpr OptionKey align{"align"};
inline constexpr OptionKey live{"live"};
inline constexpr OptionKey blocks{"blocks"};
inline constexpr OptionKey bdw{"bdw"};
inline constexpr OptionKey rdw{"rdw"};
inline constexpr OptionKey rdwlength{"rdwlength"};
inline constexpr OptionKey log{"log"};

// Only `restore` sets this one: files come in order, from a medium that held them so, and the
// volume is read back before it is kept.
inline constexpr OptionKey exact_copy{"exact_copy"};
// Only `extract`, `restore` and `check` set this one: what the tree shows just an excerpt of is one
// file that has it all.
inline constexpr OptionKey whole{"whole"};
// Only `put`, `rm`, `mv` and `mkdir` set this one: changes are gathered, to be made as one, and no
// name is temporary.
inline constexpr OptionKey batch{"batch"};
// Only `diff` sets this one: the shadows of a pack are left out on purpose.
inline constexpr OptionKey base_alone{"base_alone"};
}  // namespace option

}  // namespace legacyfs
