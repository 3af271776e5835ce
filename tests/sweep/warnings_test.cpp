#include "kickdrift/states.hpp"
#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

/// With adaptive steps, so that nothing is said of the step.
std::vector<std::string> warnings_of(const std::string& text,
                                     const std::vector<std::string>& overrides = {}) {
  return sweep_of(text + "\n[integrate]\ntolerance = 1e-10\nt_end = 10\n", overrides)
      .plan()
      .warnings;
}

auto is_only(const std::string& text) {
  return testing::ElementsAre(testing::HasSubstr(text));
}

const auto silent = testing::IsEmpty();
const std::string twins = star + "[[body]]\nname = 'twin'\nm = 0.8\na = 0.5\n";
const std::string giant = star + "[[body]]\nname = 'giant'\nm = 1e-3\na = 5\n";

TEST(Warnings, OfAToleranceThatKeepsNothing) {
  EXPECT_THAT(warnings_of(giant, {"integrate.tolerance=1e9"}), is_only("minus sign"));
  EXPECT_THAT(warnings_of(giant, {"integrate.tolerance=0.1"}), is_only("too large"));
  EXPECT_THAT(warnings_of(giant, {"integrate.tolerance=1e-5"}), silent);
}

TEST(Warnings, OfAVelocityInOtherUnits) {
  EXPECT_THAT(
      warnings_of("[system]\nunits = 'au-day-msun'\n" + star + "[[body]]\ny = 1.5\nvx = 24"),
      is_only("run.toml:6: 'body1' starts unbound from 'star'"));
  EXPECT_THAT(warnings_of(giant + "[[body]]\naround = 'giant'\nx = 0.01\nvy = 2"),
              is_only("unbound from 'giant'"));
  const std::vector<double> mass = {1e-3, 1};
  const std::vector<double> position = {1, 0, 0, 0, 0, 0};
  const std::vector<double> velocity = {0, 6.28, 0, 0, 0, 0};
  const InitialStates states{1, {"b", "sun"}, mass, {}, position, velocity};
  EXPECT_THAT(sweep_of_states(states, "integrate = {dt = 1e-3, t_end = 1}").plan().warnings,
              is_only("'b' starts unbound from 'sun'"));
}

TEST(Warnings, OfElementsThatGiveAnotherOrbit) {
  const std::string planet = "[[body]]\nname = 'p'\na = 4\nmean_anomaly = { uniform = [0, 360] }\n";
  EXPECT_THAT(warnings_of("[ensemble]\nsamples = 50\n" + twins + planet), is_only("\"inner\""));
  EXPECT_THAT(warnings_of(twins + planet + "around = 'inner'"), silent);
  EXPECT_THAT(warnings_of(star + "[[body]]\nname = 'B'\nm = 1\na = 50\n"
                                 "[[body]]\nm = 1\na = 0.3\naround = 'B'"),
              is_only("place it alone"));
  // The Hill radius is 0.35.
  EXPECT_THAT(warnings_of(giant + "[[body]]\naround = 'giant'\na = 0.8"), is_only("Hill sphere"));
  EXPECT_THAT(warnings_of(giant + "[[body]]\naround = 'giant'\na = {grid = [0.05, 0.7], n = 20}"),
              silent);
  EXPECT_THAT(warnings_of(giant, {"system.softening=20"}), is_only("lower the softening"));
}

TEST(Warnings, LeaveAloneWhatIsMeantToBeUnbound) {
  for (const std::string body :
       {"[[body]]\nm = 2\nx = -80\ny = 9\nvx = 5", "[[body]]\nx = 9\nvx = 9\nvy = 1",
        "[[body]]\nq = 1\ne = 40", "[[body]]\nx = 1\nvy = 1.6",
        "[[body]]\naround = 'giant'\nx = 2\nvy = 0.1",
        "[[body]]\ncount = 500\nq = 2\ne = 0.99999\ntrue_anomaly = { uniform = [-175, 175] }",
        "[[cluster]]\nn = 300\nx = 40\nvy = 3"}) {
    EXPECT_THAT(warnings_of(giant + body), silent) << body;
  }
}

