#pragma once

// Massless bodies in the hybrid split. The massive bodies of a member, its *leaders*, go ahead by
// themselves for a *leg* of some steps. Each massless body then covers that time as a *follower*:
// a member of its own, with a copy of the massive ones. So it switches alone, and changes no
// other's bits. The copy strays from the leaders by the error of one leg, and is dropped at its
// end.
//
// The records stay at the leg's start, with the massless bodies about the centre of mass.

#include "backends/propagator.hpp"

namespace kickdrift::backends {

inline bool has_followers(const Problem& problem, const Arrangement& arrangement) {
  return problem.split == Split::hybrid && arrangement.massive > 0 &&
         arrangement.massive < arrangement.bodies();
}

/// Of the massive bodies, and perhaps one follower.
Arrangement leading_arrangement(const Arrangement& whole, bool has_follower);

class Followers final : public Propagator {
 public:
  /// The launcher must outlive it.
  Followers(const Problem& problem, const Arrangement& arrangement, Launcher& launcher);

  bool advance(Records& records, const Interrupt& interrupt) override;
  void forget() override;
  void aim_anew() override { leg_.reset(); }
  const Records& foremost(const Records& records) const override {
    return leaders_ ? *leaders_ : records;
  }
  Synchronized synchronize(const Records& records, bool is_final) override;

 private:
  /// A massless body: of which of a leg's members, and at which place in it.
  struct Place {
    std::size_t row;
    int body;
  };

  /// Members whose leaders have come to the end of a leg, and the work on their followers.
  struct Leg {
    std::vector<std::size_t> members;
    Synchronized start;
    Synchronized end;
    Place next;                 ///< The first that has not been taken up.
    std::vector<Place> places;  ///< Of the `followers` under way.
    Records followers;
  };

  void aim(MemberRecord& leader) const;
  Records leaders_in(const Records& records, std::span<const std::size_t> members) const;
  Records all_leaders(const Records& records) const;
  Leg begin_leg(const Records& records, const Records& leaders, std::vector<std::size_t> members,
                bool ends_at_goal);
  bool follow(Leg& leg, Records& records, const Interrupt& interrupt);
  void take_up(Leg& leg, const Records& records) const;
  void put_back(Leg& leg, Records& records);
  void end_leg(const Leg& leg, Records& records, Records& leaders);

  int massive_;
  Launcher* launcher_;
  Schedule schedule_;
  Stepping leading_;
  Stepping following_;
  std::optional<Records> leaders_;  ///< Of all members, within their legs.
  std::optional<Leg> leg_;
};

}  // namespace kickdrift::backends
