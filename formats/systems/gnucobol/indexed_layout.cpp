#include "formats/systems/gnucobol/indexed_layout.h"

#include <bitset>

#include "devices/base/limits.h"
#include "devices/base/strings.h"
#include "formats/records/access/keyed_file.h"
#include "formats/records/indexed/usual_code_page.h"
#include "formats/systems/gnucobol/btree.h"

namespace legacyfs::gnucobol {
namespace {

[[noreturn]] void refuse_other_btree() {
  fail(ErrorKind::unsupported,
       "it is a Berkeley DB btree, but no GnuCOBOL indexed file: its records do not hold their "
       "keys. It may be the NAME.1 of an absent NAME; db_dump shows it");
}

struct RecordSurvey {
  KeySearch keys;
  size_t shortest = SIZE_MAX;
  size_t longest = 0;
  bool is_in_order = true;
  std::vector<Bytes> sample;
  std::optional<Error> damage;
};

RecordSurvey survey_records(const Pages& records) {
  RecordSurvey survey;
  Bytes previous;
  size_t sampled = 0;
  survey.damage = for_each_pair(records, [&](ByteView key, ByteView record) {
    survey.keys.add(key, record);
    survey.shortest = std::min(survey.shortest, record.size());
    survey.longest = std::max(survey.longest, record.size());
    survey.is_in_order = survey.is_in_order && as_text(previous) < as_text(key);
    previous.assign(key.begin(), key.end());
    if (sampled < code_page_sample_size)
      sampled += survey.sample.emplace_back(to_bytes(record)).size() + 1;
    return true;
  });
  return survey;
}

// With format=, lrecl= is the longest record, as for a relative file.
RecordFormat choose_record_format(const RecordSurvey& survey, const Options& options) {
  constexpr size_t longest_of_cobol = 65535;
  const size_t given = options.number(option::lrecl).value_or(0);
  if (given > 0 && (given < survey.longest || given > limits::record_size))
    fail(ErrorKind::usage, "lrecl={} does not fit records of up to {} bytes", given,
         survey.longest);
  const bool is_empty = survey.keys.count() == 0;
  const size_t longest = given > 0 ? given : is_empty ? longest_of_cobol : survey.longest;
  const bool varies = (options.has(option::recfm) &&
                       RecordFormat::parse(options.text(option::recfm)).is_variable()) ||
                      (is_empty ? given == 0 : survey.shortest < longest);
  return varies ? RecordFormat::variable(longest) : unblocked_fixed(longest);
}

void note_guess(FileInfo& info, const FoundKey& key, std::string_view name, OptionKey option) {
  constexpr size_t most_named = 4;
  if (key.offsets.size() < 2) return;
  std::vector<std::string> offsets;
  for (const size_t offset : std::span(key.offsets).first(std::min(most_named, key.offsets.size())))
    offsets.push_back(std::to_string(offset));
  add_note(info, fmt::format(
                     "{} fits at the offsets {}{}, and the first is taken unless {}=OFFSET:{} "
                     "says otherwise",
                     name, join(offsets, ", "), key.offsets.size() > most_named ? " and more" : "",
                     option.name, key.layout.size()));
}

void choose_prime_key(IndexedLayout& layout, const RecordSurvey& survey, const Options& options) {
  const std::optional<Field> given = given_key(options);
  std::optional<FoundKey>& prime = layout.prime;
  if (survey.keys.count() > 0) {
    prime = survey.keys.result();
    if (!prime && !survey.damage) refuse_other_btree();
    if (prime && !prime->fits_all) layout.fault = damage("some records do not hold their keys");
  }
  if (!survey.is_in_order)
    layout.fault = damage("its keys are not in the order of their bytes, so lookups would fail");
  const bool is_given_key_own = given && (prime ? prime->may_be_at(*given) : !survey.damage);
  if (is_given_key_own) prime = FoundKey::at(*given);
  if (prime && !given) note_guess(layout.info, *prime, "its prime key", option::key);

  const bool shows_own_key = prime && (!given || is_given_key_own);
  // Salvage has records that the tree does not lead to.
  layout.is_found_by_key =
      shows_own_key && survey.is_in_order && !(survey.damage && options.has(option::salvage));
  if (layout.is_found_by_key && layout.fault) {
    layout.info.detached_key_size = prime->layout.size();  // only the tree has them all
  } else if (layout.is_found_by_key || (shows_own_key && prime->layout.as_field())) {
    set_prime_key(layout.info, prime->layout);
  }
  if (!prime) {
    layout.why_only_read =
        "it has no records to show its layout; give format=gnucobol-indexed with key= and lrecl=";
  } else if (!prime->layout.as_field()) {
    layout.why_only_read = "its prime key has several parts";
  }
}

// The byte whose keys the records have and the index lacks.
std::optional<uint8_t> find_suppressed(const Pages& records, const Pages& index,
                                       const KeyLayout& layout) {
  std::bitset<256> fillers;
  for_each_pair(records, [&](ByteView, ByteView record) {
    const Bytes key = layout.key_of(record);
    if (is_filled_with(key, key.front())) fillers.set(key.front());
    return true;
  });
  for_each_pair(index, [&](ByteView key, ByteView) {
    if (!key.empty() && is_filled_with(key, key.front())) fillers.reset(key.front());
    return true;
  });
  for (size_t byte = 0; byte < fillers.size(); ++byte) {
    if (fillers[byte]) return static_cast<uint8_t>(byte);
  }
  return std::nullopt;
}

// Takes from `given` the field that it uses.
std::optional<FoundKey> find_alternate_key(const Pages& records, const Pages& index,
                                           size_t prime_size, uint64_t record_count,
                                           std::vector<Field>& given) {
  constexpr uint64_t fewest_lookups = 256;
  constexpr uint64_t most_lookups = 8192;
  uint64_t entries = 0;
  for_each_pair(index, [&](ByteView, ByteView) { return ++entries > 0; });
  // Neighbours in an index are much alike, so the first few tell little.
  const uint64_t stride = 1 + entries / most_lookups;
  KeySearch search;
  uint64_t passed = 0;
  for_each_pair(index, [&](ByteView key, ByteView value) {
    const bool is_due = passed++ % (search.count() >= fewest_lookups && search.is_settled()
                                        ? stride * (most_lookups / fewest_lookups)
                                        : stride) ==
                        0;
    if (const auto record = is_due ? look_up(records, slice(value, {0, prime_size})) : std::nullopt)
      search.add(key, *record);
    return true;
  });
  std::optional<FoundKey> found = search.result();
  const auto own = std::ranges::find_if(
      given, [&](Field place) { return found ? found->may_be_at(place) : entries == 0; });
  if (own != given.end()) {
    found = FoundKey::at(*own);
    given.erase(own);
  }
  if (!found) return std::nullopt;
  found->layout.repeats = index.allows_duplicates();
  if (entries < record_count)
    found->layout.suppressed = find_suppressed(records, index, found->layout);
  return found;
}

void add_alternate_keys(IndexedLayout& layout, const IndexedFiles& files, uint64_t record_count,
                        const Options& options) {
  std::vector<Field> given = with_keys({}, options).alternate_keys;
  for (const AlternateFile& file : files.alternates) {
    const std::string name = fmt::format("alternate key {}", layout.alternates.size() + 1);
    const auto& found = layout.alternates.emplace_back(
        file.pages && layout.prime
            ? find_alternate_key(files.records, *file.pages, layout.prime->layout.size(),
                                 record_count, given)
            : std::nullopt);
    if (found) {
      note_guess(layout.info, *found, name, option::altkey);
      layout.info.add_alternate_key(found->layout);
      continue;
    }
    const std::string why = fmt::format(
        "{} is unknown: {}", name,
        file.pages ? fmt::format("no entry of {} shows where the records have it, and altkey= "
                                 "does not say",
                                 file.pages->image().path())
                   : file.why_absent);
    if (layout.why_only_read.empty()) layout.why_only_read = why;
    if (record_count > 0) add_note(layout.info, why);
    layout.info.add_alternate_key({.why_unknown = record_count > 0 ? why : ""});
  }
}

// Of a set of pairs, whatever their order.
struct PairDigest {
  uint64_t count = 0;
  uint64_t sum = 0;

