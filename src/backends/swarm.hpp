#pragma once

// A member with so many massless bodies that their records would fill the memory. It rests as
// saved state, a third of the size, and is worked on in parts that each have all massive bodies.

#include <functional>
#include <memory>

#include "backends/member_group.hpp"

namespace kickdrift::backends {

/// Whether members of this arrangement are better held as swarms.
bool is_swarm(const Problem& problem, const Arrangement& arrangement);

class Swarm final : public Subbatch {
 public:
  /// The problem and the launcher must outlive it.
  Swarm(const Problem& problem, const Members& members, Launcher& launcher, Arrangement arrangement,
        std::size_t member);

  bool advance(Wide goal, const Interrupt& interrupt) override;
  void observe(Wide goal, States& states) override;
  void finish(Wide goal, Outcomes& outcomes) override;
  void add_progress(Wide span, Progress& progress) const override;
  void mark_stopped(std::vector<bool>& stopped) const override {
    stopped[number_] = member().status != Status::pending;
  }
  void save(std::span<double> records) const override;
  void restore(const SavedState& layout, std::span<const double> records) override;

 private:
  /// The massive bodies and some massless ones, as a batch of their own.
  struct Part {
    std::vector<int> places;  ///< In the whole member's arrangement.
    Problem problem;
    Members members;
    std::optional<MemberGroup> group;
  };
  using Filter = std::function<bool(const BodyRecord&)>;

  /// Whether any massless body moves, or else when the last one stopped.
  struct Census {
    bool any_moves = false;
    std::optional<double> last_stop;
  };

  /// Of the last massless bodies before place `end` that are wanted, and lowers `end` to the first.
  /// With no filter it takes none. `given` has the initial states; by default they are `initial_`.
  std::unique_ptr<Part> cut(int& end, const Filter& is_wanted,
                            const Members* given = nullptr) const;
  void store(const Part& part, std::size_t first);
  bool advance_part(const Interrupt& interrupt);
  bool end_slice(const Interrupt& interrupt);
  Census census() const;
  /// `visit` learns whether the part's massive bodies are to be trusted.
  void each_part(const std::function<void(Part&, bool)>& visit) const;
  void scatter(const Part& part, std::size_t first, const States& from, States& to) const;
  MemberRecord member() const;
  Wide own_goal(Wide goal) const;
  std::size_t index_of(int place) const {
    return number_ * problem_->bodies + arrangement_.order[place];
  }

  const Problem* problem_;
  Launcher* launcher_;
  Arrangement arrangement_;
  std::size_t number_;
  Schedule schedule_;
  SavedState layout_;
  Members massive_;
  std::optional<Wide> t_end_;
  /// By place. The massless bodies' low parts matter only to the first state, which is saved.
  std::vector<std::array<double, 6>> initial_;
  std::vector<double> radius_;
  std::vector<double> body_force_numbers_;  ///< In the user's order.
  std::vector<double> saved_;
  Slice slice_;
  std::unique_ptr<Part> current_;  ///< Under way in the slice; `saved_` has none of its work yet.
  SliceLength length_;
};

}  // namespace kickdrift::backends
