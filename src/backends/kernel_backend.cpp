#include "backends/kernel_backend.hpp"

#include "backends/swarm.hpp"
#include "components/notes.hpp"
#include "mergers/mergers.hpp"

namespace kickdrift::backends {
namespace {

class KernelIntegration final : public mergers::Segment {
 public:
  KernelIntegration(Problem problem, const Members& members, std::vector<Group> groups,
                    Launcher& launcher, std::span<const Wide> delays)
      : problem_(std::move(problem)),
        count_(members.count),
        delays_(delays.begin(), delays.end()),
        schedule_(problem_) {
    if (!std::ranges::all_of(groups,
                             [&](const Group& g) { return is_swarm(problem_, g.arrangement); })) {
      members_ = members;
    }
    for (Group& group : groups) {
      group.delays = delays_;
      if (!is_swarm(problem_, group.arrangement)) {
        subbatches_.push_back(
            std::make_unique<MemberGroup>(problem_, members_, launcher, std::move(group)));
        continue;
      }
      for (std::size_t i = 0; i < group.members.size(); ++i) {
        subbatches_.push_back(std::make_unique<Swarm>(problem_, members, launcher,
                                                      group.arrangement_of(i), group.members[i]));
      }
    }
  }

  bool advance(Wide time, const Interrupt& interrupt) override {
    for (const auto& subbatch : subbatches_) {
      if (!subbatch->advance(schedule_.elapsed_at(time), interrupt)) {
        return false;
      }
    }
    return true;
  }

  States observe(Wide time) override {
    States states = empty_states(count_ * problem_.bodies);
    for (const auto& subbatch : subbatches_) {
      subbatch->observe(schedule_.elapsed_at(time), states);
    }
    return states;
  }

  Outcomes finish() override { return finish_at(problem_.t_end); }

  Outcomes finish_at(Wide time) override {
    Outcomes outcomes = empty_outcomes(count_, problem_.bodies);
    mergers::add_impacts(problem_, outcomes);
    outcomes.notes.resize(count_ * problem_.bodies * components::note_width(problem_));
    for (const auto& subbatch : subbatches_) {
      subbatch->finish(schedule_.elapsed_at(time), outcomes);
    }
    return outcomes;
  }

  std::vector<bool> stopped() const override {
    std::vector<bool> marks(count_);
    for (const auto& subbatch : subbatches_) {
      subbatch->mark_stopped(marks);
    }
    return marks;
  }

  Progress progress() const override {
    Progress progress;
    for (const auto& subbatch : subbatches_) {
      subbatch->add_progress(schedule_.elapsed_at(problem_.t_end), progress);
    }
    return progress;
  }

  std::vector<double> save() const override {
    std::vector<double> records(count_ * SavedState(problem_).length());
    for (const auto& subbatch : subbatches_) {
      subbatch->save(records);
    }
    return records;
  }

  void restore(std::span<const double> records) override {
    const SavedState layout = SavedState::of(problem_, records, count_);
    for (const auto& subbatch : subbatches_) {
      subbatch->restore(layout, records);
    }
  }

 private:
  const Problem problem_;
  const std::size_t count_;
  const std::vector<Wide> delays_;
  Members members_;  ///< For the groups.
  const Schedule schedule_;
  std::vector<std::unique_ptr<Subbatch>> subbatches_;
};

}  // namespace

Capabilities kernel_capabilities(std::string backend) {
  std::vector<std::string> names = components::force_kinds();
  names.insert(names.end(), {"kinetic",      "kepler",     "regularized",  "hybrid",
                             "gravity",      "gr",         "model",        "escape",
                             "encounter",    "megno",      "energy_error", "least_separation",
                             "mergers",      "resolution", "notes",        "resolved",
                             "element_stop", "extremes",   "closest",      "transits"});
  return {.backend = std::move(backend),
          .components = std::move(names),
          .runs_kernels = true,
          .most_coupled_bodies = most_coupled_bodies};
}

std::string KernelBackend::record_format() const {
  return kernel_record_format;
}

void KernelBackend::check(const Problem& problem, const Members& sample) const {
  checked_groups(problem, sample, capabilities());
}

std::vector<Group> checked_groups(const Problem& problem, const Members& members,
                                  const Capabilities& capabilities) {
  check_rules({problem, &capabilities, &members});
  std::vector<Group> groups = group_members(problem, members);
  for (const Group& group : groups) {
    const Arrangement& arrangement = group.arrangement;
    const Extent extent = {static_cast<std::size_t>(arrangement.massive),
                           most_operations(problem, arrangement)};
    check_rules({problem, &capabilities, nullptr, &extent});
  }
  return groups;
}

std::unique_ptr<Integration> KernelBackend::start(const Problem& problem, const Members& members) {
  // The rules are for input. A state that a member has reached is not held to them.
  if (loses_bodies(problem) || components::takes_notes(problem)) {
    check(problem, members);
  }
  return mergers::start(
      problem, members, [this](const Problem& p, const Members& m, std::span<const Wide> delays) {
        return std::make_unique<KernelIntegration>(
            p, m, loses_bodies(p) ? group_members(p, m) : checked_groups(p, m, capabilities()),
            launcher(), delays);
      });
}

}  // namespace kickdrift::backends
