#include "mergers/mergers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "components/notes.hpp"
#include "kickdrift/error.hpp"
#include "mergers/changing_bodies.hpp"
#include "mergers/history.hpp"

namespace kickdrift::mergers {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
/// Begins each member's saved record. A change to `History::each_field` needs another.
constexpr double record_version = 17e12 + 2;

/// Members of one size, which a back end runs together.
struct Cohort {
  enum class Place { running, ended, left };

  std::vector<std::size_t> members;
  std::vector<Place> places;
  std::unique_ptr<Segment> segment;
  Progress of_those_left;  ///< The segment still counts them.

  /// Those of the members that have not left.
  std::vector<std::size_t> rows() const {
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < places.size(); ++row) {
      if (places[row] != Place::left) {
        kept.push_back(row);
      }
    }
    return kept;
  }
};

/// The number of bodies, and whether relativity still has its source.
using Size = std::pair<std::size_t, bool>;

/// A member's path depends on its own history alone, so cohorts can be made anew at any time.
class MergingIntegration final : public Integration {
 public:
  MergingIntegration(Problem problem, StartSegment start_segment, std::vector<History> histories)
      : problem_(std::move(problem)),
        start_segment_(std::move(start_segment)),
        first_(histories),
        histories_(std::move(histories)) {
    std::vector<std::size_t> everyone(histories_.size());
    std::iota(everyone.begin(), everyone.end(), 0);
    enrol(everyone);
  }

  bool advance(Wide time, const Interrupt& interrupt) override {
    // Members only move on to cohorts that come later.
    for (auto entry = cohorts_.begin(); entry != cohorts_.end();) {
      Cohort& cohort = entry->second;
      if (!cohort.segment->advance(time, interrupt)) {
        return false;
      }
      pass_on_stopped(cohort, time);
      entry = cohort.rows().empty() ? cohorts_.erase(entry) : std::next(entry);
    }
    return true;
  }

  States observe(Wide time) override {
    States states;
    const bool at_start = time == problem_.t_start;
    for (const History& history : at_start ? first_ : histories_at(time)) {
      for (const Body& body : history.bodies()) {
        const bool is_there =
            at_start || (body.status == Status::finished && history.status() == Status::finished);
        append_state(body, is_there, states);
      }
    }
    return states;
  }

  Outcomes finish() override {
    Outcomes result;
    for (std::size_t m = 0; const History& history : histories_at(problem_.t_end)) {
      result.members.push_back(history.outcome(problem_, first_[m++]));
      for (const Body& body : history.bodies()) {
        append_state(body, true, result.final_state);
        result.body_status.push_back(body.status);
        result.body_final_time.push_back(body.final_time);
        result.body_suspect.push_back(body.suspect);
        result.body_partner.push_back(body.partner);
        result.impact_speed.push_back(body.impact_speed);
        result.final_mass.push_back(body.mass.hi);
        result.final_radius.push_back(body.radius);
        result.notes.insert(result.notes.end(), body.notes.begin(), body.notes.end());
      }
    }
    return result;
  }

  Progress progress() const override {
    Progress sum;
    for (const auto& [size, cohort] : cohorts_) {
      const Progress own = cohort.segment->progress();
      sum.members_done += own.members_done - cohort.of_those_left.members_done;
      sum.member_steps += own.member_steps - cohort.of_those_left.member_steps;
    }
    for (const History& history : histories_) {
      sum.member_steps += history.steps();
    }
    return sum;
  }

  /// A record is the version, the history, and the segment's own, padded to that of all bodies.
  std::vector<double> save() const override {
    std::vector<std::vector<double>> own(histories_.size());
    for (const auto& [size, cohort] : cohorts_) {
      collect_records(cohort, own);
    }
    std::vector<double> records;
    for (std::size_t m = 0; m < histories_.size(); ++m) {
      records.push_back(record_version);
      histories_[m].save(records);
      own[m].resize(longest_segment_record());
      records.insert(records.end(), own[m].begin(), own[m].end());
    }
    return records;
  }

  void restore(std::span<const double> records) override {
    if (histories_.empty()) {
      return;
    }
    std::vector<double> sample;
    first_[0].save(sample);
    const std::size_t length = 1 + sample.size() + longest_segment_record();
    if (records.size() != length * histories_.size() || records[0] != record_version) {
      throw InputError(fmt::format(
          "the saved state has {} numbers where this run needs {}, or other parts; it belongs to "
          "another run",
          records.size(), length * histories_.size()));
    }
    std::vector<std::vector<double>> own;
    std::vector<std::size_t> everyone;
    for (History& history : histories_) {
      const auto rest = history.restore(records.subspan(own.size() * length + 1, length - 1));
      everyone.push_back(own.size());
      own.emplace_back(rest.begin(), rest.end());
    }
    cohorts_.clear();
    enrol(everyone, std::move(own));
  }

 private:
  static void append_state(const Body& body, bool is_there, States& states) {
    for (int k = 0; k < 3; ++k) {
      states.position.push_back(is_there ? body.q[k] : not_a_number);
      states.velocity.push_back(is_there ? body.v[k] : not_a_number);
    }
    states.mass.push_back(body.is_gone ? Wide{} : body.mass);
  }

  std::unique_ptr<Segment> start_segment(const std::vector<History>& histories,
                                         std::span<const std::size_t> numbers) const {
    Problem smaller = problem_;
    smaller.bodies = histories[numbers[0]].body_count();
    smaller.light_speed = histories[numbers[0]].has_first_body() ? problem_.light_speed : Wide{};
    Members members;
    std::vector<Wide> delays;
    for (const std::size_t m : numbers) {
      histories[m].append_to(problem_, members);
      delays.push_back(histories[m].delay());
    }
    return start_with_changes(start_segment_, smaller, members, delays);
  }

