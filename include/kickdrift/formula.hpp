#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>

#include "kickdrift/wide.hpp"

namespace kickdrift {

/// One of a force's numbers, which may depend on the member, the body, the time and the state.
/// Cheap to copy and safe to share between threads.
class Formula {
 public:
  struct Node;

  Formula(double value = 0) : Formula(Wide(value)) {}
  Formula(Wide value);
  explicit Formula(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

  /// In the variables of docs/forces.md. Throws InputError.
  static Formula parse(std::string_view text);
  /// An entry of `Members::force_numbers`, and one of `Members::body_force_numbers`.
  static Formula of_member(std::size_t number);
  static Formula of_body(std::size_t number);

  const Node& operator*() const { return *node_; }
  const Node* operator->() const { return node_.get(); }

  /// Whether one is a copy of the other.
  friend bool operator==(const Formula&, const Formula&) = default;

 private:
  std::shared_ptr<const Node> node_;
};

}  // namespace kickdrift
