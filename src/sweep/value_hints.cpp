#include "sweep/value_hints.hpp"

#include <algorithm>
#include <cctype>

#include "input/dates.hpp"
#include "input/text.hpp"
#include "input/units.hpp"

namespace kickdrift {
namespace {

/// The size in the run's units of one such as "km/s".
std::optional<double> size_in_run(std::string_view text, const SweepPlan& plan) {
  const auto unit = find_unit(text);
  const UnitSystem* units = find_unit_system(plan.units);
  if (!unit || unit->dimension == Dimension::none ||
      (units == nullptr && unit->dimension != Dimension::angle)) {
    return std::nullopt;
  }
  return static_cast<double>(units != nullptr ? unit->size / units->size_of(unit->dimension)
                                              : unit->size);
}

/// No expression has a name straight after a number.
void refuse_unit(const Node& node, const SweepPlan& plan) {
  const std::string_view text = trimmed(node.text);
  const std::size_t digits = std::min(text.find_first_not_of("0123456789.+-eE"), text.size());
  const auto number = parse_quad(text.substr(0, digits));
  const std::string_view unit = trimmed(text.substr(digits));
  if (!number || unit.empty() || std::isalpha(static_cast<unsigned char>(unit[0])) == 0 ||
      !find_unit(unit)) {
    return;
  }
  const auto size = size_in_run(unit, plan);
  node.place.fail("{} has a unit, but values are plain numbers in the run's units; {}", shown(text),
                  size ? fmt::format("write {:.10g}", static_cast<double>(*number) * *size)
                       : "leave it out, and see that system.units suits it");
}

}  // namespace

void check_meant_as_expression(const Node& node, SweepPlan& plan) {
  constexpr std::string_view remedy =
      "give a number in the run's unit of time, such as the time since the start";
  const std::string& text = node.text;
  const bool has_words = text.find_first_not_of("0123456789-/. ") != std::string::npos;
  // "2000/dec/2" may be meant, with a parameter of that name.
  if (has_words && text.find('/') == std::string::npos &&
      (looks_like_date(text) || calendar_date(text))) {
    node.place.fail("{} is a date, which only an epoch may be; {}", shown(text), remedy);
  }
  if (!has_words && looks_like_date(text)) {
    plan.warnings.push_back(
        node.place.say("{} looks like a date, but is read as arithmetic; {}", shown(text), remedy));
  }
  refuse_unit(node, plan);
}

std::string unit_definition(const std::string& name, const SweepPlan& plan) {
  // A single letter is more likely a parameter that was forgotten.
  const auto size = name.size() > 1 ? size_in_run(name, plan) : std::nullopt;
  return size ? fmt::format(", as {} = {:.10g}", name, *size) : "";
}

void warn_of_unused_parameters(const std::vector<const Node*>& unused, SweepPlan& plan) {
  constexpr std::size_t most_named = 4;
  for (std::size_t i = 0; i < std::min(unused.size(), most_named); ++i) {
    const std::size_t more = i + 1 == most_named ? unused.size() - most_named : 0;
    plan.warnings.push_back(unused[i]->place.say(
        "no expression uses the parameter '{}'{}{}", unused[i]->key,
        more > 0 ? fmt::format(", nor {} more", more) : "",
        unused[i]->key == "G" ? "; the gravitational constant is G in [system]" : ""));
  }
}

}  // namespace kickdrift
