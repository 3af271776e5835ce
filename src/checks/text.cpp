// The reports, for people.

#include <fmt/format.h>

#include <algorithm>

#include "checks/names.hpp"
#include "kickdrift/analysis.hpp"
#include "kickdrift/compare.hpp"
#include "kickdrift/validate.hpp"

namespace kickdrift {
namespace {

using Row = std::vector<std::string>;

/// Columns as wide as their contents.
std::string table(const std::vector<Row>& rows, std::string_view indent = "  ") {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line(indent);
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += row[i] + std::string(widths[i] + 2 - row[i].size(), ' ');
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string figure(double value, int digits = 6) {
  return std::isnan(value) ? "-" : fmt::format("{:.{}g}", value, digits);
}

std::string small_figure(double value) {
  return std::isnan(value) ? "-" : fmt::format("{:.1e}", value);
}

std::string yes_no(bool value) {
  return value ? "yes" : "no";
}

std::string stage_table(const char* title, const std::vector<Stage>& stages) {
  std::vector<Row> rows;
  rows.reserve(stages.size());
  for (const Stage& stage : stages) {
    rows.push_back({checks::name_of(stage.kind), fmt::format("{: }", stage.coefficient.hi),
                    stage.gradient.hi != 0 ? fmt::format("{}", stage.gradient.hi) : ""});
  }
  return stages.empty() ? "" : fmt::format("\n{}\n{}", title, table(rows));
}

std::string joined(const std::vector<Wide>& values) {
  std::string text;
  for (const Wide value : values) {
    text += (text.empty() ? "" : " ") + figure(value.hi, 10);
  }
  return text;
}

std::string coefficient_tables(const Scheme& scheme) {
  std::string text = stage_table("Stages (coefficient, gradient term)", scheme.stages) +
                     stage_table("Once before the first step", scheme.pre_stages) +
                     stage_table("Before each output", scheme.post_stages);
  if (!scheme.terms.empty()) {
    std::vector<Row> rows = {{"weight", "stages"}};
    for (const Term& term : scheme.terms) {
      rows.push_back({fmt::format("{: }", term.weight.hi), std::to_string(term.stages.size())});
    }
    text += "\nTerms\n" + table(rows);
  }
  if (const auto& tableau = scheme.tableau) {
    std::vector<Row> rows = {{"c", "b", "b'", "a"}};
    for (std::size_t i = 0; i < tableau->c.size(); ++i) {
      rows.push_back({figure(tableau->c[i].hi, 10), figure(tableau->b[i].hi, 10),
                      figure(tableau->b_prime[i].hi, 10), joined(tableau->a[i])});
    }
    text += "\nTableau\n" + table(rows);
  }
  return text;
}

std::string error_table(const SchemeAnalysis& analysis) {
  if (!analysis.errors) {
    return "";
  }
  std::vector<Row> rows;
  rows.reserve(checks::error_names.size() + 1);
  for (const auto& [name, value] : checks::error_names) {
    rows.push_back({name, figure(*analysis.errors.*value, 10)});
  }
  if (const auto& correctable = analysis.correctable) {
    const bool partly = correctable->for_oscillator && !correctable->in_general;
    rows.push_back(
        {"correctable", partly ? "for the oscillator only" : yes_no(correctable->in_general)});
  }
  return fmt::format("\nError coefficients{}\n{}",
                     analysis.scheme.pre_stages.empty() ? "" : ", without the processor",
                     table(rows));
}

std::string oscillator_table(const OscillatorResponse& response) {
  const auto term = [](const LeadingTerm& leading) {
    return fmt::format("{} (omega h)^{}", figure(leading.coefficient), leading.power);
  };
  std::vector<Row> rows = {{"stability limit", response.stability_limit > 0
                                                   ? "omega h = " + figure(response.stability_limit)
                                                   : "none: grows at every small step"}};
  if (response.frequency_error) {
    rows.push_back({"frequency error", term(*response.frequency_error)});
  }
  if (response.area_error) {
    rows.push_back({"determinant - 1", term(*response.area_error)});
  }
  return "\nHarmonic oscillator\n" + table(rows);
}

std::string coverage_text(const Coverage& coverage) {
  const double share =
      (coverage.t_reached - coverage.t_start) / (coverage.t_end - coverage.t_start);
  std::string text = fmt::format(
      "Covered {} member{} of {} bod{} from t = {} to {}: {}.\n", coverage.members,
      coverage.members == 1 ? "" : "s", coverage.bodies, coverage.bodies == 1 ? "y" : "ies",
      figure(coverage.t_start), figure(coverage.t_reached),
      share < 1 ? figure(100 * share, 2) + "% of the run (--effort allows more)" : "the whole run");
  for (const std::string& note : coverage.notes) {
    text += "Note: " + note + ".\n";
  }
  return text;
}

std::string bits_text(const Validation& validation) {
  if (!validation.bits_skipped.empty()) {
    return "Bits: not compared, since " + validation.bits_skipped + ".\n";
  }
  if (const auto& difference = validation.bit_difference) {
    return fmt::format("Bits: DIFFERENT from {}, first in member {} at t = {}: {} by {}.\n",
                       validation.twin, difference->member, figure(difference->time),
                       difference->quantity, small_figure(difference->size));
  }
  return "Bits: identical to " + validation.twin + ".\n";
}

std::string step_text(const Trial& trial) {
  return trial.tolerance > 0 ? "tolerance = " + figure(trial.tolerance)
                             : "dt = " + figure(trial.dt, 4);
}

}  // namespace

std::string to_text(const std::vector<Scheme>& list) {
  std::vector<Row> rows = {{"name", "order", "forces", "gradients", "properties", "alias"}};
  for (const Scheme& scheme : list) {
    const SchemeTraits traits = traits_of(scheme);
    Row properties;
    for (const auto& [holds, name] : {std::pair{traits.symplectic, "symplectic"},
                                      {traits.symmetric, "symmetric"},
                                      {traits.forward, "forward"},
                                      {scheme.embedded_order > 0, "adaptive"}}) {
      if (holds) {
        properties.emplace_back(name);
      }
    }
    rows.push_back(
        {scheme.name, std::to_string(scheme.order), std::to_string(traits.force_evaluations),
         std::to_string(traits.gradient_evaluations), fmt::format("{}", fmt::join(properties, " ")),
         scheme.aliases.empty() ? "" : scheme.aliases.front()});
  }
  return table(rows, "");
}

std::string to_text(const SchemeAnalysis& analysis) {
  const Scheme& scheme = analysis.scheme;
  const SchemeTraits& traits = analysis.traits;
  std::vector<Row> rows = {
      {"aliases", fmt::format("{}", fmt::join(scheme.aliases, ", "))},
      {"family", scheme.family},
      {"order", std::to_string(scheme.order)},
      {"error estimate",
       scheme.embedded_order > 0 ? fmt::format("order {}", scheme.embedded_order) : ""},
      {"forces a step", std::to_string(traits.force_evaluations)},
      {"gradients a step", std::to_string(traits.gradient_evaluations)},
      {"symplectic", yes_no(traits.symplectic)},
      {"symmetric", yes_no(traits.symmetric)},
      {"forward", yes_no(traits.forward)},
      {"source", scheme.citation}};
  std::erase_if(rows, [](const Row& row) { return row[1].empty(); });
  return scheme.name + "\n" + table(rows) + coefficient_tables(scheme) + error_table(analysis) +
         oscillator_table(analysis.oscillator);
}

std::string to_text(const Validation& validation) {
  std::vector<Row> agreement = {
      {"member", "verdict", "difference", "bound", "at t", "compared to t", "outcome"}};
  std::vector<Row> accuracy = {
      {"member", "truncation", "at t", "order", "energy", "angular momentum"}};
  for (const MemberCheck& check : validation.members) {
    const std::string number = std::to_string(check.member);
    std::string outcome(name_of(check.status));
    outcome += check.suspect != 0 ? ", suspect" : "";
    if (check.status != check.reference_status) {
      outcome += fmt::format(" (reference: {})", name_of(check.reference_status));
    }
    if (!check.measure.empty()) {
      outcome += fmt::format(" (`{}` differs)", check.measure);
    }
    const char* verdict = std::isnan(check.compared_until) ? "not compared" : "agrees";
    agreement.push_back({number, check.agrees ? verdict : "DISAGREES",
                         small_figure(check.difference), small_figure(check.bound),
                         figure(check.time), figure(check.compared_until), outcome});
    accuracy.push_back({number, small_figure(check.truncation_error), figure(check.truncation_time),
                        figure(check.observed_order, 3), small_figure(check.energy_error),
                        small_figure(check.angular_momentum_error)});
  }
  return fmt::format(
      "Validating {} with {}, of order {}.\n{}\n{}\n"
      "Against the reference, within what rounding explains:\n{}\n"
      "Relative errors of the method itself, for you to judge:\n{}\n{}\n",
      validation.backend, validation.scheme, validation.order, coverage_text(validation.coverage),
      bits_text(validation), table(agreement), table(accuracy),
      validation.passed() ? "Passed."
                          : "FAILED: do not trust this back end's results for this run.");
}

std::string to_text(const Comparison& comparison) {
  std::vector<Row> trials = {{"scheme", "step", "error", "evaluations", "seconds"}};
  for (const Trial& trial : comparison.trials) {
    trials.push_back({trial.scheme, step_text(trial), small_figure(trial.error),
                      fmt::format("{:.0f}", trial.evaluations), small_figure(trial.seconds)});
  }
  std::vector<Row> choices = {{"error", "scheme", "step", "evaluations"}};
  for (const Choice& choice : comparison.cheapest) {
    choices.push_back({fmt::format("{:.0e}", choice.accuracy), choice.trial.scheme,
                       step_text(choice.trial), fmt::format("{:.0f}", choice.trial.evaluations)});
  }
  return fmt::format(
      "Comparing schemes on {}.\n{}Errors are medians over the members, and are resolved down to "
      "{}.\n\n{}\n{}",
      comparison.backend, coverage_text(comparison.coverage), small_figure(comparison.error_floor),
      table(trials),
      comparison.cheapest.empty()
          ? "No candidate reached an error of 1e-02 in the work allowed; try another split.\n"
          : "The cheapest choice for each accuracy:\n" + table(choices));
}

}  // namespace kickdrift
