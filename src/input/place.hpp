#pragma once

#include <fmt/core.h>

#include <memory>
#include <string>
#include <utility>

#include "kickdrift/error.hpp"

namespace kickdrift {

/// Where a piece of input came from: a line of a file, a whole file, or an override.
class Place {
 public:
  Place() = default;
  explicit Place(std::string source) : source_(std::make_shared<std::string>(std::move(source))) {}

  Place at_line(std::size_t line) const {
    Place place = *this;
    place.line_ = line;
    return place;
  }

  std::size_t line() const { return line_; }
  std::string describe() const;

  friend bool operator==(const Place&, const Place&) = default;

  /// "file:line: " and the message.
  template <class... Args>
  std::string say(fmt::format_string<Args...> message, Args&&... args) const {
    return compose(message, fmt::make_format_args(args...));
  }

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) const {
    raise(message, fmt::make_format_args(args...));
  }

 private:
  std::string compose(fmt::string_view message, fmt::format_args args) const;
  [[noreturn]] void raise(fmt::string_view message, fmt::format_args args) const;

  std::shared_ptr<const std::string> source_;
  std::size_t line_ = 0;
};

}  // namespace kickdrift
