// Forces that need the velocity or the clock, through a list of this test's own.

#include "backends/fixtures.hpp"
#include "backends/member_group.hpp"
#include "kernels/serial_team.hpp"
#include "kernels/splits/kepler.hpp"
#include "kernels/splits/kinetic.hpp"
#include "kernels/steppers/extrapolating.hpp"
#include "kernels/steppers/splitting.hpp"
#include "kernels/transfer.hpp"

namespace kickdrift::kernels {
namespace {

/// Per unit G m of the source: -numbers[0] v + numbers[1] t along z.
struct DragAndPush {
  template <class T, class V>
  static Field<T> field(Numbers<T, V> numbers, const Situation<T>& body) {
    return {Vec3<T>{T(0.0), T(0.0), numbers[1] * body.time} - numbers[0] * body.v, T(0.0)};
  }
};

struct TestTeam : SerialTeam<double, FixedBodies<double, 2, 2>> {
  using Forces = ForceList<DragAndPush>;
};

/// Runs every routine in the calling thread, with that force added.
class WithTestForce final : public backends::Launcher {
 public:
  WithTestForce(double drag, double push) : numbers_{drag, push} {}

  bool advance(const backends::Routine& routine, backends::Records& records,
               const Interrupt& /*interrupt*/) override {
    Program program = routine.program;
    program.operations = routine.operations.data();
    program.force_count = 1;
    program.forces_need_velocity = program.forces_need_time = true;
    while (is_due(records.members[0])) {
      program.stepper == Stepper::kepler    ? run<Splitting<KeplerFlow>>(program, records)
      : program.stepper == Stepper::kinetic ? run<Splitting<KineticFlow>>(program, records)
                                            : run<Extrapolating<KineticFlow>>(program, records);
    }
    return true;
  }
  int chunk_size(const Program& /*program*/) const override { return 0; }
  int part_size() const override { return 2; }
  int host_threads() const override { return 1; }

 private:
  /// One step at a time, so that the clock passes through the records.
  template <class Loop>
  void run(const Program& program, backends::Records& records) {
    TestTeam team{};
    MemberRecord& member = records.members[0];
    const Keeps keeps = Keeps::of<Loop, TestTeam>(program);
    team.member.force_numbers = numbers_;
    load_member(team.member, 0, member);
    for (int i = 0; i < 2; ++i) {
      load_body(team.body[i], 0, records.bodies[i], i);
    }
    const int taken = steps_taken(team.member, 0, keeps, Loop::run(team, program, 1));
    for (int i = 0; i < 2; ++i) {
      store_body(team.body[i], 0, team.member, keeps, records.bodies[i]);
    }
    store_member(team.member, 0, keeps, member.steps + taken, member);
  }

  double numbers_[2];
};

/// Two unit masses so far apart that they feel only the test's force, from t = 1 to 3.05.
double final_speed(const std::string& method, double drag, double push) {
  const auto c = testing_backends::from_run_file(
      "body = [{m = 1}, {m = 1, x = 1e7, vz = 1}]\nintegrate = {t_start = 1, t_end = 3.05, " +
      method + "}");
  WithTestForce launcher(drag, push);
  backends::MemberGroup group(c.problem, c.members, launcher,
                              backends::group_members(c.problem, c.members)[0]);
  Outcomes outcomes = backends::empty_outcomes(1, 2);
  group.advance(2.05, {});
  group.finish(2.05, outcomes);
  return outcomes.final_state.velocity[5].hi - outcomes.final_state.velocity[2].hi;
}

TEST(ListedForces, SeeTheTimeOfEachKick) {
  for (const char* method : {"dt = 0.1", "dt = 0.1, scheme = 'velocity-verlet'",
                             "dt = 0.1, scheme = 'chin-4c'", "dt = 0.1, split = 'kepler'",
                             "dt = 0.1, scheme = 'multi-product-4'", "tolerance = 1e-12"}) {
    // With the reaction, dv/dt = 2 t. Every scheme integrates a linear function exactly.
    EXPECT_NEAR(final_speed(method, 0, 1), 3.05 * 3.05, 1e-12) << method;
  }
}

TEST(ListedForces, SeeTheVelocity) {
  for (const char* method :
       {"dt = 0.001", "dt = 0.001, split = 'kepler'", "dt = 0.001, scheme = 'multi-product-4'"}) {
    // dv/dt = -v / 2. A kick takes the velocity before it, and so errs by dt t v / 8 at most.
    EXPECT_NEAR(final_speed(method, 0.25, 0), std::exp(-2.05 / 2), 1e-4) << method;
  }
}

}  // namespace
}  // namespace kickdrift::kernels
