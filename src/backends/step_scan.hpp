#pragma once

// The notes of a step that the kernel has left to the host, and the moment of a stop on elements.
// A scan is tried again and again, and each time asks for the moments that it lacked.

#include <map>
#include <optional>

#include "backends/stop_search.hpp"
#include "components/notes.hpp"
#include "kernels/observers/transits.hpp"

namespace kickdrift::backends {

class StepScan {
 public:
  struct Noted {
    int body;
    std::array<double, kernels::max_notes> notes = {};
    std::vector<kernels::Transit> transits = {};
  };

  /// Of the bodies from `first` on that are `unnoted`, between two offsets from `member`, which is
  /// `elapsed` after the run's start. The bodies must outlive it.
  StepScan(const kernels::NoteLayout& layout, const MemberRecord& member,
           std::span<const BodyRecord> bodies, int first, int end, Wide elapsed, double from,
           double to);

  /// Returns the offsets that it needs; none once it is over.
  const std::vector<double>& attempt();
  void add(double offset, System<long double> system) { systems_[offset] = std::move(system); }

  const std::vector<Noted>& noted() const { return noted_; }
  const std::optional<Stop>& stop() const { return stop_; }

 private:
  using Relative = components::View::Relative;
  using Relation = std::function<Relative(const components::View&)>;
  using Passage = kernels::Passage<double>;

  struct Root {
    double offset;
    double seen;  ///< The last offset that was looked at, which is all but the same.
  };

  std::optional<components::View> view(double offset);
  std::optional<Root> find_root(const std::function<double(const components::View&)>& f, double low,
                                double high);
  std::optional<kernels::TurningPoint<double>> find_minimum(const kernels::Quantity& f,
                                                            const Relation& relation, double low,
                                                            double high);
  /// Halves the interval while it sweeps far and `matters`, and visits the parts in turn.
  void walk(const Relation& relation, double low, double high,
            const std::function<bool(const Passage&)>& matters,
            const std::function<void(const Passage&, double low, double high)>& visit);
  void find_element_stop();
  void scan_minimum(const kernels::Quantity& f, const Relation& relation, double end,
                    double* record, bool is_timed);
  void scan_transits(double end, Noted& noted);
  double time_at(double offset) const { return elapsed_.hi + (elapsed_.lo + offset); }

  kernels::NoteLayout layout_;
  std::array<double, 6> frame_ = {};
  std::span<const BodyRecord> bodies_;
  std::vector<int> numbers_;
  Wide elapsed_;
  double from_;
  double to_;
  double direction_;
  std::map<double, System<long double>> systems_;
  std::vector<double> wanted_;
  std::vector<Noted> noted_;
  std::optional<Stop> stop_;
};

}  // namespace kickdrift::backends
