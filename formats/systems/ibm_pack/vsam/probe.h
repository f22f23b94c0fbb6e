#pragma once

#include "formats/systems/ibm_pack/pack.h"
#include "formats/systems/ibm_pack/vsam/sequence_set.h"

// What a key-sequenced cluster tells of itself where its catalog is not at hand.
namespace legacyfs::ibm::vsam {

// Through the imbedded sequence set of a data component, or the index component beside it. Null if
// it has neither. Throws ErrorKind::damaged where one is there but cannot be made out.
std::shared_ptr<SequenceSet> find_sequence_set(const Part& data);

// An index holds neither the position of the key nor its length, but the records must agree with
// its separators. Judges by a sample of the intervals.
class KeyEvidence {
 public:
  explicit KeyEvidence(const SequenceSet& set);

  // Whether the index would find each record by this key.
  bool allows(Field key) const;
  // The longest separator at the only position that suits, if the records differ within that.
  std::optional<Field> inferred_key() const;
  // Whether there is no doubt that the index is that of these records.
  bool is_conclusive() const { return !positions_.empty() && sample_.size() > 1 && !has_gaps_; }

 private:
  std::vector<Bucket> sample_;
  std::vector<size_t> positions_;
  size_t least_size_;
  bool has_gaps_ = false;  // intervals in use that are empty or damaged
};

}  // namespace legacyfs::ibm::vsam
