#include "input/files.hpp"
#include "kickdrift/states.hpp"
#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;

const std::string binary = "[[body]]\nname = 'A'\nm = 3\n[[body]]\nname = 'B'\nm = 1\na = 4\n";

TEST(Bodies, OrbitTheFirstBodyANamedOneOrTheInnerCentreOfMass) {
  // B circles A at a speed of 1, so their centre of mass is at x = 1 and moves at 1/4.
  const auto third = [](const std::string& keys) {
    return state_of(sweep_of(binary + "[[body]]\nm = 5\n" + keys), 2);
  };
  EXPECT_LT(relative_difference(third("a = 2"), {{2, 0, 0}, {0, 2, 0}}), rounding);
  EXPECT_LT(relative_difference(third("a = 6\naround = 'B'"), {{10, 0, 0}, {0, 2, 0}}), rounding);
  EXPECT_LT(relative_difference(third("a = 9\naround = 'inner'"), {{10, 0, 0}, {0, 1.25, 0}}),
            rounding);
  EXPECT_LT(relative_difference(third("z = 2\naround = 'B'"), {{4, 0, 2}, {0, 1, 0}}), rounding);
  EXPECT_THAT(
      sweep_of(binary + "[[body]]\na = 9\naround = 'inner'\n[[body]]\nx = 7").plan().primaries,
      ElementsAre(no_primary, 0, inner_primary, 0));
}

TEST(Bodies, EverySizeAndAnomalyGivesTheSameOrbit) {
  // a = 4 and e = 0.5 at E = 60 degrees, where f = 90 degrees, r = 3 and the period is 16 pi.
  const Cartesian expected = {{0, 3, 0}, {-1 / std::sqrt(3.0), 0.5 / std::sqrt(3.0), 0}};
  for (const char* size : {"a = 4", "q = 2", "period = '16 * pi'"}) {
    for (const char* phase :
         {"true_anomaly = 90", "mean_anomaly = 'degrees(pi/3 - sqrt(3)/4) - 360'",
          "time_since_peri = '8 * (pi/3 - sqrt(3)/4) + 16 * pi'"}) {
      const Sweep sweep = sweep_of(star + "[[body]]\ne = 0.5\n" + size + "\n" + phase);
      EXPECT_LT(relative_difference(state_of(sweep, 1), expected), rounding) << size << phase;
    }
  }
}

TEST(Bodies, CenterMovesTestParticlesToo) {
  const Sweep sweep = sweep_of("[system]\ncenter = true\n" + binary + "[[body]]\nx = 10");
  EXPECT_LT(relative_difference(state_of(sweep, 0), {{-1, 0, 0}, {0, -0.25, 0}}), rounding);
  EXPECT_LT(relative_difference(state_of(sweep, 2), {{9, 0, 0}, {0, -0.25, 0}}), rounding);
  EXPECT_TRUE(sweep.plan().has_massless);
  EXPECT_FALSE(sweep_of(binary).plan().has_massless);
  EXPECT_TRUE(sweep_of(binary, {"body.B.m={values=[1, 0, 2]}"}).plan().has_massless);
}

TEST(Bodies, CountedOnesDrawTheirOwnValuesAndKnowTheirIndex) {
  const Sweep sweep = sweep_of(
      "[[body]]\nname = 'p'\ncount = 2\nx = '10 + index'\n"
      "y = { uniform = [0, 1] }\n[[body]]\nz = 1\naround = 'p_1'");
  EXPECT_THAT(sweep.plan().body_names, ElementsAre("p_0", "p_1", "body1"));
  EXPECT_NE(state_of(sweep, 0).position[1], state_of(sweep, 1).position[1]);
  EXPECT_THAT(values_of_key(sweep, "p_1.y"), ElementsAre(state_of(sweep, 1).position[1]));
  EXPECT_EQ(state_of(sweep, 2).position[0], 11);
}

TEST(Bodies, OneBadDrawAmongManyParticlesCostsOnlyThatParticle) {
  const Sweep sweep = sweep_of("[system]\ncenter = true\n" + star +
                               "[[body]]\ncount = 100000\na = 1\ne = { rayleigh = 0.25 }");
  const Members members = all_members(sweep).members;
  int marked = 0;
  for (std::size_t body = 0; body <= 100000; ++body) {
    marked += std::isnan(members.position[3 * body].hi) ? 1 : 0;
  }
  const double expected = 1e5 * std::exp(-8.0);  // The tail of the law beyond e = 1.
  EXPECT_NEAR(marked, expected, 4 * std::sqrt(expected));
  EXPECT_TRUE(sweep.plan().varying.empty());
}

TEST(Bodies, AreKnownToBeMasslessHoweverRarely) {
  const auto has_massless = [](const std::string& mass) {
    return sweep_of("[ensemble]\nsamples = 1e5\n[parameters]\nu = { uniform = [0, 1] }\n" + star +
                    "[[body]]\na = 9\ne = 'u / 2'\nm = " + mass)
        .plan()
        .has_massless;
  };
  EXPECT_TRUE(has_massless("'u > 1e-5 ? 1e-3 : 0'"));
  EXPECT_TRUE(has_massless("'1e-3 * ceil(u - 1e-5)'"));
  EXPECT_TRUE(has_massless("'1e-9 * floor(1e5 * u)'"));
  EXPECT_FALSE(has_massless("'1e-3 * sqrt(u) / 10^u'"));
  EXPECT_FALSE(has_massless("{ log_uniform = [1e-6, 1e-3] }"));
}

