#include "mergers/changing_bodies.hpp"

#include "components/force_model.hpp"
#include "core/own_settings.hpp"

namespace kickdrift::mergers {
namespace {

class WithChanges final : public Segment {
 public:
  WithChanges(std::unique_ptr<Segment> inner, const Problem& problem, const Members& members,
              std::span<const Wide> delays)
      : inner_(std::move(inner)),
        model_(components::force_model(problem)),
        problem_(problem),
        mass_(members.mass) {
    ends_.t_end = members.t_end;
    for (std::size_t m = 0; m < members.count; ++m) {
      facts_.push_back(
          components::facts_of(problem, members, m, delays.empty() ? Wide{} : delays[m]));
    }
  }

  bool advance(Wide time, const Interrupt& interrupt) override {
    return inner_->advance(time, interrupt);
  }
  Progress progress() const override { return inner_->progress(); }
  std::vector<double> save() const override { return inner_->save(); }
  void restore(std::span<const double> records) override { inner_->restore(records); }
  std::vector<bool> stopped() const override { return inner_->stopped(); }

  States observe(Wide time) override {
    States states = inner_->observe(time);
    for (std::size_t at = 0; at < mass_.size(); ++at) {
      states.mass.push_back(body_at(at, time_for(at, time)).first);
    }
    return states;
  }

  Outcomes finish() override { return finish_at(problem_.t_end); }

  Outcomes finish_at(Wide time) override {
    Outcomes ends = inner_->finish_at(time);
    for (std::size_t at = 0; at < mass_.size(); ++at) {
      const auto [mass, radius] =
          body_at(at, ends.body_status[at] == Status::finished ? time_for(at, time)
                                                               : ends.body_final_time[at]);
      ends.final_state.mass.push_back(mass);
      ends.final_mass.push_back(mass.hi);
      ends.final_radius.push_back(radius);
    }
    return ends;
  }

 private:
  Wide time_for(std::size_t at, Wide time) const {
    return own_time(problem_, ends_, at / problem_.bodies, time);
  }

  std::pair<Wide, double> body_at(std::size_t at, Wide time) const {
    const std::size_t bodies = facts_[0].bodies.size();
    const components::MemberFacts& facts = facts_[at / bodies];
    const auto [gain, growth] = model_->changes_of(facts, at % bodies, widen(time));
    return {to_wide(widen(mass_[at]) + gain),
            static_cast<double>(facts.bodies[at % bodies].radius + growth)};
  }

  std::unique_ptr<Segment> inner_;
  std::shared_ptr<const components::ForceModel> model_;
  Problem problem_;
  Members ends_;
  std::vector<Wide> mass_;
  std::vector<components::MemberFacts> facts_;
};

}  // namespace

std::unique_ptr<Segment> start_with_changes(const StartSegment& start_segment,
                                            const Problem& problem, const Members& members,
                                            std::span<const Wide> delays) {
  std::unique_ptr<Segment> segment = start_segment(problem, members, delays);
  if (!components::changes_bodies(problem)) {
    return segment;
  }
  return std::make_unique<WithChanges>(std::move(segment), problem, members, delays);
}

}  // namespace kickdrift::mergers
