#include "backends/cuda/channel.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace kickdrift::backends {
namespace {

using kernels::Packing;
using kernels::Selection;
using Flags = std::array<bool, Selection::most_columns>;

constexpr std::size_t word_bytes = sizeof(std::uint64_t);
/// Below this, finding the constant columns or waking threads costs more than it saves.
constexpr unsigned few_rows = 8;
constexpr unsigned rows_for_threads = 1024;
constexpr const char* copying = "running a kernel or copying";

/// The records are not arrays of words, so only memcpy may read them as such.
std::uint64_t word_at(const std::uint64_t* place) {
  std::uint64_t word = 0;
  std::memcpy(&word, place, word_bytes);
  return word;
}

Flags varying_on_host(const Selection& selection, int threads) {
  Flags varies{};
  const std::uint64_t* first = selection.row(0);
#pragma omp parallel num_threads(threads) if (selection.rows >= rows_for_threads)
  {
    std::array<std::uint64_t, Selection::most_columns> changes{};
#pragma omp for schedule(static)
    for (unsigned r = 1; r < selection.rows; ++r) {
      const std::uint64_t* row = selection.row(r);
      for (unsigned c = 0; c < selection.columns; ++c) {
        changes[c] |= word_at(row + selection.words[c]) ^ word_at(first + selection.words[c]);
      }
    }
#pragma omp critical
    for (unsigned c = 0; c < selection.columns; ++c) {
      varies[c] = varies[c] || changes[c] != 0;
    }
  }
  return varies;
}

void put_constants_first(Selection& selection, const Flags& varies) {
  for (unsigned c = 0; c < selection.columns; ++c) {
    if (!varies[c]) {
      std::swap(selection.words[selection.constants++], selection.words[c]);
    }
  }
}

}  // namespace

std::shared_ptr<void> allocate_on_device(std::size_t bytes) {
  void* memory = nullptr;
  const cudaError_t error = cudaMalloc(&memory, bytes);
  if (error == cudaErrorMemoryAllocation) {
    cudaGetLastError();
    throw std::bad_alloc();
  }
  check_cuda(error, "preparing its buffers");
  return {memory, cudaFree};
}

Selection Mirrored::device() const {
  Selection selection = host;
  selection.table = device_table;
  selection.members = device_members;
  return selection;
}

Channel::Channel(std::size_t most_bytes, int threads, Traffic& traffic)
    : words_(std::clamp<std::size_t>(most_bytes / word_bytes, Selection::most_columns, 1 << 19)),
      threads_(threads),
      traffic_(&traffic),
      packed_(words_) {
  void* buffer = nullptr;
  check_cuda(cudaMallocHost(&buffer, words_ * word_bytes), "locking host memory");
  locked_.reset(buffer);
  cudaEvent_t event = nullptr;
  check_cuda(cudaEventCreateWithFlags(&event, cudaEventBlockingSync | cudaEventDisableTiming),
             "creating an event");
  copied_.reset(event);
}

/// Sleeps on an event. A wait for the stream would spin, on a core that conversions need.
void Channel::wait() const {
  check_cuda(cudaEventRecord(copied_.get(), own_stream()), copying);
  check_cuda(cudaEventSynchronize(copied_.get()), copying);
}

void Channel::copy(const void* from, void* to, std::size_t bytes, cudaMemcpyKind kind) const {
  check_cuda(cudaMemcpyAsync(to, from, bytes, kind, own_stream()), copying);
  wait();
  (kind == cudaMemcpyHostToDevice ? traffic_->to_device : traffic_->from_device) += bytes;
}

void Channel::send(const void* from, void* to, std::size_t bytes) const {
  for (std::size_t done = 0; done < bytes; done += words_ * word_bytes) {
    const std::size_t part = std::min(words_ * word_bytes, bytes - done);
    std::memcpy(locked_.get(), static_cast<const char*>(from) + done, part);
    copy(locked_.get(), static_cast<char*>(to) + done, part, cudaMemcpyHostToDevice);
  }
}

void Channel::fetch(const void* from, void* to, std::size_t bytes) const {
  for (std::size_t done = 0; done < bytes; done += words_ * word_bytes) {
    const std::size_t part = std::min(words_ * word_bytes, bytes - done);
    copy(static_cast<const char*>(from) + done, locked_.get(), part, cudaMemcpyDeviceToHost);
    std::memcpy(static_cast<char*>(to) + done, locked_.get(), part);
  }
}

void Channel::copy_on_host(const Selection& selection, Packing way) const {
  auto* packed = static_cast<std::uint64_t*>(locked_.get());
#pragma omp parallel for num_threads(threads_) if (selection.rows >= rows_for_threads)
  for (unsigned r = 0; r < selection.rows; ++r) {
    std::uint64_t* row = selection.row(r);
    if (way == Packing::unpack) {
      for (unsigned c = 0; c < selection.columns; ++c) {
        std::memcpy(row + selection.words[c], packed + selection.packed_place(r, c), word_bytes);
      }
    } else {
      for (unsigned c = r == 0 ? 0 : selection.constants; c < selection.columns; ++c) {
        packed[selection.packed_place(r, c)] = word_at(row + selection.words[c]);
      }
    }
  }
}

/// Calls `move(bytes)` with `columns` narrowed to as many rows as the buffers hold.
template <class Move>
void Channel::in_parts(Mirrored& columns, Move move) const {
  Selection& part = columns.host;
  const unsigned rows = part.rows;
  const unsigned varying = part.columns - part.constants;
  const std::size_t most = varying == 0 ? rows : (words_ - part.constants) / varying;
  for (; part.first_row < rows; part.first_row += part.rows) {
    part.rows = std::min<std::size_t>(most, rows - part.first_row);
    move(part.packed_words() * word_bytes);
  }
}

void Channel::send(Mirrored columns) const {
  if (columns.host.rows >= few_rows) {
    put_constants_first(columns.host, varying_on_host(columns.host, threads_));
  }
  in_parts(columns, [&](std::size_t bytes) {
    copy_on_host(columns.host, Packing::pack);
    copy(locked_.get(), packed_.data(), bytes, cudaMemcpyHostToDevice);
    check_cuda(copy_columns(columns.device(), Packing::unpack, packed_.data(), own_stream()),
               "launching a kernel");
  });
  wait();
}

void Channel::fetch(Mirrored columns) const {
  if (columns.host.rows >= few_rows) {
    Flags varies{};
    auto* flags = reinterpret_cast<bool*>(packed_.data());
    check_cuda(cudaMemsetAsync(flags, 0, columns.host.columns, own_stream()), copying);
    check_cuda(mark_varying(columns.device(), flags, own_stream()), "launching a kernel");
    fetch(flags, varies.data(), columns.host.columns);
    put_constants_first(columns.host, varies);
  }
  in_parts(columns, [&](std::size_t bytes) {
    check_cuda(copy_columns(columns.device(), Packing::pack, packed_.data(), own_stream()),
               "launching a kernel");
    copy(packed_.data(), locked_.get(), bytes, cudaMemcpyDeviceToHost);
    copy_on_host(columns.host, Packing::unpack);
  });
}

}  // namespace kickdrift::backends
