#include "kickdrift/backend.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <chrono>

#include "components/rules.hpp"
#include "core/cores.hpp"
#include "kickdrift/error.hpp"
#include "mergers/mergers.hpp"
#include "reference/forces/mass_loss.hpp"
#include "reference/forces/migration.hpp"
#include "reference/forces/milky_way.hpp"
#include "reference/forces/nongravitational.hpp"
#include "reference/forces/oblateness.hpp"
#include "reference/forces/post_newtonian.hpp"
#include "reference/forces/radiation.hpp"
#include "reference/forces/tide.hpp"
#include "reference/forces/typed.hpp"
#include "reference/member.hpp"
#include "reference/record.hpp"

namespace kickdrift::reference {
namespace {

template <class Real>
void store(std::vector<Wide>& values, std::size_t body, const Vec<Real>& vector) {
  values[3 * body] = to_wide(vector.x);
  values[3 * body + 1] = to_wide(vector.y);
  values[3 * body + 2] = to_wide(vector.z);
}

template <class Real>
class Run final : public mergers::Segment {
 public:
  Run(const Problem& problem, const Members& members, std::span<const Wide> delays, int threads,
      Noise noise)
      : problem_(adaptive_part(problem)), threads_(threads) {
    ends_.t_end = members.t_end;
    members_.reserve(members.count);
    for (std::size_t i = 0; i < members.count; ++i) {
      members_.emplace_back(problem_, members, i, noise, delays.empty() ? Wide{} : delays[i]);
      if (problem.split == Split::hybrid) {
        members_.back().allow_kepler_steps(problem.scheme, members.dt[i]);
      }
    }
  }

  bool advance(Wide time, const Interrupt& interrupt) override {
    using Clock = std::chrono::steady_clock;
    std::vector<Member<Real>*> moving;
    std::vector<Real> goals;
    for (Member<Real>& member : members_) {
      goals.push_back(time_for(moving.size(), time));
      moving.push_back(&member);
    }
    while (true) {
      const auto pause = Clock::now() + std::chrono::milliseconds(30);
      in_parallel(moving.size(), [&](std::size_t i) {
        // The first member always takes a step, so that a stalled machine still makes headway.
        for (bool owed = i == 0; moving[i] && (owed || Clock::now() < pause); owed = false) {
          moving[i] =
              moving[i]->step_towards(goals[moving[i] - members_.data()]) ? moving[i] : nullptr;
        }
      });
      std::erase(moving, nullptr);
      if (moving.empty()) {
        return true;
      }
      if (interrupt && interrupt()) {
        return false;
      }
    }
  }

  States observe(Wide time) override {
    States states = unknown_states();
    in_parallel(members_.size(), [&](std::size_t i) {
      const Member<Real> copy = members_[i].landed(time_for(i, time));
      std::size_t body = i * problem_.bodies;
      for (const auto& end : copy.ends()) {
        if (!copy.before(end.time, time_for(i, time))) {
          store(states.position, body, end.q);
          store(states.velocity, body, end.v);
        }
        ++body;
      }
    });
    return states;
  }

  std::vector<bool> stopped() const override {
    std::vector<bool> marks(members_.size());
    std::transform(members_.begin(), members_.end(), marks.begin(),
                   std::mem_fn(&Member<Real>::ended));
    return marks;
  }

  Outcomes finish() override { return finish_at(problem_.t_end); }

  Outcomes finish_at(Wide goal) override {
    const std::size_t bodies = members_.size() * problem_.bodies;
    Outcomes result{std::vector<Outcome>(members_.size()), unknown_states(),
                    std::vector<Status>(bodies), std::vector<double>(bodies),
                    std::vector<std::int8_t>(bodies)};
    mergers::add_impacts(problem_, result);
    result.notes.resize(bodies * components::note_width(problem_));
    in_parallel(members_.size(), [&](std::size_t i) {
      const auto reported = [&](Status status, Real time) {
        return status == Status::finished ? end_of(problem_, ends_, i).hi
                                          : static_cast<double>(time);
      };
      const Member<Real> copy = members_[i].landed(time_for(i, goal));
      std::ranges::copy(copy.notes(), result.notes.data() + i * copy.notes().size());
      result.members[i] = copy.outcome();
      result.members[i].final_time = reported(result.members[i].status, copy.time());
      result.members[i].elapsed = to_wide(copy.time() - widen<Real>(problem_.t_start));
      std::size_t body = i * problem_.bodies;
      for (const auto& end : copy.ends()) {
        store(result.final_state.position, body, end.q);
        store(result.final_state.velocity, body, end.v);
        result.body_status[body] = end.status;
        result.body_suspect[body] = copy.suspect_body(body - i * problem_.bodies);
        result.body_final_time[body] = reported(end.status, end.time);
        if (!result.body_partner.empty() && end.status == Status::collision && end.partner >= 0) {
          result.body_partner[body] = end.partner;
          result.impact_speed[body] = end.impact_speed;
        }
        ++body;
      }
    });
    return result;
  }