TEST(Bodies, OfLongArraysKeepTheirOwnValues) {
  constexpr std::size_t bodies = 3000;
  InitialStates states;
  states.members = 2;
  std::vector<double> mass(2 * bodies);
  std::vector<double> position(6 * bodies);
  for (std::size_t body = 0; body < bodies; ++body) {
    states.names.push_back("p" + std::to_string(body));
  }
  for (std::size_t i = 0; i < position.size(); ++i) {
    position[i] = static_cast<double>(i % 7 == 0 ? i : i % (3 * bodies));  // Some vary, some not.
  }
  mass[0] = mass[bodies] = mass[bodies + 2500] = 1e-9;
  states.mass = mass;
  states.position = states.velocity = position;
  const Members members = all_members(sweep_of_states(states, one_step)).members;
  EXPECT_EQ(members.mass, std::vector<Wide>(mass.begin(), mass.end()));
  EXPECT_EQ(members.position, std::vector<Wide>(position.begin(), position.end()));
  EXPECT_EQ(members.velocity, members.position);
}

TEST(Bodies, OfALongTableKeepTheirLines) {
  std::string table = "name,m,a,e,mean_anomaly\nSun,1,0,0,0\n";
  for (int row = 1; row <= 1500; ++row) {
    table += std::to_string(row) + ",0," + std::to_string(row) + ",0.5,0\n";
  }
  EXPECT_NEAR(state_of(table_sweep(table), 1400).position[0], 700, 700 * rounding);
  EXPECT_REFUSED(table_sweep(replaced(table, ",1400,0.5", ",1400,1.5")),
                 "t.csv:1402: body '1400' has a = 1400 and e = 1.5");
}

TEST(Bodies, CoincideOnlyIfMasslessOrSoftened) {
  const std::string pair = star + "[[body]]\nname = 'b'\na = 1\n[[body]]\nname = 'c'\na = 1\n";
  EXPECT_TRUE(sweep_of(pair).plan().warnings.empty());
  EXPECT_REFUSED(sweep_of(pair, {"body.b.m=1e-3"}),
                 "run.toml:7: bodies 'b' and 'c' are at the same point");
  EXPECT_REFUSED(sweep_of(pair + "[[cluster]]\nn = 30", {"body.b.m=1", "body.c.m=1"}),
                 "'b' and 'c'");
  EXPECT_TRUE(sweep_of(pair, {"body.b.m=1", "system.softening=0.1"}).plan().warnings.empty());

  const Members some =
      all_members(sweep_of(pair, {"body.b.m=1", "body.c.a={values=[1, 2]}"})).members;
  EXPECT_TRUE(std::isnan(state_of(some, 0).position[0]));
  EXPECT_EQ(state_of(some, 5).position[0], 2);
}

TEST(Bodies, ARadiusTurnsCollisionsOn) {
  const Sweep sweep = sweep_of(binary, {"body.B.radius=0.25"});
  EXPECT_TRUE(sweep.plan().problem.stops.collision && sweep.plan().problem.least_separation);
  EXPECT_THAT(all_members(sweep).members.radius, ElementsAre(0, 0.25));
  EXPECT_TRUE(all_members(sweep_of(binary, {"body.B.radius=0"})).members.radius.empty());
}

TEST(Cluster, IsAPlummerSphereInHenonsUnits) {
  constexpr std::size_t stars = 40000;
  const Members members = all_members(sweep_of("[[cluster]]\nn = 40000")).members;
  std::vector<double> radii;
  double kinetic = 0;
  double radial = 0;
  double momentum = 0;
  for (std::size_t i = 0; i < stars; ++i) {
    const Cartesian s = state_of(members, i);
    radii.push_back(length(s.position));
    kinetic += members.mass[i].hi * std::pow(length(s.velocity), 2) / 2;
    const double along =
        std::inner_product(s.position.begin(), s.position.end(), s.velocity.begin(), 0.0);
    radial += members.mass[i].hi * std::pow(along / radii.back(), 2) / 2;
    momentum += members.mass[i].hi * s.velocity[0];
  }
  std::nth_element(radii.begin(), radii.begin() + stars / 2, radii.end());
  // Four standard errors: each of these scatters by at most 1.6 / sqrt(n) of its value.
  const double noise = 4 * 1.6 / std::sqrt(stars);
  EXPECT_NEAR(radii[stars / 2] / 0.76857, 1, noise);
  EXPECT_NEAR(kinetic / 0.25, 1, noise);
  EXPECT_NEAR(3 * radial / kinetic, 1, noise);
  EXPECT_NEAR(momentum, 0, rounding);
}

TEST(Cluster, ScalesMovesAndDiffersBetweenMembers) {
  const std::string text =
      "[ensemble]\nsamples = 2\n[[cluster]]\nname = 's'\nn = 8\nscale_radius = 1";
  const Members unit = all_members(sweep_of(text)).members;
  const Members scaled = all_members(sweep_of(text, {"cluster.s.scale_radius=2", "cluster.s.m=6",
                                                     "system.G=3", "cluster.s.x=5"}))
                             .members;
  EXPECT_NEAR(state_of(scaled, 3).position[0], 5 + 2 * state_of(unit, 3).position[0], rounding);
  EXPECT_NEAR(state_of(scaled, 3).velocity[1], 3 * state_of(unit, 3).velocity[1], rounding);
  EXPECT_EQ(scaled.mass[3].hi, 0.75);
  EXPECT_NE(state_of(unit, 3).position, state_of(unit, 11).position);
}

}  // namespace
}  // namespace kickdrift::sweeps