TEST(Warnings, LeaveAloneAClusterThatIsGivenAsArrays) {
  for (const std::size_t stars : {6, 25, 400}) {
    const Members drawn =
        all_members(sweep_of("[ensemble]\nsamples = 4\n[[cluster]]\nn = " + std::to_string(stars)))
            .members;
    const auto doubles = [](const std::vector<Wide>& values) {
      std::vector<double> result(values.size());
      std::ranges::transform(values, result.begin(), &Wide::hi);
      return result;
    };
    const std::array arrays = {doubles(drawn.mass), doubles(drawn.position),
                               doubles(drawn.velocity)};
    InitialStates states{4, {}, arrays[0], {}, arrays[1], arrays[2]};
    for (std::size_t i = 0; i < stars; ++i) {
      states.names.push_back("s" + std::to_string(i));
    }
    const std::string settings = "system = {softening = 0.05}\nintegrate = {dt = 0.005, t_end = 9}";
    EXPECT_THAT(sweep_of_states(states, settings).plan().warnings, silent) << stars;
  }
}

TEST(Warnings, OfALightCentre) {
  EXPECT_THAT(warnings_of(giant, {"body.star.m=0"}), is_only("'star', which has no mass"));
  EXPECT_THAT(warnings_of(giant, {"body.giant.m=318"}), is_only("318 times its mass"));
  EXPECT_THAT(warnings_of(giant, {"body.giant.m=318", "body.giant.around=star"}), silent);
  EXPECT_THAT(warnings_of("[[body]]\n[[body]]\nx = 1\nvy = 1"), is_only("no body has mass"));

  const std::string star_last =
      "[[body]]\nm = 1e-4\nx = 4\nvy = 0.5\n[[body]]\nm = 1e-5\ny = 1\nvx = -1\n" + star;
  const std::vector<std::string> kepler = {"integrate.split=kepler", "integrate.dt=0.01"};
  EXPECT_THAT(warnings_of(star_last), silent);
  EXPECT_THAT(warnings_of(star_last, kepler), is_only("list 'star' first"));
  EXPECT_THAT(warnings_of(star_last, {"stop.encounter_hill=0.01"}),
              is_only("encounter_hill takes"));
  EXPECT_THAT(warnings_of(star_last, {"output.elements=true"}), is_only("output.elements takes"));
  EXPECT_THAT(warnings_of(twins + "[[body]]\nm = 1e4\naround = 'inner'\na = 300", kepler), silent);
}

TEST(Warnings, OfRelativityThatMissesItsPair) {
  const std::vector<std::string> gr = {"system.gr=true", "system.c=1e3"};
  const std::string triple = star +
                             "[[body]]\nname = 'B'\nm = 1\na = 90\n"
                             "[[body]]\nname = 'b'\na = 0.1\naround = 'B'\n";
  EXPECT_THAT(warnings_of(triple, gr), is_only("pair is 'B' and 'b'; list 'B' first"));
  EXPECT_THAT(warnings_of(triple + "[[body]]\na = 0.05", gr), silent);
  EXPECT_THAT(warnings_of("[[body]]\nm = 1e-4\n[[body]]\nm = 1\na = 1", gr), silent);
}

TEST(Warnings, OfAMassiveSungrazerListedAfterAPlanet) {
  const auto in_kepler_split = [](const std::string& text) {
    return sweep_of(text + "\n[integrate]\nsplit = 'kepler'\ndt = 1e-5\nt_end = 1\n")
        .plan()
        .warnings;
  };
  const std::string comet =
      "[[body]]\nname = 'comet'\nq = 0.01\ne = 0.999\ntime_since_peri = -0.5\n";
  EXPECT_THAT(in_kepler_split(giant + comet + "m = 1e-12"), is_only("list 'comet' right after"));
  EXPECT_THAT(in_kepler_split(giant + comet), silent);
  EXPECT_THAT(in_kepler_split(star + comet + "m = 1e-12\n[[body]]\nm = 1e-3\na = 5"), silent);
  EXPECT_THAT(in_kepler_split(twins + "[[body]]\nm = 1e-3\na = 2\naround = 'inner'"), silent);
}

TEST(Warnings, OfAModelsParameterOutOfItsRange) {
  const std::string model =
      "[[body]]\nx = 3\nvy = 0.6\n[system]\nmodel = 'restricted-three-body'\n";
  EXPECT_THAT(warnings_of(model + "mu = 81"), is_only("give a value from 0 to 1"));
  EXPECT_THAT(warnings_of(model + "mu = 0.012"), silent);
}

