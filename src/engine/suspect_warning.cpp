#include "engine/suspect_warning.hpp"

#include <fmt/format.h>

#include <numeric>

#include "backends/kernel_backend.hpp"
#include "components/component.hpp"
#include "engine/changes.hpp"
#include "output/suspect_reasons.hpp"

namespace kickdrift {
namespace {

std::string remedy_for(const SweepPlan& plan) {
  const Problem& problem = plan.problem;
  const bool gravity = is_gravity(problem);
  if (problem.tolerance > 0) {
    return fmt::format(
        "Lower tolerance{}{}",
        problem.precision == Precision::single ? ", with precision = \"double\"" : "",
        gravity && problem.split == Split::kinetic
            ? "; if bodies pass close to each other, use split = \"regularized\""
            : "");
  }
  const std::string shorten = fmt::format(
      "{}{}", run_file_sets(plan.run_file, "integrate.steps") ? "Raise steps" : "Shorten dt",
      problem.precision == Precision::single ? ", with precision = \"double\"" : "");
  if (problem.split == Split::hybrid) {
    return fmt::format("{}, and lower encounter_tolerance", shorten);
  }
  if (problem.split == Split::kepler) {
    return fmt::format(
        "Use split = \"hybrid\", which follows both; or {}, and stop close pairs with "
        "stop.encounter",
        run_file_sets(plan.run_file, "integrate.steps") ? "raise steps" : "shorten dt");
  }
  if (!gravity) {
    return fmt::format("{}, or use a scheme of higher order", shorten);
  }
  const std::string_view soften = problem.split == Split::kinetic ? " or set system.softening" : "";
  if (problem.bodies > backends::most_coupled_bodies) {
    return fmt::format(
        "{}; if bodies pass close to each other, use split = \"hybrid\" about a star, or stop them "
        "with stop.encounter{}",
        shorten, soften);
  }
  return fmt::format(
      "{}; if bodies pass close to each other, use {}scheme = \"multi-product-12\" with "
      "tolerance = 1e-12 in place of a fixed step (or about a star, split = \"hybrid\"), or stop "
      "them with stop.encounter{}",
      shorten, problem.split == Split::regularized ? "" : "split = \"regularized\" and ", soften);
}

}  // namespace

std::string suspect_warning(const SweepPlan& plan, const ResultTotals& totals) {
  if (totals.suspect == 0) {
    return {};
  }
  const std::uint64_t ended = std::accumulate(totals.status_counts.begin() + 1,
                                              totals.status_counts.end(), std::uint64_t{0});
  std::vector<std::string_view> causes;
  for (const SuspectReason& reason : suspect_reasons) {
    if ((totals.suspect_bits & reason.mask) != 0) {
      causes.push_back(reason.cause);
    }
  }
  const bool in_bodies = totals.suspect_bodies > 0;
  return fmt::format(
      "{} of {} member{}{} ({:.3g}%) {} suspect{}: {}{}. {}. The result marks them in 'suspect'{}",
      totals.suspect, ended, ended == 1 ? "" : "s",
      totals.count(Status::pending) > 0 ? " so far" : "",
      100 * static_cast<double>(totals.suspect) / static_cast<double>(ended),
      totals.suspect == 1 ? "is" : "are",
      in_bodies ? fmt::format(", with {} massless {}", totals.suspect_bodies,
                              totals.suspect_bodies == 1 ? "body" : "bodies")
                : "",
      fmt::join(causes, ", or "),
      totals.suspect_bits == suspect::energy
          ? ", so the steps were too long for an orbit or an encounter"
          : "",
      remedy_for(plan), in_bodies ? " and 'body_suspect'" : "");
}

}  // namespace kickdrift