  std::size_t longest_segment_record() const {
    if (longest_segment_record_ == 0) {
      longest_segment_record_ = start_segment(first_, std::array<std::size_t, 1>{0})->save().size();
    }
    return longest_segment_record_;
  }

  /// Puts the segment's records of the cohort's own members into their places in `own`.
  static void collect_records(const Cohort& cohort, std::vector<std::vector<double>>& own) {
    const std::vector<double> records = cohort.segment->save();
    const std::size_t length = records.size() / cohort.members.size();
    for (const std::size_t row : cohort.rows()) {
      own[cohort.members[row]].assign(&records[row * length], &records[row * length] + length);
    }
  }

  /// Adds members to the cohorts of their sizes. Those with no record in `own` begin their
  /// segments.
  void enrol(std::span<const std::size_t> members, std::vector<std::vector<double>> own = {}) {
    std::map<Size, std::vector<std::size_t>> by_size;
    for (const std::size_t m : members) {
      const bool has_relativity = problem_.light_speed.hi != 0 && histories_[m].has_first_body();
      by_size[{histories_[m].body_count(), has_relativity}].push_back(m);
    }
    own.resize(histories_.size());
    for (auto& [size, joined] : by_size) {
      Cohort& cohort = cohorts_[size];
      if (cohort.segment) {
        collect_records(cohort, own);
        for (const std::size_t row : cohort.rows()) {
          joined.push_back(cohort.members[row]);
        }
        cohort.segment.reset();
      }
      cohort = {joined,
                std::vector(joined.size(), Cohort::Place::running),
                start_segment(histories_, joined),
                {}};
      if (std::ranges::any_of(joined, [&](std::size_t m) { return !own[m].empty(); })) {
        std::vector<double> records = cohort.segment->save();
        const std::size_t length = records.size() / joined.size();
        for (std::size_t row = 0; row < joined.size(); ++row) {
          const std::vector<double>& record = own[joined[row]];
          std::copy_n(record.begin(), std::min(length, record.size()), &records[row * length]);
        }
        cohort.segment->restore(records);
      }
    }
  }

  /// Moves the members that have stopped at an event, and go on, to their next cohorts. One that
  /// ends stays as it is, since its history can be closed whenever it is wanted.
  void pass_on_stopped(Cohort& cohort, Wide time) {
    const std::vector<bool> stopped = cohort.segment->stopped();
    std::optional<Outcomes> ends;
    std::vector<std::size_t> leaving;
    for (std::size_t row = 0; row < stopped.size(); ++row) {
      if (!stopped[row] || cohort.places[row] != Cohort::Place::running) {
        continue;
      }
      if (!ends) {
        ends = cohort.segment->finish_at(time);
      }
      History next = histories_[cohort.members[row]];
      next.close_segment(problem_, *ends, row);
      cohort.places[row] = next.has_ended() ? Cohort::Place::ended : Cohort::Place::left;
      if (!next.has_ended()) {
        histories_[leaving.emplace_back(cohort.members[row])] = std::move(next);
        cohort.of_those_left.members_done += 1;
        cohort.of_those_left.member_steps += ends->members[row].steps;
      }
    }
    enrol(leaving);
  }

  /// Every member's history if the run ended at `time`. An event within the last partial step is
  /// followed on a copy, so that no output changes what comes after it.
  std::vector<History> histories_at(Wide time) const {
    std::vector<History> closed = histories_;
    std::vector<std::size_t> going_on;
    std::vector<History> copies;
    for (const auto& [size, cohort] : cohorts_) {
      const Outcomes ends = cohort.segment->finish_at(time);
      for (const std::size_t row : cohort.rows()) {
        History& history = closed[cohort.members[row]];
        history.close_segment(problem_, ends, row);
        if (!history.has_ended()) {
          going_on.push_back(cohort.members[row]);
          copies.push_back(history);
        }
      }
    }
    if (!copies.empty()) {
      MergingIntegration rest(problem_, start_segment_, std::move(copies));
      rest.advance(time, {});
      for (std::size_t i = 0; History & history : rest.histories_at(time)) {
        closed[going_on[i++]] = std::move(history);
      }
    }
    return closed;
  }

  const Problem problem_;
  const StartSegment start_segment_;
  const std::vector<History> first_;
  std::vector<History> histories_;  ///< Up to the start of each member's present segment.
  std::map<Size, Cohort, std::greater<>> cohorts_;
  mutable std::size_t longest_segment_record_ = 0;
};

}  // namespace

std::unique_ptr<Integration> start(const Problem& problem, const Members& members,
                                   const StartSegment& start_segment) {
  return components::start_with_notes(
      problem, members, [&](const Members& noted) -> std::unique_ptr<Integration> {
        if (!loses_bodies(problem)) {
          return start_with_changes(start_segment, problem, noted, {});
        }
        std::vector<History> histories;
        histories.reserve(noted.count);
        for (std::size_t m = 0; m < noted.count; ++m) {
          histories.emplace_back(problem, noted, m);
        }
        return std::make_unique<MergingIntegration>(problem, start_segment, std::move(histories));
      });
}

void add_impacts(const Problem& problem, Outcomes& outcomes) {
  if (loses_bodies(problem)) {
    outcomes.body_partner.assign(outcomes.body_status.size(), -1);
    outcomes.impact_speed.assign(outcomes.body_status.size(), not_a_number);
  }
}

}  // namespace kickdrift::mergers
