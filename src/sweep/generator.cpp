#include "sweep/generator.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <limits>

#include "components/component.hpp"
#include "components/force_model.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "sweep/body_checks.hpp"
#include "sweep/orbit.hpp"
#include "sweep/plummer.hpp"
#include "sweep/slot_values.hpp"

namespace kickdrift {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// Fills a batch member by member. `Real` is the arithmetic of elements and centring.
template <class Real>
class Generator {
 public:
  Generator(const Definition& definition, Batch& batch, const FaultListener& listener)
      : definition_(definition),
        problem_(definition.plan.problem),
        out_(batch.members),
        listener_(listener),
        values_(definition),
        forces_(components::force_model(problem_)),
        gravity_(widen<Real>(problem_.gravitational_constant)) {}

  void make(std::size_t row, std::uint64_t member) {
    member_ = member;
    first_ = row * problem_.bodies;
    failed_ = false;
    total_mass_ = 0;
    moment_ = {};
    values_.select_member(member);
    for (const Slot slot : definition_.recorded) {
      varying_.push_back(values_[slot].hi);
    }
    make_settings(row);
    for (const BodyRule& rule : definition_.rules) {
      if (rule.form == BodyRule::Form::plummer) {
        make_cluster(rule);
        continue;
      }
      for (std::size_t index = 0; index < rule.count; ++index) {
        if (rule.counted || index == 0) {
          make_body(rule, index);
        } else {
          make_body(rule.row(index), index);
        }
      }
    }
    check_member(row);
    if (definition_.center && !failed_) {
      move_to_center();
    }
    if (failed_) {
      std::fill_n(out_.position.begin() + 3 * first_, 3 * problem_.bodies, no_value);
    }
  }

  std::vector<double> take_varying() { return std::move(varying_); }

 private:
  Real value(const BodyRule& rule, Field field) const {
    return widen<Real>(values_[rule.slots[field]]);
  }

  Fault::Cause cause_of(Slot slot) const {
    return definition_.dependence[slot] == Dependence::random ? Fault::Cause::drawn
                                                              : Fault::Cause::given;
  }

  void fail_member(Fault::Cause cause, const Place& place, const std::string& message) {
    failed_ = true;
    if (listener_) {
      listener_({cause, member_, true, place, message});
    }
  }

  Wide make_end(std::size_t row) {
    if (definition_.t_end == absent) {
      return problem_.t_end;
    }
    const Wide end = values_[definition_.t_end];
    const double start = problem_.t_start.hi;
    const char* flaw = !std::isfinite(end.hi) ? "it must be finite"
                       : end.hi != start && (end.hi < start) != (problem_.t_end.hi < start)
                           ? "all members must run the same way from t_start"
                       : end.hi < definition_.earliest_time || definition_.latest_time < end.hi
                           ? "a force's track ends before that"
                           : nullptr;
    if (flaw != nullptr) {
      fail_member(cause_of(definition_.t_end), definition_.t_end_place,
                  fmt::format("t_end = {}: {}", end.hi, flaw));
    }
    return out_.t_end[row] = flaw != nullptr ? problem_.t_start : end;
  }

  Wide step_for(Quad span) {
    const double steps = values_[definition_.steps].hi;
    if (!(1 <= steps && steps <= input_limits::steps &&
          std::abs(steps - std::round(steps)) <= 1e-9 * steps)) {
      fail_member(
          cause_of(definition_.steps), definition_.dt_place,
          fmt::format("steps = {}: it must be a whole number above zero; round it with rint()",
                      steps));
      return 1 + std::abs(static_cast<double>(span));
    }
    return span == 0 ? 1 : to_wide((span < 0 ? -span : span) / std::round(steps));
  }

  void make_stops(std::size_t row) {
    for (const Definition::Threshold& threshold : definition_.thresholds) {
      if (const double value = values_[threshold.slot].hi; std::isfinite(value) && value >= 0) {
        out_.stops[row].*threshold.value = value;
      } else {
        fail_member(
            cause_of(threshold.slot), threshold.place,
            fmt::format("{} is no threshold; it cannot be negative, and 0 turns it off", value));
      }
    }
  }

