#pragma once

// What has become of one member's bodies.

#include <array>
#include <limits>
#include <optional>
#include <span>

#include "components/force_model.hpp"

namespace kickdrift::mergers {

/// A body at the start of its member's segment or, once it has a status, at its own end.
struct Body {
  Wide mass;
  double radius = 0;
  std::array<Wide, 3> q;
  std::array<Wide, 3> v;
  Status status = Status::pending;
  double final_time = 0;
  std::int32_t partner = -1;
  double impact_speed = std::numeric_limits<double>::quiet_NaN();
  std::int8_t suspect = 0;
  bool is_gone = false;    ///< Absorbed or removed.
  std::size_t number = 0;  ///< As in `Members::identity`.
  std::vector<double> notes;
};

class History {
 public:
  History(const Problem& problem, const Members& members, std::size_t member);

  /// Takes in the end of its segment, which is member `row` of `ends`, and any event there.
  void close_segment(const Problem& problem, const Outcomes& ends, std::size_t row);
  Status status() const { return outcome_.status; }
  bool has_ended() const { return outcome_.status != Status::pending; }

  /// Of a member that has ended; `first` is its history at the start.
  Outcome outcome(const Problem& problem, const History& first) const;

  const std::vector<Body>& bodies() const { return bodies_; }
  std::int64_t steps() const { return outcome_.steps; }
  Wide delay() const { return outcome_.elapsed; }

  /// The bodies and the physics of its segment.
  std::size_t body_count() const { return order_.size(); }
  bool has_first_body() const { return has_first_body_; }
  void append_to(const Problem& problem, Members& members) const;

  /// Of a member that has not ended, in a length that the number of bodies fixes.
  void save(std::vector<double>& record) const;
  /// Returns the rest of the record.
  std::span<const double> restore(std::span<const double> record);

 private:
  /// Whether a segment that ended so leads to a merger or a removal.
  bool is_event(const Problem& problem, const Outcome& end) const;
  template <class Real>
  auto invariants(const Problem& problem) const;
  template <class Real>
  void apply_event(const Problem& problem, const Outcome& end);
  template <class Real>
  void merge(int one, int other);
  template <class Real>
  void absorb_massless(int product);
  void remove(int body);
  void take_out(int body, Status status);
  std::size_t massive_count() const;
  template <class Visit>
  void each_field(Visit visit);

  std::vector<Body> bodies_;
  std::vector<int> order_;  ///< The user's numbers of the segment's bodies.
  /// The first place is that of the user's first body, or of what absorbed it.
  bool has_first_body_ = true;
  Wide dt_;
  Wide softening_;
  std::optional<Wide> t_end_;
  Stops stops_;
  /// Null without forces. Its bodies are as they were at the run's start.
  std::shared_ptr<const components::MemberFacts> facts_;
  std::size_t body_force_numbers_ = 0;

  Outcome outcome_;  ///< So far.
  int events_ = 0;
  /// G times what the events took.
  Wide energy_removed_;
  std::array<Wide, 3> spin_removed_;
};

}  // namespace kickdrift::mergers
