#include "components/notes.hpp"

#include <numeric>

#include "core/own_settings.hpp"
#include "kernels/observers/extremes.hpp"

namespace kickdrift::components {
namespace {

kernels::Phase<double> rounded(const Triple<long double>& q, const Triple<long double>& v) {
  const auto round = [](const Triple<long double>& a) {
    return kernels::Vec3<double>{static_cast<double>(a[0]), static_cast<double>(a[1]),
                                 static_cast<double>(a[2])};
  };
  return {round(q), round(v)};
}

/// One member of a batch, with its massive bodies first.
struct Sorted {
  System<long double> system;
  std::vector<int> places;  ///< In the batch's arrays.
  std::vector<int> numbers;

  Sorted(const Problem& problem, const Members& members, std::size_t member,
         const std::vector<Wide>& mass, const std::vector<Wide>& position,
         const std::vector<Wide>& velocity)
      : places(problem.bodies) {
    const std::size_t first = member * problem.bodies;
    std::iota(places.begin(), places.end(), 0);
    std::stable_partition(places.begin(), places.end(),
                          [&](int i) { return mass[first + i].hi != 0; });
    for (const int place : places) {
      const std::size_t at = first + place;
      Point<long double>& b = system.bodies.emplace_back();
      b.mu = widen<long double>(problem.gravitational_constant) * mass[at].hi;
      for (int k = 0; k < 3; ++k) {
        b.q[k] = widen<long double>(position[3 * at + k]);
        b.v[k] = widen<long double>(velocity[3 * at + k]);
      }
      system.massive += b.mu != 0 ? 1 : 0;
      numbers.push_back(members.identity.empty() ? place : static_cast<int>(members.identity[at]));
    }
  }
};

std::vector<double> first_notes(const Problem& problem, const Members& members) {
  const kernels::NoteLayout layout = note_layout(problem);
  const std::size_t width = note_width(problem);
  const std::vector<const Component*> used = used_by(problem);
  std::vector<double> notes(members.count * problem.bodies * width);
  for (std::size_t m = 0; m < members.count; ++m) {
    const Sorted start(problem, members, m, members.mass, members.position, members.velocity);
    const View view = {start.system, start.numbers, 0};
    const Stops stops = stops_of(problem, members, m);
    for (int body = 0; body < std::ssize(start.places); ++body) {
      double* own = &notes[(m * problem.bodies + start.places[body]) * width];
      const int number = start.numbers[body];
      const int primary = !problem.primaries.empty() ? problem.primaries[number]
                          : number > 0               ? 0
                                                     : -1;
      // A primary with no mass is as none.
      own[0] = std::isnan(view.orbit_of(body, primary).mu) ? kernels::about_origin : primary;
      const auto [orbit, mu] = view.orbit_of(body, own[0]);
      for (const Component* component : used) {
        if (component->notes) {
          component->notes->begin(
              {problem, stops, layout, orbit, mu, view.from_place(body, 0).state, own});
        }
      }
      view.note(layout, body, own);
    }
  }
  return notes;
}

class WithNotes final : public Integration {
 public:
  WithNotes(Problem problem, Members members, std::unique_ptr<Integration> inner)
      : problem_(std::move(problem)), members_(std::move(members)), inner_(std::move(inner)) {
    members_.notes = std::vector<double>();
  }

  bool advance(Wide time, const Interrupt& interrupt) override {
    return inner_->advance(time, interrupt);
  }
  States observe(Wide time) override { return inner_->observe(time); }
  Progress progress() const override { return inner_->progress(); }
  std::vector<double> save() const override { return inner_->save(); }
  void restore(std::span<const double> records) override { inner_->restore(records); }

  Outcomes finish() override {
    Outcomes outcomes = inner_->finish();
    note_last_states(outcomes);
    for (const Component* component : used_by(problem_)) {
      if (component->notes && component->notes->conclude != nullptr) {
        component->notes->conclude(problem_, members_, outcomes);
      }
    }
    outcomes.notes = std::vector<double>();
    return outcomes;
  }

 private:
  /// A body that stopped alone was noted there.
  void note_last_states(Outcomes& outcomes) const {
    const kernels::NoteLayout layout = note_layout(problem_);
    const std::size_t width = note_width(problem_);
    const States& last = outcomes.final_state;
    for (std::size_t m = 0; m < members_.count; ++m) {
      const Sorted end(problem_, members_, m, last.mass.empty() ? members_.mass : last.mass,
                       last.position, last.velocity);
      const Outcome& outcome = outcomes.members[m];
      const View view = {end.system, end.numbers, outcome.elapsed.hi};
      for (int body = 0; body < std::ssize(end.places); ++body) {
        const std::size_t at = m * problem_.bodies + end.places[body];
        const bool is_gone = body >= end.system.massive && members_.mass[at].hi != 0;
        if (outcomes.body_final_time[at] == outcome.final_time && !is_gone) {
          view.note(layout, body, &outcomes.notes[at * width]);
        }
      }
    }
  }

