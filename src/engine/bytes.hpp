#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "kickdrift/error.hpp"
#include "output/layout.hpp"

/// One encoding for checkpoints and for messages between ranks: numbers as they are in memory,
/// and lists after their length. A struct takes part through an overload of `visit_fields`.
namespace kickdrift {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

using Bytes = std::vector<std::byte>;

template <class Value>
concept PlainValue = std::is_arithmetic_v<Value> || std::is_enum_v<Value>;

template <class Value>
concept ValueList = requires(Value list) {
  list.resize(0);
};

template <class Archive>
void visit_fields(Archive& archive, Block& block) {
  archive(block.column, block.snapshot, block.first_row, block.bytes);
}

class Encoder {
 public:
  /// `append` is given each part in turn, so that a large value need not be copied.
  explicit Encoder(std::function<void(std::span<const std::byte>)> append)
      : append_(std::move(append)) {}

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

 private:
  template <class Value>
  void put(const Value& value) {
    if constexpr (PlainValue<Value>) {
      append(&value, sizeof(value));
    } else if constexpr (!ValueList<Value>) {
      // One list of fields serves both ways, so it cannot take them as const.
      visit_fields(*this, const_cast<Value&>(value));
    } else if constexpr (PlainValue<typename Value::value_type>) {
      put(std::uint64_t{value.size()});
      append(value.data(), value.size() * sizeof(value[0]));
    } else {
      put(std::uint64_t{value.size()});
      for (const auto& item : value) {
        put(item);
      }
    }
  }

  void append(const void* data, std::size_t size) {
    if (size > 0) {
      append_({static_cast<const std::byte*>(data), size});
    }
  }

  std::function<void(std::span<const std::byte>)> append_;
};

template <class... Values>
Bytes encode(const Values&... values) {
  Bytes bytes;
  Encoder encoder([&](std::span<const std::byte> part) {
    bytes.resize(bytes.size() + part.size());
    std::memcpy(&bytes[bytes.size() - part.size()], part.data(), part.size());
  });
  encoder(values...);
  return bytes;
}

/// Throws RunError if the bytes run out.
class Decoder {
 public:
  explicit Decoder(std::span<const std::byte> bytes) : rest_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  template <class Value>
  Value next() {
    Value value{};
    get(value);
    return value;
  }

 private:
  template <class Value>
  void get(Value& value) {
    if constexpr (PlainValue<Value>) {
      extract(&value, sizeof(value));
    } else if constexpr (!ValueList<Value>) {
      visit_fields(*this, value);
    } else {
      const auto size = next<std::uint64_t>();
      require(size);
      value.resize(size);
      if constexpr (PlainValue<typename Value::value_type>) {
        extract(value.data(), size * sizeof(value[0]));
      } else {
        for (auto& item : value) {
          get(item);
        }
      }
    }
  }

  void require(std::uint64_t size) const {
    if (size > rest_.size()) {
      throw RunError("the data end early");
    }
  }

  void extract(void* data, std::size_t size) {
    require(size);
    if (size > 0) {
      std::memcpy(data, rest_.data(), size);
      rest_ = rest_.subspan(size);
    }
  }

  std::span<const std::byte> rest_;
};

}  // namespace kickdrift
