#pragma once

// The host's side of kernels/notes.hpp. Outside the kernels each body has its notes, and then a
// time, a distance and a speed for each transit that there is room for.

#include <functional>

#include "components/component.hpp"
#include "kickdrift/backend.hpp"

namespace kickdrift::components {

bool takes_notes(const Problem& problem);
/// The count is past `kernels::max_notes` if they do not fit.
kernels::NoteLayout note_layout(const Problem& problem);
std::size_t note_width(const Problem& problem);

/// Returns the place of the first.
inline int allot(kernels::NoteLayout& layout, int count) {
  return (layout.count += count) - count;
}

/// A member at one moment, as its observers see it.
struct View {
  const System<long double>& system;
  std::span<const int> numbers;  ///< Each body's own, for the user.
  double time;                   ///< Since the run's start.
  Point<long double> origin = {};

  /// A state and the mu of its conic. It is NaN if the other body is gone.
  struct Relative {
    kernels::Phase<double> state;
    double mu;
  };
  Relative orbit_of(int body, double primary) const;
  Relative from_place(int body, int other) const;
  Relative from_target(int body, int number) const;

  /// Lowers the records of extremes and closest approaches to the values of this moment.
  void note(const kernels::NoteLayout& layout, int body, double* notes) const;
};

/// Calls `visit(notes)` for each body of each member, once they have ended.
void each_notebook(const Problem& problem, const Outcomes& outcomes,
                   const std::function<void(const double* notes)>& visit);

/// Begins the members' notes, has `start` integrate them, and concludes the measures.
std::unique_ptr<Integration> start_with_notes(
    const Problem& problem, const Members& members,
    const std::function<std::unique_ptr<Integration>(const Members&)>& start);

Component notes();

}  // namespace kickdrift::components