  /// Bad settings are replaced by harmless ones, so that a back end can still take the member.
  void make_settings(std::size_t row) {
    const Quad span = widen(make_end(row)) - widen(problem_.t_start);
    const double least_dt = std::abs(static_cast<double>(span)) / input_limits::steps;
    const Wide dt = definition_.steps != absent ? step_for(span) : values_[definition_.dt];
    make_stops(row);
    const bool good_dt = std::isfinite(dt.hi) && dt.hi > 0 && dt.hi >= least_dt;
    out_.dt[row] = good_dt ? dt : Wide(1 + least_dt * input_limits::steps);
    if (problem_.tolerance == 0 && !good_dt) {
      fail_member(cause_of(definition_.dt), definition_.dt_place,
                  fmt::format("dt = {}: {}", dt.hi,
                              dt.hi > 0 ? "it must be finite, and reach t_end in 2^53 steps"
                                        : "it must be above zero; t_end gives the direction"));
    }
    const Wide softening = values_[definition_.softening];
    if (std::isfinite(softening.hi) && softening.hi >= 0) {
      out_.softening[row] = softening;
    } else {
      fail_member(cause_of(definition_.softening), definition_.system_place,
                  fmt::format("softening = {}: it must be finite and not negative", softening.hi));
    }
    for (const Slot slot : definition_.model_parameters) {
      out_.parameters.push_back(values_[slot]);
      if (!std::isfinite(values_[slot].hi)) {
        fail_member(cause_of(slot), definition_.system_place, "a model parameter is not finite");
      }
    }
    facts_.numbers.clear();
    for (const Slot slot : definition_.force_numbers) {
      facts_.numbers.push_back(values_[slot]);
    }
    std::ranges::copy(facts_.numbers, out_.force_numbers.begin() + row * facts_.numbers.size());
  }

  /// Draws the forces' numbers for the body, and gives it the mass and radius that they prescribe.
  void apply_forces(const BodyRule& rule, std::size_t body) {
    components::BodyFacts own = {body};
    for (const ForceRule& force : definition_.forces) {
      values_.select_body(force, rule.counted ? body - rule.first_body : 0, body);
    }
    const std::size_t count = definition_.body_force_numbers.size();
    for (std::size_t k = 0; k < count; ++k) {
      own.own.at(k) = out_.body_force_numbers[(first_ + body) * count + k] =
          values_[definition_.body_force_numbers[k]].hi;
    }
    for (const components::ForceModel::Entry& entry : forces_->entries) {
      if ((entry.term.mass || entry.term.radius) && entry.is_target(body)) {
        prescribe(entry, own);
      }
    }
  }

  void prescribe(const components::ForceModel::Entry& entry, const components::BodyFacts& body) {
    const std::vector<Quad> values = entry.laws.evaluate<Quad>([&](const Formula::Node& leaf) {
      return facts_.value_of(leaf, body, widen(problem_.t_start));
    });
    const Place& place = definition_.forces[entry.force].place;
    const std::string name = shown(definition_.plan.body_names[body.number]);
    Wide& mass = out_.mass[first_ + body.number];
    if (entry.term.mass && mass.hi == 0) {
      fail_member(Fault::Cause::given, place,
                  fmt::format("{} has no mass to lose; give m in its [[body]]", name));
    } else if (!((!entry.term.mass || values[0] > 0) && values[1] >= 0 &&
                 std::isfinite(to_wide(values[0] + values[1]).hi))) {
      fail_member(
          Fault::Cause::drawn, place,
          fmt::format("at t_start the m or the radius of {} is negative or not finite", name));
    } else {
      mass = entry.term.mass ? to_wide(values[0]) : mass;
      if (entry.term.radius) {
        out_.radius[first_ + body.number] = static_cast<double>(values[1]);
      }
    }
  }

  void fail_body(const BodyRule& rule, std::size_t body, const BodyFlaw& flaw) {
    // One bad draw should not cost a million test particles.
    const bool alone = rule.counted && values_[rule.slots[Field::m]].hi == 0;
    const bool follows_another = failed_ && flaw.field == Field::mu;
    failed_ = failed_ || !alone;
    std::fill_n(out_.position.begin() + 3 * (first_ + body), 3, no_value);
    if (!listener_ || follows_another) {
      return;
    }
    const bool is_cluster = rule.form == BodyRule::Form::plummer;
    const auto describe = [&](Field field) {
      return fmt::format("{} = {}",
                         is_cluster && field == Field::a ? "scale_radius" : name_of(field),
                         values_[rule.slots[field]].hi);
    };
    std::string culprits = flaw.field == Field::mu ? "no state" : describe(flaw.field);
    culprits += flaw.partner == flaw.field ? "" : " and " + describe(flaw.partner);
    const std::string subject =
        is_cluster ? "the cluster" : "body " + shown(definition_.plan.body_names[body]);
    listener_({std::max(cause_of(rule.slots[flaw.field]), cause_of(rule.slots[flaw.partner])),
               member_, !alone, rule.place,
               fmt::format("{} has {}: {}", subject, culprits, flaw.reason)});
  }

