#include "backends/swarm.hpp"

#include "components/notes.hpp"
#include "core/own_settings.hpp"

namespace kickdrift::backends {
namespace {

/// Below this a member's records and their copies take less than 200 MB.
constexpr int most_whole_bodies = 1 << 17;

void append_body(const Members& from, std::size_t body, Members& to) {
  to.mass.push_back(from.mass[body]);
  to.position.insert(to.position.end(), &from.position[3 * body], &from.position[3 * body] + 3);
  to.velocity.insert(to.velocity.end(), &from.velocity[3 * body], &from.velocity[3 * body] + 3);
}

}  // namespace

bool is_swarm(const Problem& problem, const Arrangement& arrangement) {
  const bool minds_first = problem.split == Split::kepler || problem.light_speed.hi != 0;
  return arrangement.bodies() > most_whole_bodies && arrangement.massive > 0 &&
         arrangement.massive <= 1024 && !is_clocked(problem) && !problem.megno &&
         (arrangement.order[0] == 0 || !minds_first);
}

Swarm::Swarm(const Problem& problem, const Members& members, Launcher& launcher,
             Arrangement arrangement, std::size_t member)
    : problem_(&problem),
      launcher_(&launcher),
      arrangement_(std::move(arrangement)),
      number_(member),
      schedule_(problem),
      layout_(problem),
      initial_(problem.bodies),
      saved_(layout_.length()) {
  massive_.count = 1;
  massive_.dt = {members.dt[member]};
  massive_.stops = {stops_of(problem, members, member)};
  if (!members.t_end.empty()) {
    t_end_ = members.t_end[member];
  }
  massive_.softening = {members.softening.empty() ? 0 : members.softening[member]};
  const std::size_t each = members.force_numbers.size() / members.count;
  const auto numbers = std::span(members.force_numbers).subspan(member * each, each);
  massive_.force_numbers.assign(numbers.begin(), numbers.end());
  const std::size_t own = members.body_force_numbers.size() / members.count;
  const auto own_numbers = std::span(members.body_force_numbers).subspan(member * own, own);
  body_force_numbers_.assign(own_numbers.begin(), own_numbers.end());
  for (int place = 0; place < arrangement_.bodies(); ++place) {
    const std::size_t body = index_of(place);
    if (place < arrangement_.massive) {
      append_body(members, body, massive_);
    }
    for (std::size_t k = 0; k < 3; ++k) {
      initial_[place][k] = members.position[3 * body + k].hi;
      initial_[place][3 + k] = members.velocity[3 * body + k].hi;
    }
    if (problem.stops.collision) {
      radius_.push_back(members.radius[body]);
    }
  }
  bool can_move = false;
  for (int end = arrangement_.bodies(); end > arrangement_.massive;) {
    const auto part = cut(
        end, [](const BodyRecord&) { return true; }, &members);
    store(*part, can_move ? arrangement_.massive : 0);
    can_move = can_move || part->group->records().members[0].status == Status::pending;
  }
}

Wide Swarm::own_goal(Wide goal) const {
  return t_end_ ? own_span(*problem_, *t_end_, goal) : goal;
}

MemberRecord Swarm::member() const {
  MemberRecord member;
  layout_.read(saved_, member);
  return member;
}

std::unique_ptr<Swarm::Part> Swarm::cut(int& end, const Filter& is_wanted,
                                        const Members* given) const {
  auto part = std::make_unique<Part>();
  std::vector<int>& places = part->places;
  for (BodyRecord body;
       is_wanted && end > arrangement_.massive && std::ssize(places) < launcher_->part_size();) {
    layout_.read(saved_, --end, body);
    if (is_wanted(body)) {
      places.push_back(end);
    }
  }
  for (int place = arrangement_.massive; place-- > 0;) {
    places.push_back(place);
  }
  std::ranges::reverse(places);

  Members& members = part->members = massive_;
  Arrangement own = {{}, {}, arrangement_.massive, arrangement_.skips_first_pair};
  for (const int place : places) {
    own.order.push_back(own.bodies());
    own.inner.push_back(arrangement_.inner[place]);
    if (const auto& state = initial_[place]; place >= own.massive && given == nullptr) {
      members.mass.emplace_back(0);
      members.position.insert(members.position.end(), state.begin(), state.begin() + 3);
      members.velocity.insert(members.velocity.end(), state.begin() + 3, state.end());
    } else if (place >= own.massive) {
      append_body(*given, index_of(place), members);
    }
    if (given != nullptr) {
      const std::size_t width = given->notes.size() / given->mass.size();
      std::ranges::copy(std::span(given->notes).subspan(index_of(place) * width, width),
                        std::back_inserter(members.notes));
    }
    if (!radius_.empty()) {
      members.radius.push_back(radius_[place]);
    }
    const std::size_t each = body_force_numbers_.size() / problem_->bodies;
    const std::size_t body = members.identity.emplace_back(arrangement_.order[place]);
    std::ranges::copy(std::span(body_force_numbers_).subspan(body * each, each),
                      std::back_inserter(members.body_force_numbers));
  }
  part->problem = *problem_;
  part->problem.bodies = places.size();
  part->problem.t_end = t_end_.value_or(problem_->t_end);
  Records& records =
      part->group.emplace(part->problem, members, *launcher_, Group{std::move(own), {0}}).records();
  if (given == nullptr) {
    layout_.read(saved_, records.members[0]);
    for (std::size_t i = 0; i < places.size(); ++i) {
      layout_.read(saved_, places[i], records.bodies[i]);
    }
  }
  return part;
}

/// The bodies from `first` on, and with the massive ones the member's own fields.
void Swarm::store(const Part& part, std::size_t first) {
  const Records& records = part.group->records();
  if (first == 0) {
    layout_.write(records.members[0], saved_);
  }
  for (std::size_t i = first; i < part.places.size(); ++i) {
    layout_.write(records.bodies[i], part.places[i], saved_);
  }
}

Swarm::Census Swarm::census() const {
  Census census;
  BodyRecord b;
  for (int place = arrangement_.massive; place < arrangement_.bodies() && !census.any_moves;
       ++place) {
    layout_.read(saved_, place, b);
    census.any_moves = is_moving(b);
    if (!census.last_stop || schedule_.is_before(*census.last_stop, b.stop_elapsed)) {
      census.last_stop = b.stop_elapsed;
    }
  }
  return census;
}

bool Swarm::advance(Wide goal, const Interrupt& interrupt) {
  while (true) {
    if (slice_.last_step == 0) {
      const MemberRecord start = member();
      const std::int64_t target = schedule_.target(start, own_goal(goal));
      if (start.status != Status::pending || start.steps >= target) {
        return true;
      }
      slice_ = {std::min(target, start.steps + length_.steps()), arrangement_.bodies()};
    }
    while (slice_.first_done > arrangement_.massive) {
      if (!advance_part(interrupt) || (interrupt && interrupt())) {
        return false;
      }
    }
    if (!end_slice(interrupt)) {
      return false;
    }
    length_.end_slice();
  }
}

bool Swarm::advance_part(const Interrupt& interrupt) {
  if (int end = slice_.first_done; !current_) {
    current_ = length_.regroup([&] { return cut(end, is_moving); });
  }
  const std::vector<int>& places = current_->places;
  const bool has_massless = std::ssize(places) > arrangement_.massive;
  const auto take_steps = [&] {
    return current_->group->advance_to_step(slice_.last_step, interrupt);
  };
  if (has_massless && !length_.step(take_steps)) {
    return false;
  }
  length_.regroup([&] { store(*current_, arrangement_.massive); });
  slice_.first_done = has_massless ? places[arrangement_.massive] : arrangement_.massive;
  current_.reset();
  return true;
}

/// The massive bodies follow last, and only as far as a massless one has gone.
bool Swarm::end_slice(const Interrupt& interrupt) {
  if (int end = 0; !current_) {
    current_ = cut(end, {});
  }
  MemberRecord& member = current_->group->records().members[0];
  const Census found = census();
  const std::int64_t last_step =
      found.any_moves ? slice_.last_step : schedule_.target(member, *found.last_stop);
  if (!current_->group->advance_to_step(last_step, interrupt)) {
    return false;
  }
  if (!found.any_moves && member.status == Status::pending) {
    member.status = Status::finished;
    member.stop_offset = schedule_.remainder(member, *found.last_stop).hi;
  }
  store(*current_, 0);
  current_.reset();
  slice_ = {};
  return true;
}

void Swarm::each_part(const std::function<void(Part&, bool)>& visit) const {
  const Census found = census();
  for (const bool lead : {false, true}) {
    const auto is_wanted = [&](const BodyRecord& b) {
      return lead == (found.any_moves ? is_moving(b) : b.stop_elapsed == found.last_stop);
    };
    for (int end = arrangement_.bodies(); end > arrangement_.massive;) {
      const auto part = cut(end, is_wanted);
      if (!lead) {  // These have stopped before the member, and need no partial step.
        part->group->records().members[0].status = Status::non_finite;
      }
      if (std::ssize(part->places) > arrangement_.massive) {
        visit(*part, lead);
      }
    }
  }
}

void Swarm::scatter(const Part& part, std::size_t first, const States& from, States& to) const {
  for (std::size_t i = first; i < part.places.size(); ++i) {
    std::copy_n(&from.position[3 * i], 3, &to.position[3 * index_of(part.places[i])]);
    std::copy_n(&from.velocity[3 * i], 3, &to.velocity[3 * index_of(part.places[i])]);
  }
}

void Swarm::observe(Wide goal, States& states) {
  bool has_massive = false;
  each_part([&](Part& part, bool /*lead*/) {
    States own = empty_states(part.places.size());
    part.group->observe(own_goal(goal), own);
    scatter(part, has_massive ? arrangement_.massive : 0, own, states);
    has_massive = has_massive || !std::isnan(own.position[0].hi);
  });
}

void Swarm::finish(Wide goal, Outcomes& outcomes) {
  Outcome& outcome = outcomes.members[number_];
  double least = std::numeric_limits<double>::infinity();
  double longest = -1;
  const std::size_t width = components::note_width(*problem_);
  each_part([&](Part& part, bool lead) {
    Outcomes own = empty_outcomes(1, part.places.size());
    own.notes.resize(part.places.size() * width);
    part.group->finish(own_goal(goal), own);
    // The part that went on longest tells how the massive bodies fared.
    const Outcome& end = own.members[0];
    const bool ran_out = end.stop_body >= arrangement_.massive;
    const double lasted = ran_out ? std::abs(end.final_time - problem_->t_start.hi) : INFINITY;
    const std::size_t first = lead && lasted >= longest ? 0 : arrangement_.massive;
    if (first == 0) {
      longest = lasted;
      outcome = end;
      for (std::int32_t* body : {&outcome.stop_body, &outcome.stop_partner}) {
        *body = *body < 0 ? -1 : arrangement_.order[part.places[*body]];
      }
    }
    least = std::min(least, end.least_separation);
    scatter(part, first, own.final_state, outcomes.final_state);
    for (std::size_t i = first; i < part.places.size(); ++i) {
      const std::size_t at = index_of(part.places[i]);
      outcomes.body_status[at] = own.body_status[i];
      outcomes.body_final_time[at] = own.body_final_time[i];
      outcomes.body_suspect[at] = own.body_suspect[i];
      std::copy_n(own.notes.data() + i * width, width, outcomes.notes.data() + at * width);
    }
  });
  outcome.least_separation = least;
}

void Swarm::add_progress(Wide span, Progress& progress) const {
  schedule_.add_progress(member(), own_goal(span), progress);
}

void Swarm::save(std::span<double> records) const {
  const auto record = records.subspan(number_ * layout_.length(), layout_.length());
  std::ranges::copy(saved_, record.begin());
  layout_.write(member(), record, slice_);
}

void Swarm::restore(const SavedState& layout, std::span<const double> records) {
  if (layout.is_first_version() && !can_upgrade_first_version(arrangement_)) {
    return;
  }
  // Fixed steps without MEGNO need no other upgrade.
  const auto record = records.subspan(number_ * layout.length(), layout.length());
  current_.reset();
  slice_ = layout.slice_in(record);
  MemberRecord member;
  layout.read(record, member);
  layout_.write(member, saved_);
  BodyRecord body;
  for (std::size_t place = 0; place < problem_->bodies; ++place) {
    layout.read(record, place, body);
    layout_.write(body, place, saved_);
  }
}

}  // namespace kickdrift::backends
