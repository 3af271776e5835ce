#pragma once

// A member's hidden state as doubles. Checkpoints store these, so their order is a file format:
// a change needs a new version, and a way from the old one.

#include <span>

#include "backends/packing.hpp"

namespace kickdrift::backends {

inline constexpr const char* kernel_record_format = "kernels-2";

/// Steps that the bodies of a swarm take in turn, from the last place down.
struct Slice {
  std::int64_t last_step = 0;  ///< Zero if none is under way.
  int first_done = 0;          ///< The bodies from this place on are there already.
};

/// A record holds the member's fields, each body's in the order of the arrangement, and then what
/// later versions have added, which ends with the version.
class SavedState {
 public:
  explicit SavedState(const Problem& problem);

  std::size_t length() const { return length_; }

  void write(const MemberRecord& member, std::span<double> record) const;
  void write(const BodyRecord& body, std::size_t place, std::span<double> record) const;
  void write(const Slice& slice, std::span<double> record) const;
  void read(std::span<const double> record, MemberRecord& member) const;
  void read(std::span<const double> record, Slice& slice) const;
  void read(std::span<const double> record, std::size_t place, BodyRecord& body) const;

  /// Pads the records of `count` members to this version's length; empty if they have it already.
  /// Throws InputError if no version has their length.
  std::vector<double> padded(std::span<const double> records, std::size_t count) const;

  /// Whether the record came from `padded`, and what it holds needs `upgrade_first_version`.
  static bool is_first_version(std::span<const double> record) { return record.back() == 1; }

 private:
  bool megno_;
  std::size_t member_length_ = 0;
  std::size_t body_length_ = 0;
  std::size_t added_at_ = 0;
  std::size_t length_ = 0;
};

/// Version 1 placed every massless body after all massive ones listed before it. A member in which
/// one now has another place was wrong, and starts again.
bool can_upgrade_first_version(const Arrangement& arrangement);

/// Version 1 kept adaptive and regularized runs in the user's frame, and measured the tangent
/// vector in the user's units. `start` is the member's initial state.
void upgrade_first_version(const Problem& problem, const System<Quad>& start, MemberRecord& member,
                           std::span<BodyRecord> bodies);

}  // namespace kickdrift::backends