  Phase<Real> state_of(std::size_t body) const {
    Phase<Real> state;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      state.position[axis] = widen<Real>(out_.position[3 * (first_ + body) + axis]);
      state.velocity[axis] = widen<Real>(out_.velocity[3 * (first_ + body) + axis]);
    }
    return state;
  }

  /// Stores `state` + `factor` * `origin`; false if that is not finite.
  bool store(std::size_t body, const Phase<Real>& state, const Phase<Real>& origin, Real factor) {
    bool finite = true;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t i = 3 * (first_ + body) + axis;
      // Adding zero turns -0 into 0.
      out_.position[i] = to_wide(state.position[axis] + factor * origin.position[axis] + 0);
      out_.velocity[i] = to_wide(state.velocity[axis] + factor * origin.velocity[axis] + 0);
      finite = finite && std::isfinite(out_.position[i].hi) && std::isfinite(out_.velocity[i].hi);
    }
    return finite;
  }

  void store_mass(const BodyRule& rule, std::size_t body, Wide mass) {
    const bool valid = std::isfinite(mass.hi) && mass.hi >= 0;
    out_.mass[first_ + body] = valid ? mass : Wide(1);
    if (problem_.stops.collision) {
      out_.radius[first_ + body] = std::fmax(values_[rule.slots[Field::radius]].hi, 0.0);
    }
    if (!definition_.forces.empty()) {
      apply_forces(rule, body);
    }
  }

  /// With that of its `as_pair` partners from `next` on, for which it stands until they are made.
  Real mass_standing(std::size_t body, Real own, std::size_t next) const {
    for (const Definition::Pair& pair : definition_.pairs) {
      if (pair.primary == body && pair.body >= next) {
        const BodyRule& rule = definition_.rule_of(pair.body);
        own +=
            mass_standing(pair.body, value(rule.row(pair.body - rule.first_body), Field::m), next);
      }
    }
    return own;
  }

  Real mass_at(std::size_t body, std::size_t now) const {
    return mass_standing(body, widen<Real>(out_.mass[first_ + body]), now + 1);
  }

  bool is_paired(std::size_t body) const {
    return std::ranges::count(definition_.pairs, body, &Definition::Pair::body) > 0;
  }

  void add_to_center(std::size_t body) {
    const Real mass = mass_at(body, body);
    if (mass == 0 || is_paired(body)) {
      return;
    }
    const Phase<Real> state = state_of(body);
    total_mass_ += mass;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      moment_.position[axis] += mass * state.position[axis];
      moment_.velocity[axis] += mass * state.velocity[axis];
    }
  }

  Phase<Real> given_state(const BodyRule& rule) const {
    return {{value(rule, Field::x), value(rule, Field::y), value(rule, Field::z)},
            {value(rule, Field::vx), value(rule, Field::vy), value(rule, Field::vz)}};
  }

  Phase<Real> orbital_state(const BodyRule& rule, Real mu) const {
    Conic<Real> conic = {value(rule, Field::q), value(rule, Field::e), value(rule, Field::inc),
                         value(rule, Field::node), value(rule, Field::peri)};
    if (rule.has(Field::v_inf)) {
      return state_on(Flyby<Real>{value(rule, Field::v_inf), value(rule, Field::impact),
                                  value(rule, Field::distance)},
                      conic, mu);
    }
    if (!rule.has(Field::q)) {
      const Real a = rule.has(Field::a) ? value(rule, Field::a)
                                        : axis_of_period(value(rule, Field::period), mu);
      conic.q = a * (1 - conic.e);
    }
    conic.anomaly = value(rule, Field::mean_anomaly);
    if (rule.has(Field::true_anomaly)) {
      conic.kind = Anomaly::true_;
      conic.anomaly = value(rule, Field::true_anomaly);
    } else if (rule.has(Field::time_since_peri)) {
      conic.kind = Anomaly::time;
      conic.anomaly = value(rule, Field::time_since_peri);
    }
    return state_on(conic, mu);
  }

  std::optional<BodyFlaw> place_body(const BodyRule& rule, std::size_t body) {
    if (rule.form == BodyRule::Form::cartesian) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        out_.position[3 * (first_ + body) + axis] = values_[rule.slots[cartesian_fields[axis]]];
        out_.velocity[3 * (first_ + body) + axis] = values_[rule.slots[cartesian_fields[axis + 3]]];
      }
      return std::nullopt;
    }
    const bool inner = rule.primary == inner_primary;
    const bool named = rule.primary >= 0;
    const Real primary_mass = named ? mass_at(rule.primary, body) : total_mass_;
    const Real mass = mass_at(body, body);
    const Real mu = rule.has(Field::mu) ? value(rule, Field::mu) : gravity_ * (primary_mass + mass);
    const bool by_elements = rule.form == BodyRule::Form::elements;
    if ((by_elements && mu == 0) || (inner && total_mass_ == 0)) {
      return BodyFlaw{"its primary has no mass either; give one, or change 'around'", Field::m};
    }
    const Phase<Real> state = by_elements ? orbital_state(rule, mu) : given_state(rule);
    if (is_paired(body) && mass > 0) {
      store(rule.primary, state_of(rule.primary), state, -mass / (primary_mass + mass));
    }
    const Phase<Real> origin = named ? state_of(rule.primary) : inner ? moment_ : Phase<Real>{};
    if (store(body, state, origin, inner ? 1 / total_mass_ : 1) || failed_) {
      return std::nullopt;
    }
    if (rule.has(Field::v_inf)) {
      return BodyFlaw{"the flyby never comes that close; raise distance", Field::distance,
                      Field::impact};
    }
    if (rule.has(Field::true_anomaly) && value(rule, Field::e) >= 1) {
      return BodyFlaw{"the orbit never reaches that angle, which lies past its asymptote",
                      Field::true_anomaly, Field::e};
    }
    return BodyFlaw{"its values are too large or too small to compute with", Field::mu};
  }

  void make_body(const BodyRule& rule, std::size_t index) {
    const std::size_t body = rule.first_body + index;
    values_.select_body(rule, index);
    if (rule.count <= most_recorded_copies) {
      for (std::uint32_t i = rule.first_variable; i < rule.end_variable; ++i) {
        varying_.push_back(values_[definition_.body_variables[i].slot].hi);
      }
    }
    store_mass(rule, body, values_[rule.slots[Field::m]]);
    std::optional<BodyFlaw> flaw = find_flaw(rule, values_);
    flaw = flaw ? flaw : place_body(rule, body);
    if (flaw) {
      fail_body(rule, body, *flaw);
    }
    add_to_center(body);
  }

  void make_cluster(const BodyRule& rule) {
    const std::size_t first_body = rule.first_body;
    if (const auto flaw = find_flaw(rule, values_)) {
      fail_body(rule, first_body, *flaw);
    }
    const Real length = value(rule, Field::a);
    const Real speed = square_root(gravity_ * value(rule, Field::m) / length);
    const Wide mass = to_wide(value(rule, Field::m) / rule.count);
    const Phase<Real> origin = given_state(rule);
    const std::uint64_t stream = checksum_of(definition_.plan.body_names[first_body]);
    std::size_t body = first_body;
    for (const Phase<double>& star :
         draw_plummer(rule.count, {definition_.seed, stream, member_})) {
      Phase<Real> state;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        state.position[axis] = length * star.position[axis];
        state.velocity[axis] = speed * star.velocity[axis];
      }
      store_mass(rule, body, mass);
      store(body, state, origin, 1);
      add_to_center(body++);
    }
  }

  void check_member(std::size_t row) {
    if (failed_) {
      return;
    }
    const std::vector<std::string>& names = definition_.plan.body_names;
    const BodyRule& first = definition_.rules.front();
    if (out_.mass[first_].hi == 0 &&
        (has_central_body(problem_) || problem_.light_speed.hi > 0 ||
         problem_.stops.encounter_hill > 0 || !problem_.measures.transits.empty())) {
      fail_member(
          cause_of(first.slots[Field::m]), first.place,
          fmt::format(
              "the first body, {}, has no mass, but the kepler and hybrid splits, gr, transits and "
              "encounter_hill take it as the central one; put the star first",
              shown(names[0])));
    } else if (total_mass_ == 0 && problem_.split == Split::regularized) {
      fail_member(cause_of(first.slots[Field::m]), first.place,
                  "no body has mass, so the regularized split has nothing to set its steps by; "
                  "leave out 'split'");
    } else if (total_mass_ == 0 && definition_.center) {
      fail_member(cause_of(first.slots[Field::m]), definition_.system_place,
                  "center = true needs a body with mass");
    } else if (out_.softening[row].hi == 0) {
      const auto pair = find_coincidence({&out_.mass[first_], problem_.bodies},
                                         {&out_.position[3 * first_], 3 * problem_.bodies});
      if (pair) {
        fail_member(Fault::Cause::coincidence, definition_.place_of(pair->second),
                    fmt::format("bodies {} and {} are at the same point, where the force is "
                                "infinite; move one, or set softening",
                                shown(names[pair->first]), shown(names[pair->second])));
      }
    }
  }

  void move_to_center() {
    const Real factor = -1 / total_mass_;
    for (std::size_t body = 0; body < problem_.bodies; ++body) {
      store(body, state_of(body), moment_, factor);
    }
  }

  const Definition& definition_;
  const Problem& problem_;
  std::vector<double> varying_;
  Members& out_;
  const FaultListener& listener_;
  SlotValues values_;
  std::shared_ptr<const components::ForceModel> forces_;
  components::MemberFacts facts_;
  Real gravity_;

  std::uint64_t member_ = 0;
  std::size_t first_ = 0;  ///< The member's first body in the batch.
  bool failed_ = false;
  Real total_mass_ = 0;  ///< Of the bodies made so far.
  Phase<Real> moment_;   ///< Their sum of mass times state.
};

