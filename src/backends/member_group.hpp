#pragma once

#include <span>

#include "backends/packing.hpp"
#include "backends/propagator.hpp"
#include "backends/saving.hpp"
#include "core/invariants.hpp"

namespace kickdrift::backends {

States empty_states(std::size_t bodies);
Outcomes empty_outcomes(std::size_t members, std::size_t bodies_each);

/// Some members of a batch. Times are those elapsed since the start. Results and records go to
/// each member's place in the whole batch.
class Subbatch {
 public:
  Subbatch() = default;
  Subbatch(const Subbatch&) = delete;
  Subbatch& operator=(const Subbatch&) = delete;
  virtual ~Subbatch() = default;

  virtual bool advance(Wide goal, const Interrupt& interrupt) = 0;
  virtual void observe(Wide goal, States& states) = 0;
  virtual void finish(Wide goal, Outcomes& outcomes) = 0;
  virtual void add_progress(Wide span, Progress& progress) const = 0;
  virtual void mark_stopped(std::vector<bool>& stopped) const = 0;
  virtual void save(std::span<double> records) const = 0;
  virtual void restore(const SavedState& layout, std::span<const double> records) = 0;
};

/// The members of one group, which share a kernel.
class MemberGroup final : public Subbatch {
 public:
  /// The first three arguments must outlive it.
  MemberGroup(const Problem& problem, const Members& members, Launcher& launcher, Group group);

  bool advance(Wide goal, const Interrupt& interrupt) override;
  /// For a part of a swarm: one member with fixed steps, in one slice.
  bool advance_to_step(std::int64_t step, const Interrupt& interrupt);
  void observe(Wide goal, States& states) override;
  void finish(Wide goal, Outcomes& outcomes) override;
  void add_progress(Wide span, Progress& progress) const override;
  void mark_stopped(std::vector<bool>& stopped) const override;
  void save(std::span<double> records) const override;
  void restore(const SavedState& layout, std::span<const double> records) override;

  Records& records() { return records_; }
  const Records& records() const { return records_; }

 private:
  Wide own_goal(std::size_t i, Wide goal) const;
  void set_goal(Wide goal);
  Synchronized synchronize(Wide goal, bool is_final);

  template <class Real>
  void report(const Synchronized& synced, Outcomes& outcomes);
  /// Potential depths summed by the kernels; empty where the host is quicker.
  std::vector<Wide> measure(const Synchronized* synced);
  template <class Real>
  Invariants<Real> invariants(const System<Real>& system, const std::vector<Wide>& depths,
                              std::size_t member, Wide elapsed = 0) const;
  /// Of each massless body, where nothing but a single mass and steady forces act on it.
  template <class Real>
  std::vector<Invariants<Real>> orbits(const System<Real>& system, std::size_t member,
                                       const std::function<Point<Real>(int body)>& centre) const;
  void set_energy_limits();

  /// Calls `visit(member, system)` in parallel, with each member's initial state.
  template <class Real, class Visit>
  void each_system(Visit visit) const {
#pragma omp parallel num_threads(launcher_->host_threads()) if (size() > 1)
    {
      System<Real> system;
#pragma omp for schedule(static)
      for (std::size_t i = 0; i < size(); ++i) {
        read_system(*problem_, *members_, group_.members[i], group_.arrangement_of(i), system);
        visit(i, system);
      }
    }
  }

  std::size_t size() const {
    return group_.members.size();
  }
  Origin origin(std::size_t i) const {
    return {*problem_,         *members_,
            group_.members[i], group_.arrangement_of(i),
            components_,       group_.delays.empty() ? Wide{} : group_.delays[group_.members[i]],
            *forces_};
  }
  /// Of a body in the batch's arrays.
  std::size_t place_of(std::size_t i, std::size_t body) const {
    return group_.members[i] * problem_->bodies + group_.arrangement_of(i).order[body];
  }

  const Problem* problem_;
  const Members* members_;
  Launcher* launcher_;
  Group group_;
  std::vector<const components::Component*> components_;
  std::shared_ptr<const components::ForceModel> forces_;
  kernels::NoteLayout note_layout_;
  std::vector<Wide> force_numbers_;  ///< The records point into it, and into the next.
  std::vector<double> transits_;
  Schedule schedule_;
  std::unique_ptr<Propagator> propagator_;
  Records records_;
  std::optional<Wide> goal_;  ///< That the records have.
};

}  // namespace kickdrift::backends
