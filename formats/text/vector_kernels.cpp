#include "formats/text/vector_kernels.h"

#include <bit>
#include <cstring>

// Highway compiles the marked part of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/text/vector_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace legacyfs::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR

bool translate_vector(const ByteTable& table, ByteView in, uint8_t* out) {
  return translate_scalar(table, in, out);
}

void trimmed_sizes_vector(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes) {
  trimmed_sizes_scalar(records, blank, sizes);
}

#else

// A byte shuffle looks up 16 entries, so the table is taken a row at a time.
bool translate_vector(const ByteTable& table, ByteView in, uint8_t* out) {
  const hn::ScalableTag<uint8_t> tag;
  const size_t lanes = hn::Lanes(tag);
  auto lowest = hn::Set(tag, 0xFF);
  size_t done = 0;
  for (; done + lanes <= in.size(); done += lanes) {
    const auto bytes = hn::LoadU(tag, in.data() + done);
    const auto column = hn::And(bytes, hn::Set(tag, 0x0F));
    const auto row = hn::ShiftRight<4>(bytes);
    auto result = hn::Zero(tag);
#pragma GCC unroll 16
    for (size_t r = 0; r < 16; ++r) {
      const auto entries = hn::TableLookupBytes(hn::LoadDup128(tag, &table[16 * r]), column);
      result = hn::IfThenElse(hn::Eq(row, hn::Set(tag, static_cast<uint8_t>(r))), entries, result);
    }
    lowest = hn::Min(lowest, result);
    hn::StoreU(result, tag, out + done);
  }
  const bool rest_is_plain = translate_scalar(table, in.subspan(done), out + done);
  return rest_is_plain && hn::AllFalse(tag, hn::Eq(lowest, hn::Zero(tag)));
}

void trimmed_sizes_vector(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes) {
  const hn::CappedTag<uint8_t, 64> tag;
  const size_t lanes = hn::Lanes(tag);
  const auto blanks = hn::Set(tag, blank);
  // One past the last byte that is not blank in the vector at `start`, or 0.
  const auto used_in = [&](const uint8_t* start) HWY_ATTR {
    uint8_t bits[8] = {};
    hn::StoreMaskBits(tag, hn::Ne(hn::LoadU(tag, start), blanks), bits);
    uint64_t mask = 0;
    std::memcpy(&mask, bits, sizeof mask);
    if constexpr (std::endian::native == std::endian::big) mask = __builtin_bswap64(mask);
    return static_cast<size_t>(std::bit_width(mask));
  };

  for (const ByteView& record : records) {
    if (record.size() < lanes) {
      trimmed_sizes_scalar({&record, 1}, blank, sizes++);
      continue;
    }
    size_t start = record.size();
    size_t used = 0;
    while (used == 0 && start > 0) {
      start -= std::min(start, lanes);  // the last step overlaps bytes known to be blank
      used = used_in(record.data() + start);
    }
    *sizes++ = static_cast<uint32_t>(start + used);
  }
}

#endif

}  // namespace legacyfs::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace legacyfs::kernels {

HWY_EXPORT(translate_vector);
HWY_EXPORT(trimmed_sizes_vector);

bool translate(const ByteTable& table, ByteView in, uint8_t* out) {
  return HWY_DYNAMIC_DISPATCH(translate_vector)(table, in, out);
}

void trimmed_sizes(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes) {
  HWY_DYNAMIC_DISPATCH(trimmed_sizes_vector)(records, blank, sizes);
}

bool translate_scalar(const ByteTable& table, ByteView in, uint8_t* out) {
  bool is_plain = true;
  for (const uint8_t byte : in) {
    *out = table[byte];
    is_plain &= *out++ != 0;
  }
  return is_plain;
}

void trimmed_sizes_scalar(std::span<const ByteView> records, uint8_t blank, uint32_t* sizes) {
  for (const ByteView record : records) {
    size_t size = record.size();
    while (size > 0 && record[size - 1] == blank) --size;
    *sizes++ = static_cast<uint32_t>(size);
  }
}

}  // namespace legacyfs::kernels
#endif
