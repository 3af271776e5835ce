#pragma once

#include <functional>
#include <utility>

#include "checks/samples.hpp"

namespace kickdrift::samples {

struct Fault {
  std::function<void(Problem&, Members&)> in_input = [](Problem&, Members&) {};
  std::function<void(States&)> in_output = [](States&) {};
  std::function<void(Outcomes&)> in_outcomes = [](Outcomes&) {};
};

/// An honest back end that is handed the wrong problem, or whose states are spoilt afterwards.
class FaultyBackend : public Backend {
 public:
  explicit FaultyBackend(Fault fault) : fault_(std::move(fault)) {}

  std::string name() const override { return "faulty"; }
  std::string device() const override { return inner_->device(); }
  std::string record_format() const override { return inner_->record_format(); }
  void check(const Problem& p, const Members& m) const override { inner_->check(p, m); }
  std::size_t batch_size(const Problem& p) const override { return inner_->batch_size(p); }

  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) override {
    Problem wrong_problem = problem;
    Members wrong_members = members;
    fault_.in_input(wrong_problem, wrong_members);
    return std::make_unique<Spoilt>(inner_->start(wrong_problem, wrong_members), fault_);
  }

 private:
  class Spoilt : public Integration {
   public:
    Spoilt(std::unique_ptr<Integration> inner, const Fault& fault)
        : inner_(std::move(inner)), fault_(fault) {}

    bool advance(Wide time, const Interrupt& stop) override { return inner_->advance(time, stop); }
    Progress progress() const override { return inner_->progress(); }
    std::vector<double> save() const override { return inner_->save(); }
    void restore(std::span<const double> records) override { inner_->restore(records); }

    States observe(Wide time) override {
      States states = inner_->observe(time);
      fault_.in_output(states);
      return states;
    }

    Outcomes finish() override {
      Outcomes outcomes = inner_->finish();
      fault_.in_output(outcomes.final_state);
      fault_.in_outcomes(outcomes);
      return outcomes;
    }

   private:
    std::unique_ptr<Integration> inner_;
    const Fault& fault_;
  };

  Fault fault_;
  std::unique_ptr<Backend> inner_ = honest();
};

}  // namespace kickdrift::samples
