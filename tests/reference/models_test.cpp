#include "reference/runs.hpp"
#include "support/refusal.hpp"

namespace kickdrift::cases {
namespace {

Case bend(double form, const char* scheme, double dt) {
  return with(
      model("sector-bend", "0.05 -0.03 0.01 0.02 0.04 -0.06", {2, 0.8, 0.3, 1.5, form}, 1, 1),
      scheme, Split::kinetic, dt);
}

TEST(Models, ConserveTheirHamiltoniansAndConverge) {
  const std::string state = "0.3 0.2 0.1 -0.1 0.25 0.05";
  for (const Case& c :
       {model("kepler", "1 0.2 0.1 -0.1 0.9 0.2", {}, 1, 1),
        model("oscillator", state, {1.5}, 1, 1), model("henon-heiles", state, {}, 1, 1),
        model("relativistic-oscillator", state, {1.5}, 1, 1),
        model("restricted-three-body", "1.5 0.2 0.1 0 0.75 0", {0.2}, 1, 1), bend(0, "2B", 1),
        bend(1, "2B", 1), bend(2, "2B", 1)}) {
    SCOPED_TRACE(c.problem.model);
    // An eighth-order error at this step is below the bound; a wrong force is far above it.
    EXPECT_LT(run(with(c, "kahan-li-8", Split::kinetic, 1.0 / 64)).members[0].energy_error, 1e-14);
    const bool quadratic =
        c.problem.model != "sector-bend" && c.problem.model != "relativistic-oscillator";
    const Case fourth = with(c, quadratic ? "chin-4c" : "forest-ruth", Split::kinetic, 1.0 / 16);
    EXPECT_NEAR(observed_order(fourth), 4, 0.1);
  }
}

TEST(Models, OscillatorFollowsTheCosine) {
  const Outcomes end = run(model("oscillator", "1 0 0 0 0 0", {3}, 2, 0.01));
  EXPECT_NEAR(end.final_state.position[0].hi, std::cos(6.0), 1e-15);
}

TEST(Models, ChineseCoinMatchesTheThreeBodyRun) {
  const Case full = chinese_coin();
  Case c = model("restricted-three-body", "0 0.0580752367 0 0.489765446 0 0", {0.5},
                 full.problem.t_end, 1);
  c.problem.scheme = find_scheme("DP12");
  c.problem.tolerance = 1e-15;
  const States end = run(c).final_state;
  // The orbit is unstable, and magnifies the tolerance by about 1e4.
  EXPECT_NEAR(end.position[0].hi, full.end.position[6].hi, 1e-10);
  EXPECT_NEAR(end.position[1].hi, full.end.position[7].hi, 1e-10);
}

TEST(SectorBend, IsSymplecticInEveryForm) {
  for (const double form : {0, 1, 2}) {
    EXPECT_LT(symplectic_defect(bend(form, "leapfrog", 1)), 1e-12) << form;
  }
}

TEST(SectorBend, BothExpandedSplitsSolveOneHamiltonian) {
  const auto end = [](double form) { return run(bend(form, "kahan-li-8", 1.0 / 64)).final_state; };
  EXPECT_LT(state_error(end(1), end(2)), 1e-15);
  // The expansion drops terms of third order in the amplitudes, which are near 0.05.
  EXPECT_GT(state_error(end(0), end(1)), 1e-5);
  EXPECT_LT(state_error(end(0), end(1)), 1e-2);
}

TEST(Models, RefuseWhatTheyCannotDo) {
  EXPECT_REFUSED(run(bend(0, "chin-4c", 1)), "quadratic in the momenta");
  EXPECT_REFUSED(run(with(bend(0, "2B", 1), "2B", Split::kepler, 1)), "only the kinetic split");
  EXPECT_REFUSED(run(with(four_bodies(), "chin-4c", Split::regularized, 1)), "no gradient");
  EXPECT_REFUSED(run(with(four_bodies(), "nystrom-4", Split::kepler, 1)), "drifts and kicks");
  Case c = four_bodies();
  c.problem.tolerance = 1e-9;
  EXPECT_REFUSED(run(c), "no error estimate");
}

}  // namespace
}  // namespace kickdrift::cases
