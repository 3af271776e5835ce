#include "engine/saved_batch.hpp"

#include <fmt/core.h>
#include <zlib.h>

namespace kickdrift {
namespace {

constexpr std::uint64_t saved_batch_signature = 0x0a45'5441'5453'444b;  // "KDSTATE\n"
constexpr std::uint32_t saved_batch_format_version = 1;
constexpr std::size_t saved_batch_header_bytes = 16;

}  // namespace

PackedRecords pack_records(std::vector<double> records, std::uint64_t members) {
  const std::size_t length = records.size() / members;
  std::vector<std::uint64_t> stored((records.size() + 63) / 64);
  for (std::size_t i = 0; i < records.size(); ++i) {
    const auto before = i < length ? 0 : std::bit_cast<std::uint64_t>(records[i - length]);
    if (std::bit_cast<std::uint64_t>(records[i]) != before) {
      stored[i / 64] |= std::uint64_t{1} << (i % 64);
    }
  }
  std::size_t count = 0;
  for (std::size_t i = 0; i < records.size(); ++i) {
    if ((stored[i / 64] >> (i % 64) & 1) != 0) {
      records[count++] = records[i];
    }
  }
  records.resize(count);
  return {length, std::move(stored), std::move(records)};
}

std::vector<double> unpack_records(const PackedRecords& packed, std::uint64_t members) {
  const std::size_t length = packed.record_length;
  std::size_t stored = 0;
  for (const std::uint64_t bits : packed.stored) {
    stored += std::popcount(bits);
  }
  if (stored != packed.words.size() || length > packed.stored.size() * 64 / members) {
    throw RunError("its records are inconsistent");
  }
  std::vector<double> records(length * members);
  auto word = packed.words.begin();
  for (std::size_t i = 0; i < records.size(); ++i) {
    if ((packed.stored[i / 64] >> (i % 64) & 1) != 0) {
      records[i] = *word++;
    } else if (i >= length) {
      records[i] = records[i - length];
    }
  }
  return records;
}

std::uint32_t checksum_of(std::span<const std::byte> bytes, std::uint32_t so_far) {
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void write_saved_batch(
    const SavedBatch& saved_batch,
    const std::function<void(std::uint64_t, std::span<const std::byte>)>& write) {
  std::uint64_t offset = saved_batch_header_bytes;
  std::uint32_t checksum = 0;
  Encoder encoder([&](std::span<const std::byte> part) {
    write(offset, part);
    offset += part.size();
    checksum = checksum_of(part, checksum);
  });
  encoder(saved_batch);
  write(0, encode(saved_batch_signature, saved_batch_format_version, checksum));
}

SavedBatch from_file_bytes(std::span<const std::byte> bytes) {
  Decoder decoder(bytes);
  if (decoder.next<std::uint64_t>() != saved_batch_signature) {
    throw RunError("it does not begin as a checkpoint does");
  }
  if (const auto format = decoder.next<std::uint32_t>(); format != saved_batch_format_version) {
    throw RunError(fmt::format("it has format version {}, and this kickdrift reads {}", format,
                               saved_batch_format_version));
  }
  if (const auto checksum = decoder.next<std::uint32_t>();
      checksum != checksum_of(bytes.subspan(saved_batch_header_bytes))) {
    throw RunError("its checksum is wrong, so it was cut short or corrupted");
  }
  return decoder.next<SavedBatch>();
}

}  // namespace kickdrift
