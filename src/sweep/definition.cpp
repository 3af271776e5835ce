#include "sweep/definition.hpp"

#include <algorithm>

namespace kickdrift {
namespace {

/// Up to here each row of a table keeps its own rule, and so gets its own warnings.
constexpr std::size_t most_separate_rows = 1000;

/// Whether `next` is `rule` with each of its slots moved on by `shift`.
bool is_shifted(const BodyRule& rule, const BodyRule& next, Slot shift) {
  return std::ranges::all_of(all_fields, [&](Field field) {
    return next.slots[field] == (rule.has(field) ? rule.slots[field] + shift : absent);
  });
}

/// Makes `next` one more row of `rule`, if it continues them.
bool append_row(BodyRule& rule, const BodyRule& next) {
  const auto is_plain = [](const BodyRule& one) {
    return !one.counted && one.first_variable == one.end_variable;
  };
  const auto given = std::ranges::find_if(all_fields, [&](Field field) { return rule.has(field); });
  if (!is_plain(rule) || !is_plain(next) || rule.form != next.form ||
      rule.primary != next.primary || rule.names_primary != next.names_primary ||
      given == all_fields.end()) {
    return false;
  }
  const bool first = rule.count == 1;
  const Slot stride = first ? next.slots[*given] - rule.slots[*given] : rule.slot_stride;
  const bool on_lines = first ? next.place != rule.place : rule.on_lines;
  const std::size_t line = rule.place.line() + (on_lines ? rule.count : 0);
  if (!is_shifted(rule, next, rule.count * stride) || next.place != rule.place.at_line(line)) {
    return false;
  }
  rule.slot_stride = stride;
  rule.on_lines = on_lines;
  ++rule.count;
  return true;
}

}  // namespace

BodyRule BodyRule::row(std::size_t index) const {
  BodyRule one = *this;
  for (const Field field : all_fields) {
    one.slots[field] += has(field) ? static_cast<Slot>(index) * slot_stride : 0;
  }
  one.place = place.at_line(place.line() + (on_lines ? index : 0));
  return one;
}

void Definition::add_rule(BodyRule rule) {
  rule.first_body = rules.empty() ? 0 : rules.back().first_body + rules.back().count;
  if (rules.size() <= most_separate_rows || !append_row(rules.back(), rule)) {
    rules.push_back(std::move(rule));
  }
}

const BodyRule& Definition::rule_of(std::size_t body) const {
  return *std::prev(std::ranges::upper_bound(rules, body, {}, &BodyRule::first_body));
}

Place Definition::place_of(std::size_t body) const {
  const BodyRule& rule = rule_of(body);
  return rule.row(body - rule.first_body).place;
}

}  // namespace kickdrift