TEST(Warnings, OfAStopThatIsAlreadyMet) {
  EXPECT_THAT(warnings_of(giant, {"stop.escape=4"}), is_only("every member stops at the start"));
  EXPECT_THAT(warnings_of(giant, {"stop.encounter=6"}), is_only("lower stop.encounter"));
  EXPECT_THAT(warnings_of(giant, {"body.star.radius=696000"}), is_only("sum of their radii"));
  EXPECT_THAT(warnings_of(giant, {"stop.megno=1.5"}), is_only("regular orbits"));
  // The mutual Hill radius is 0.353.
  const std::string near = giant + "[[body]]\na = 5.2\n";
  EXPECT_THAT(warnings_of(near, {"stop.encounter_hill=0.6"}), is_only("a test particle stops"));
  EXPECT_THAT(warnings_of(near, {"stop.encounter_hill=0.5"}), silent);
  EXPECT_THAT(warnings_of(near + "count = 99\nmean_anomaly = { uniform = [0, 360] }",
                          {"stop.encounter_hill=3"}),
              silent);
  const std::string intruder =
      star + "[[body]]\nm = 1\nx = -70\ny = 3\nvx = 1\n[stop]\nescape = 30";
  EXPECT_THAT(warnings_of(intruder), silent);
  EXPECT_THAT(
      warnings_of(
          twins + "true_anomaly = 90\n[[body]]\nm = 3\naround = 'inner'\nx = -200\nvx = 0.3",
          {"stop.escape=30"}),
      silent);
  EXPECT_THAT(warnings_of(intruder, {"integrate.t_end=-10"}), is_only("raise stop.escape"));
}

std::vector<std::string> warnings_of_angles(const std::string& keys, const std::string& p = "") {
  return warnings_of((p.empty() ? "" : "[parameters]\np = " + p + "\n") + star +
                     "[[body]]\na = 1\n" + keys);
}

TEST(Warnings, OfRadiansForDegrees) {
  for (const std::string angle :
       {"'pi / 6'", "'40 * pi / 180'", "'atan2(1, 2)'", "1.5708", "{ uniform = [0, 6.28] }",
        "{ grid = ['-pi', 'pi'], n = 4 }", "'2 * pi * index / 5'\ncount = 5"}) {
    EXPECT_THAT(warnings_of_angles("node = " + angle), is_only("node looks like radians")) << angle;
  }
  EXPECT_THAT(warnings_of_angles("inc = 'acos(p)'", "{ uniform = [-1, 1] }"), is_only("radians"));
  EXPECT_THAT(warnings_of_angles("peri = 'p'", "{ uniform = [0, '2 * pi'] }"), is_only("radians"));
  for (const std::string angle : {"1.3", "{ rayleigh = 2 }", "'degrees(p)'", "'p * 180 / pi'",
                                  "'57.29578 * asin(sin(p) / 99)'", "'360 * p / (2 * pi)'"}) {
    const bool uses = angle.starts_with('\'');
    EXPECT_THAT(warnings_of_angles("inc = " + angle, uses ? "'pi / 99'" : ""), silent) << angle;
  }
}

TEST(Warnings, OfDegreesForRadians) {
  EXPECT_THAT(warnings_of_angles("e = 'cos(60)^2'"), is_only("'60' looks like degrees"));
  EXPECT_THAT(warnings_of_angles("e = 'sin(p / 2)^2 / 2'", "{ grid = [0, 90], n = 3 }"),
              is_only("looks like degrees"));
  EXPECT_THAT(warnings_of_angles("inc = 'p'\ne = 'sin(p)^2'", "3"), is_only("looks like degrees"));
  for (const std::string e : {"sin(radians(p))", "sin(p * pi / 180)", "sin(0.01745 * p)", "cos(1)",
                              "sinh(p) / 1e20", "cos(2.4 * index)^2 / 2"}) {
    EXPECT_THAT(
        warnings_of_angles("count = 9\nnode = '40 * index'\ninc = 'p'\ne = '" + e + "'", "40"),
        silent)
        << e;
  }
}

TEST(Warnings, NameAMasslessSourceAmongCountedBodies) {
  const Sweep sweep = sweep_of(star + R"(
[[body]]
name = "ring"
count = 4
a = { uniform = [200, 300] }
radius = 0.5
[[force]]
kind = "oblateness"
source = "ring_3"
j2 = 0.1
)");
  EXPECT_THAT(sweep.plan().warnings, has_warning("'ring_3', has no mass"));
}

}  // namespace
}  // namespace kickdrift::sweeps
