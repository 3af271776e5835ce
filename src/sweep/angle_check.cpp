// Radians where degrees are expected, and the reverse.
//
// The unit of a value is found by dimensional analysis: it is computed again as if a radian were
// half as large, so that pi and the inverse functions give twice as much. A value in radians then
// doubles, and one in degrees stays.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "core/quad.hpp"
#include "input/expression.hpp"
#include "input/keys.hpp"
#include "input/text.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

constexpr std::array angle_fields = {Field::inc, Field::node, Field::peri, Field::mean_anomaly,
                                     Field::true_anomaly};

/// A typical value of a key.
struct Typical {
  double value = 0;
  double in_half_radians = 0;

  bool is_in_radians() const {
    return std::abs(in_half_radians - 2 * value) < 1e-9 * std::abs(value);
  }
  /// From here to a whole turn, a number is far likelier in degrees than in radians.
  bool looks_like_degrees() const { return std::abs(value) >= 15 && std::abs(value) <= 360; }
};

/// 3.14 and 6.283, or with more digits 0.7854 and 1.0472.
bool is_part_of_a_turn(double number) {
  const auto near_multiple = [&](double step, double tolerance) {
    return std::abs(std::remainder(number, step)) < tolerance * std::abs(number);
  };
  return std::abs(number) < 6.3 &&
         (near_multiple(std::numbers::pi / 2, 6e-4) || near_multiple(std::numbers::pi / 12, 1e-5));
}

/// What stands between the brackets of each sin, cos and tan.
std::vector<std::string> circular_arguments(const std::string& text) {
  std::vector<std::string> arguments;
  for (std::size_t open = text.find('('); open != std::string::npos;
       open = text.find('(', open + 1)) {
    const std::string_view head = trimmed(std::string_view(text).substr(0, open));
    const std::string_view function = head.substr(head.find_last_of(" +-*/^(,?:<>=&|") + 1);
    if (function != "sin" && function != "cos" && function != "tan") {
      continue;
    }
    std::size_t end = open + 1;
    for (int depth = 1; end < text.size() && depth > 0; ++end) {
      depth += (text[end] == '(' ? 1 : 0) - (text[end] == ')' ? 1 : 0);
    }
    arguments.push_back(text.substr(open + 1, end - open - 2));
  }
  return arguments;
}

class AngleCheck {
 public:
  AngleCheck(Definition& definition, const Node& root)
      : plan_(definition.plan), parameters_(*root.find("parameters")) {
    std::vector<const Node*> tables = one_or_many(root.find("body"));
    for (const Node* body : tables) {
      for (const Field field : angle_fields) {
        if (const Node* angle = body->find(name_of(field))) {
          examine_angle(*angle);
        }
      }
    }
    std::ranges::copy(one_or_many(root.find("cluster")), std::back_inserter(tables));
    for (const Node* table : tables) {
      for (const Field field : all_fields) {
        if (const Node* value = table->find(name_of(field))) {
          examine_functions(*value);
        }
      }
    }
    for (const Node& parameter : parameters_.children) {
      examine_functions(parameter);
    }
  }

 private:
  Typical of_expression(const std::string& text, const Place& place) {
    Expression plain(text, place);
    Expression halved(text, place, Expression::Angles::half_radians);
    std::vector<Typical> values;
    for (const std::string& name : plain.variables()) {
      values.push_back(of_name(name));
    }
    const auto evaluate = [&](Expression& expression, double Typical::*part) {
      std::vector<double*> addresses;
      addresses.reserve(values.size());
      for (Typical& value : values) {
        addresses.push_back(&(value.*part));
      }
      expression.bind(addresses);
      return expression.evaluate();
    };
    return {evaluate(plain, &Typical::value), evaluate(halved, &Typical::in_half_radians)};
  }

  Typical of_name(const std::string& name) {
    if (const Node* parameter = parameters_.find(name)) {
      if (!known_.contains(name)) {
        known_[name] = of_node(*parameter);
      }
      return known_[name];
    }
    // A column or `index` has no known unit; this is within the range of every function.
    return name == "pi" ? Typical{std::numbers::pi, 2 * std::numbers::pi} : Typical{0.7, 0.7};
  }

  Typical of_node(const Node& node) {
    if (node.kind == Node::Kind::table) {
      for (const Node& form : node.children) {
        if (form.key != "n" && form.key != "log") {
          return of_form(form);
        }
      }
    }
    if (const auto parsed = parse_quad(trimmed(node.text))) {
      const auto number = static_cast<double>(*parsed);
      return {number, is_part_of_a_turn(number) ? 2 * number : number};
    }
    return of_expression(node.text, node.place);
  }

  /// Somewhat short of the largest of its numbers, since the ends of a range are often special.
  Typical of_form(const Node& form) {
    Typical largest;
    for (const Node* number : one_or_many(&form)) {
      const Typical one = of_node(*number);
      largest = std::abs(one.value) > std::abs(largest.value) ? one : largest;
    }
    return {0.9 * largest.value, 0.9 * largest.in_half_radians};
  }

  void examine_angle(const Node& angle) {
    in_degrees_.emplace(trimmed(angle.text));
    const Typical typical = of_node(angle);
    // A factor of 57.3 converts, but does not show in the analysis.
    if (typical.is_in_radians() && std::abs(typical.value) < 4 * std::numbers::pi &&
        angle.text.find("57.") == std::string::npos) {
      warn(angle.place.say(
          "{} looks like radians, but angles are in degrees; give degrees (360 for a whole turn), "
          "or convert with \"degrees(...)\"",
          angle.key));
    }
  }

  /// Whether the argument is an angle in degrees, with nothing that could be a conversion.
  bool is_in_degrees(const std::string& argument, const Place& place) {
    const Typical whole = of_expression(argument, place);
    if (whole.is_in_radians()) {
      return false;
    }
    const std::vector<std::string> names = Expression(argument, place).variables();
    const auto is_degrees = [&](const std::string& name) {
      const Node* node = parameters_.find(name);
      const Typical own = of_name(name);
      const bool computed = node != nullptr && node->kind == Node::Kind::string &&
                            !parse_quad(trimmed(node->text)) && !node->text.starts_with("degrees(");
      // A conversion would have made it 57 times smaller.
      return (in_degrees_.contains(name) || (!computed && own.looks_like_degrees())) &&
             std::abs(whole.value) > std::abs(own.value) / 10;
    };
    return names.empty() ? whole.looks_like_degrees() : std::ranges::all_of(names, is_degrees);
  }

  void examine_functions(const Node& node) {
    for (const Node& child : node.children) {
      examine_functions(child);
    }
    for (const std::string& argument : circular_arguments(node.text)) {
      if (is_in_degrees(argument, node.place)) {
        warn(
            node.place.say("{} looks like degrees, but sin, cos and tan take radians; write it "
                           "inside radians(...)",
                           shown(argument)));
        return;
      }
    }
  }

  void warn(const std::string& warning) {
    constexpr int most_warnings = 4;  // The rest are likely to be the same slip.
    if (++warnings_ <= most_warnings) {
      plan_.warnings.push_back(warning);
    }
  }

  SweepPlan& plan_;
  const Node& parameters_;
  std::map<std::string, Typical> known_;
  std::set<std::string> in_degrees_;  ///< What the angles of bodies are set to.
  int warnings_ = 0;
};

}  // namespace

void warn_of_angle_units(Definition& definition, const Node& root) {
  const AngleCheck check(definition, root);
}

}  // namespace kickdrift