  Progress progress() const override {
    const Real start = widen<Real>(problem_.t_start);
    Progress sum;
    for (std::size_t i = 0; const Member<Real>& member : members_) {
      const Real span = time_for(i++, problem_.t_end) - start;
      const bool done = member.ended() || span == 0;
      sum.members_done += done ? 1 : static_cast<double>((member.time() - start) / span);
      sum.member_steps += member.steps();
    }
    return sum;
  }

  std::vector<double> save() const override {
    Record<Real> record;
    for (Member<Real> member : members_) {
      member.exchange(record);
    }
    return std::move(record).written();
  }

  void restore(std::span<const double> records) override {
    const std::size_t expected = save().size();
    // Version 1 lacked each member's last numbers: one of three doubles, and one for each body.
    const bool is_first_version =
        records.size() + (3 + problem_.bodies) * members_.size() == expected;
    if (records.size() != expected && !is_first_version) {
      throw InputError(fmt::format(
          "the saved state has {} numbers where these members need {}; it is from another run",
          records.size(), expected));
    }
    Record<Real> record(records);
    for (Member<Real>& member : members_) {
      member.exchange(record, is_first_version);
    }
  }

 private:
  Real time_for(std::size_t member, Wide time) const {
    return widen<Real>(own_time(problem_, ends_, member, time));
  }

  void in_parallel(std::size_t count, const std::function<void(std::size_t)>& work) const {
#pragma omp parallel for schedule(dynamic) num_threads(threads_) if (count > 1)
    for (std::size_t i = 0; i < count; ++i) {
      work(i);
    }
  }

  States unknown_states() const {
    const std::vector<Wide> values(3 * members_.size() * problem_.bodies, NAN);
    return {values, values};
  }

  Problem problem_;
  Members ends_;
  int threads_;
  std::vector<Member<Real>> members_;
};

Capabilities reference_capabilities() {
  Capabilities own = {
      "reference",
      {"kinetic", "kepler",     "regularized", "hybrid",   "gravity",      "gr",
       "model",   "escape",     "encounter",   "megno",    "energy_error", "least_separation",
       "mergers", "resolution", "notes",       "resolved", "element_stop", "extremes",
       "closest", "transits"}};
  for (const auto& [kind, act] : force_table<Quad>()) {
    own.components.push_back(kind);
  }
  return own;
}

class ReferenceBackend final : public Backend {
 public:
  explicit ReferenceBackend(const ReferenceOptions& options)
      : threads_(options.threads > 0 ? options.threads : within_quota(omp_get_max_threads())),
        quadruple_(options.quadruple),
        noise_{options.noise, options.noise_seed} {}

  std::string name() const override { return "reference"; }

  std::string device() const override {
    return fmt::format("scalar code on {} thread{}", threads_, threads_ == 1 ? "" : "s");
  }

  std::string record_format() const override {
    return fmt::format("reference-2-{}",
                       quadruple_ ? 113 : std::numeric_limits<long double>::digits);
  }

  void check(const Problem& problem, const Members& sample) const override {
    check_rules({problem, &capabilities_, &sample});
    // `start` lets this pass: one such member in a sweep ends as non_finite, and the rest go on.
    if (has_central_body(problem) && sample.count > 0 && sample.mass[0].hi == 0) {
      throw InputError(
          "the Kepler and hybrid splits need a first body with mass; list the central body first");
    }
  }

  std::size_t batch_size(const Problem& problem) const override {
    // A body takes under a kilobyte, so a batch takes some 16 MB a thread.
    return threads_ * std::clamp<std::size_t>(16384 / (problem.bodies + 1), 1, 256);
  }

  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
    check_rules({problem, &capabilities_, &members});
    return mergers::start(problem, members,
                          std::bind_front(&ReferenceBackend::start_segment, this));
  }

 private:
  std::unique_ptr<mergers::Segment> start_segment(const Problem& problem, const Members& members,
                                                  std::span<const Wide> delays) const {
    if (quadruple_ || problem.precision == Precision::double_double) {
      return std::make_unique<Run<Quad>>(problem, members, delays, threads_, noise_);
    }
    return std::make_unique<Run<long double>>(problem, members, delays, threads_, noise_);
  }

  int threads_;
  bool quadruple_;
  Noise noise_;
  Capabilities capabilities_ = reference_capabilities();
};

}  // namespace
}  // namespace kickdrift::reference

std::unique_ptr<kickdrift::Backend> kickdrift::make_reference_backend(
    const ReferenceOptions& options) {
  return std::make_unique<reference::ReferenceBackend>(options);
}
