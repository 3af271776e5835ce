#include "sweep/warnings.hpp"

#include "input/text.hpp"

namespace kickdrift {

void MemberCheck::warn(const std::string& warning) const {
  if (!warning.empty()) {
    definition_.plan.warnings.push_back(warning);
  }
}

std::string MemberCheck::name(std::size_t body) const {
  return shown(definition_.plan.body_names[body]);
}

std::string MemberCheck::name(const Group& group) const {
  if (group.count <= 2) {
    return name(group.heaviest) + (group.count == 2 ? " and its companion" : "");
  }
  return fmt::format("{} and its {} companions", name(group.heaviest), group.count - 1);
}

std::string locate_member(const Definition& definition, std::uint64_t member) {
  if (definition.plan.members == 1) {
    return "";
  }
  std::string text = fmt::format(" (in member {}", member);
  std::uint64_t step = definition.plan.members;
  for (const Axis& axis : definition.plan.axes) {
    step /= axis.values.size();
    const std::uint64_t point = member / step % axis.values.size();
    text += fmt::format(", {} = {}", axis.key, axis.values[point]);
  }
  return text + ")";
}

void Tally::add(std::size_t body, const std::function<std::string()>& describe) {
  constexpr std::size_t most_rules = 1000;  // Bounds the memory that a long table can take.
  const BodyRule* rule = &definition_.rule_of(body);
  if (const auto found = findings_.find(rule); found != findings_.end()) {
    ++found->second.count;
  } else if (findings_.size() < most_rules) {
    findings_[rule] = {1, definition_.place_of(body).say("{}", describe())};
  }
}

std::string Tally::warning(std::size_t members_examined) const {
  std::string first;
  std::size_t bodies = 0;
  for (const auto& [rule, findings] : findings_) {
    const auto examined = static_cast<double>(rule->count * members_examined);
    if (static_cast<double>(findings.count) >= least_share_ * examined) {
      first = first.empty() ? findings.first : first;
      bodies += (findings.count + members_examined - 1) / members_examined;
    }
  }
  return bodies > 1 ? fmt::format("{}. The like holds for {} more {}", first, bodies - 1,
                                  bodies == 2 ? "body" : "bodies")
                    : first;
}

}  // namespace kickdrift