  void add(ByteView key, ByteView prime) {
    ++count;
    sum += std::hash<std::string>()(std::string(as_text(key)).append(as_text(prime)));
  }
};

void compare_alternate(const Pages& records, const Pages& index,
                       const std::optional<FoundKey>& key) {
  if (const auto cut = index.cut()) throw Error(*cut);
  const size_t extra = index.allows_duplicates() ? sequence_number_size : 0;
  PairDigest listed;
  Bytes previous;
  const auto fault = for_each_pair(index, [&](ByteView own, ByteView value) {
    if (as_text(own) < as_text(previous)) throw damage("its keys are out of order");
    previous.assign(own.begin(), own.end());
    listed.add(own, value.first(value.size() - std::min(extra, value.size())));
    return true;
  });
  if (fault) throw Error(*fault);
  PairDigest wanted;
  for_each_pair(records, [&](ByteView prime, ByteView record) {
    const Bytes own = key ? key->layout.key_of(record) : Bytes();
    if (key && !key->layout.omits(own)) wanted.add(own, prime);
    return true;
  });
  if (listed.count == wanted.count && listed.sum == wanted.sum) return;
  throw damage("it is stale: {}",
               key && listed.count != wanted.count
                   ? fmt::format("it has {} for {}", counted(listed.count, "entry", "entries"),
                                 counted(wanted.count, "record"))
                   : "its entries are not those of the records");
}

std::optional<std::pair<Bytes, Bytes>> first_pair(const Pages& pages) {
  std::optional<std::pair<Bytes, Bytes>> first;
  for_each_pair(pages, [&](ByteView key, ByteView value) {
    first = {to_bytes(key), to_bytes(value)};
    return false;
  });
  return first;
}

}  // namespace

void require_keys_in_records(const Pages& records) {
  constexpr uint64_t enough = 64;
  KeySearch search;
  const auto fault = for_each_pair(records, [&](ByteView key, ByteView record) {
    search.add(key, record);
    return search.count() < enough;
  });
  if (records.allows_duplicates() || (!fault && search.count() > 0 && !search.result()))
    refuse_other_btree();
}

bool is_index_of(const Pages& index, const Pages& records) {
  const auto entry = first_pair(index);
  const auto record = first_pair(records);
  return !entry || !record ||
         entry->second.size() ==
             record->first.size() + (index.allows_duplicates() ? sequence_number_size : 0);
}

IndexedLayout find_layout(const IndexedFiles& files, const Options& options) {
  const RecordSurvey survey = survey_records(files.records);
  IndexedLayout layout{.info = {.format = choose_record_format(survey, options),
                                .organization = Organization::indexed,
                                .charset = usual_code_page(survey.sample),
                                .compiler = "gnucobol"}};
  if (survey.shortest < survey.longest && !options.has(option::lrecl)) {
    add_note(layout.info, fmt::format("no record may outgrow the longest, of {} bytes, unless "
                                      "format=gnucobol-indexed,lrecl= allows it",
                                      survey.longest));
  }
  choose_prime_key(layout, survey, options);
  add_alternate_keys(layout, files, survey.keys.count(), options);
  layout.info.details = describe_keys(layout.prime ? layout.prime->layout : KeyLayout(),
                                      layout.info.alternate_layouts);
  for (const auto& fault : {files.records.cut(), layout.fault, survey.damage}) {
    if (fault) layout.why_only_read = fmt::format("it is damaged: {}", fault->what());
  }
  return layout;
}

std::vector<Error> compare_alternates(const IndexedFiles& files, const IndexedLayout& layout) {
  std::vector<Error> faults;
  for (size_t i = 0; i < files.alternates.size(); ++i) {
    const AlternateFile& file = files.alternates[i];
    if (file.is_fault) faults.push_back(damage("alternate key {}: {}", i + 1, file.why_absent));
    try {
      if (file.pages) compare_alternate(files.records, *file.pages, layout.alternates[i]);
    } catch (const Error& error) {
      if (!error.is_in_medium()) throw;
      faults.push_back(
          error.within(fmt::format("alternate key {} in {}", i + 1, file.pages->image().path())));
    }
  }
  return faults;
}

}  // namespace legacyfs::gnucobol