  Problem problem_;
  Members members_;
  std::unique_ptr<Integration> inner_;
};

}  // namespace

bool takes_notes(const Problem& problem) {
  return std::ranges::any_of(all(),
                             [&](const Component& c) { return c.notes && c.is_on(problem); });
}

kernels::NoteLayout note_layout(const Problem& problem) {
  kernels::NoteLayout layout;
  if (!takes_notes(problem)) {
    return layout;
  }
  layout.count = 1;
  layout.about_first = !loses_bodies(problem) && std::ranges::all_of(problem.primaries, [](int p) {
    return p == 0 || p == no_primary;
  });
  for (const Component& component : all()) {
    if (component.notes && component.is_on(problem)) {
      component.notes->allot(problem, layout);
    }
  }
  // In every split, since the adaptive steps of the hybrid one must have its layout.
  layout.kick = layout.has_turning_points() ? allot(layout, 3) : 0;
  if (layout.transits > 0) {  // Their ring comes last, and takes what is left.
    layout.ring_length = std::max((kernels::max_notes - layout.count - 2) / 3, 1);
    layout.transits = allot(layout, 2 + 3 * layout.ring_length);
  }
  return layout;
}

std::size_t note_width(const Problem& problem) {
  return note_layout(problem).count + 3 * problem.measures.transit_room;
}

View::Relative View::orbit_of(int body, double primary) const {
  const Point<long double>& own = system.bodies[body];
  if (primary == kernels::about_origin) {
    return {rounded(own.q - origin.q, own.v - origin.v), 0};
  }
  Point<long double> sum;
  for (int j = 0; j < system.massive; ++j) {
    const Point<long double>& other = system.bodies[j];
    if (other.mu > 0 && (numbers[j] == primary ||
                         (primary == kernels::about_inner && numbers[j] < numbers[body]))) {
      sum = {sum.mu + other.mu, sum.q + other.mu * (own.q - other.q),
             sum.v + other.mu * (own.v - other.v)};
    }
  }
  return {rounded(1 / sum.mu * sum.q, 1 / sum.mu * sum.v),
          sum.mu > 0 ? static_cast<double>(sum.mu + own.mu) : NAN};
}

View::Relative View::from_place(int body, int other) const {
  const Point<long double>& a = system.bodies[body];
  const Point<long double>& b = system.bodies[other];
  return {rounded(a.q - b.q, a.v - b.v), static_cast<double>(a.mu + b.mu)};
}

View::Relative View::from_target(int body, int number) const {
  return orbit_of(body, numbers[body] != number ? number : NAN);
}

void View::note(const kernels::NoteLayout& layout, int body, double* notes) const {
  const auto [orbit, mu] = orbit_of(body, notes[0]);
  kernels::note_elements(layout, notes, orbit, mu, true);
  for (const int which : {kernels::of_r, kernels::of_z}) {
    for (int k = 0; k < 2 && layout.extremes[which] > 0; ++k) {
      double& record = notes[layout.extremes[which] + k];
      record = kernels::lesser(kernels::Quantity::of(which, 1 - 2 * k).at(orbit), record);
    }
  }
  for (int k = 0; k < layout.target_count; ++k) {
    const double distance2 =
        kernels::Quantity::distance().at(from_target(body, layout.targets[k]).state);
    if (double* record = notes + layout.closest + std::ptrdiff_t{2} * k; distance2 < record[0]) {
      record[0] = distance2;
      record[1] = time;
    }
  }
}

void each_notebook(const Problem& problem, const Outcomes& outcomes,
                   const std::function<void(const double* notes)>& visit) {
  const std::size_t width = note_width(problem);
  for (std::size_t at = 0; at < outcomes.notes.size(); at += width) {
    visit(&outcomes.notes[at]);
  }
}

std::unique_ptr<Integration> start_with_notes(
    const Problem& problem, const Members& members,
    const std::function<std::unique_ptr<Integration>(const Members&)>& start) {
  if (!takes_notes(problem)) {
    return start(members);
  }
  Members noted = members;
  noted.notes = first_notes(problem, members);
  std::unique_ptr<Integration> inner = start(noted);
  return std::make_unique<WithNotes>(problem, std::move(noted), std::move(inner));
}

Component notes() {
  return {
      .name = "notes",
      .is_on = takes_notes,
      .configure = [](const Problem& problem,
                      kernels::Program& program) { program.watch.notes = note_layout(problem); },
      .saved = {.member = {KD_SAVED(r.seen.hi), KD_SAVED(r.seen.lo)}}};
}

}  // namespace kickdrift::components
