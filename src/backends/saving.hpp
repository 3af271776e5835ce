#pragma once

// A member's hidden state as doubles. Checkpoints store these, so their order is a file format.

#include <span>

#include "backends/packing.hpp"

namespace kickdrift::backends {

inline constexpr const char* kernel_record_format = "kernels-2";

/// Steps that the bodies of a swarm take in turn, from the last place down.
struct Slice {
  std::int64_t last_step = 0;  ///< Zero if none is under way.
  int first_done = 0;          ///< The bodies from this place on are there already.
};

/// A record holds the member's fields, then each body's in the order of the arrangement, a `Slice`,
/// and a mark of the name and version of each component that has added fields to the common ones.
class SavedState {
 public:
  explicit SavedState(const Problem& problem);

  /// The layout that `count` members' records have. Throws InputError if they are of another run,
  /// or of a version of a component that this program cannot read.
  static SavedState of(const Problem& problem, std::span<const double> records, std::size_t count);

  std::size_t length() const { return bodies_end() + closing_.size(); }
  /// Whether it is that of `kernels-1`, and what it holds needs `upgrade_first_version`.
  bool is_first_version() const { return closing_.empty(); }

  void write(const MemberRecord& member, std::span<double> record, const Slice& slice = {}) const;
  void write(const BodyRecord& body, std::size_t place, std::span<double> record) const;
  void read(std::span<const double> record, MemberRecord& member) const;
  void read(std::span<const double> record, std::size_t place, BodyRecord& body) const;
  Slice slice_in(std::span<const double> record) const;

 private:
  SavedState() = default;
  static SavedState first_version(const Problem& problem);
  std::size_t bodies_end() const { return member_.size() + bodies_ * body_length(); }
  std::size_t body_length() const { return body_.size() + notes_ + transits_; }

  std::size_t bodies_ = 0;
  std::size_t notes_ =
      0;  ///< These follow each body's fields, and then the numbers of its transits.
  std::size_t transits_ = 0;
  std::vector<components::SavedField<MemberRecord>> member_;
  std::vector<components::SavedField<BodyRecord>> body_;
  std::vector<double> closing_;
};

/// `kernels-1` placed every massless body after all massive ones listed before it. A member in
/// which one now has another place was wrong, and starts again.
bool can_upgrade_first_version(const Arrangement& arrangement);

/// `kernels-1` kept adaptive and regularized runs in the user's frame, and measured the tangent
/// vector in the user's units. `start` is the member's initial state.
void upgrade_first_version(const Problem& problem, const System<Quad>& start, MemberRecord& member,
                           std::span<BodyRecord> bodies);

}  // namespace kickdrift::backends