/// Makes the members of rows [first, end), and returns their part of `batch.varying`.
template <class Real>
std::vector<double> fill_rows(const Definition& definition, std::span<const std::uint64_t> numbers,
                              const FaultListener& listener, Batch& batch, std::size_t first,
                              std::size_t end) {
  Generator<Real> generator(definition, batch, listener);
  for (std::size_t row = first; row < end; ++row) {
    if (numbers[row] >= definition.plan.members) {
      throw InputError(fmt::format("there is no member {}: the sweep has members 0 to {}",
                                   numbers[row], definition.plan.members - 1));
    }
    generator.make(row, numbers[row]);
  }
  return generator.take_varying();
}

}  // namespace

Batch generate_members(const Definition& definition, std::span<const std::uint64_t> numbers,
                       const FaultListener& listener, int threads) {
  const Problem& problem = definition.plan.problem;
  Batch batch;
  Members& members = batch.members;
  members.count = numbers.size();
  members.mass.resize(members.count * problem.bodies);
  members.radius.resize(problem.stops.collision ? members.mass.size() : 0);
  members.position.resize(3 * members.mass.size());
  members.velocity.resize(3 * members.mass.size());
  members.dt.resize(members.count);
  members.softening.resize(members.count);
  members.t_end.resize(definition.t_end != absent ? members.count : 0);
  members.stops.resize(definition.thresholds.empty() ? 0 : members.count, problem.stops);
  members.force_numbers.resize(members.count * definition.force_numbers.size());
  members.body_force_numbers.resize(members.mass.size() * definition.body_force_numbers.size());
  const auto fill =
      problem.precision == Precision::double_double ? fill_rows<Quad> : fill_rows<double>;
  // Each part compiles the expressions again.
  constexpr std::size_t least_part = 2048;
  const std::size_t parts =
      std::clamp<std::size_t>(members.count / least_part, 1, std::max(threads, 1));
  std::vector<std::future<std::vector<double>>> filled;
  for (std::size_t part = 0; part < parts; ++part) {
    filled.push_back(std::async(part == 0 ? std::launch::deferred : std::launch::async, [&, part] {
      return fill(definition, numbers, listener, batch, members.count * part / parts,
                  members.count * (part + 1) / parts);
    }));
  }
  batch.varying = filled[0].get();
  for (std::size_t part = 1; part < parts; ++part) {
    const std::vector<double> more = filled[part].get();
    batch.varying.insert(batch.varying.end(), more.begin(), more.end());
  }
  return batch;
}

}  // namespace kickdrift
