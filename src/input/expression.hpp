#pragma once

#include <memory>
#include <string>
#include <vector>

#include "input/place.hpp"

namespace mu {
class Parser;
}

namespace kickdrift {

/// Arithmetic on named doubles. One object serves one thread.
class Expression {
 public:
  /// What the functions take and give. A second unit shows whether a result is an angle.
  enum class Angles { radians, half_radians };

  /// Throws InputError for bad syntax.
  Expression(const std::string& text, const Place& place, Angles angles = Angles::radians);
  Expression(Expression&&) noexcept;
  Expression& operator=(Expression&&) noexcept;
  ~Expression();

  /// The names that it uses, sorted.
  const std::vector<std::string>& variables() const { return variables_; }

  /// Says where each of `variables()` will be read from.
  void bind(const std::vector<double*>& addresses);

  double evaluate() const;

 private:
  std::unique_ptr<mu::Parser> parser_;
  std::vector<std::string> variables_;
  Place place_;
};

}  // namespace kickdrift
