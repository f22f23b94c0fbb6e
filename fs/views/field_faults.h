#pragma once

#include "devices/base/log.h"
#include "formats/copybook/field_reader.h"

namespace legacyfs {

// Gives each fault of a record its number. Without `salvage` a fault is thrown; with it, it is
// logged, and costs its field or else its record.
class FieldFaults {
 public:
  FieldFaults(bool salvage, uint64_t records_before) : salvage_(salvage), number_(records_before) {}

  // It must not outlive this.
  cobol::FaultHandler handler() const {
    return [this](const Error& fault) {
      if (!salvage_) throw Error(fault);
      log::warning(in_record(fault).what());
    };
  }

  // Calls `undo` if `take` fails part way.
  void take_record(const auto& take, const auto& undo) {
    ++number_;
    try {
      take();
    } catch (const Error& fault) {
      undo();
      if (!salvage_) throw in_record(fault);
      log::warning(fmt::format("{}; it is left out", in_record(fault).what()));
    }
  }

 private:
  Error in_record(const Error& fault) const {
    return fault.within(fmt::format("record {}", number_));
  }

  bool salvage_;
  uint64_t number_;
};

}  // namespace legacyfs
