// One member, one answer: every way of running it gives the bits of one thread on the best target.

#include <fmt/core.h>

#include <numeric>
#include <set>

#include "backends/fixtures.hpp"

namespace kickdrift::testing_backends {
namespace {

class Identity : public OnBackend {
 protected:
  Outcomes expect_same(const Case& c) {
    Outcomes expected = integrate(*make_backend("cpu"), c.problem, c.members);
    EXPECT_TRUE(same_bits(run(c), expected))
        << c.problem.scheme.name << ", " << c.problem.bodies << " bodies, split "
        << static_cast<int>(c.problem.split) << ", precision "
        << static_cast<int>(c.problem.precision);
    return expected;
  }
};

/// Softened triples that fly apart at different times.
Case chaotic_triples(int members) {
  return from_run_file(fmt::format(R"(
    system = {{softening = 0.05}}
    ensemble = {{samples = {}}}
    body = [{{m = 3, x = {{uniform = [0.5, 1]}}, y = 1.5, vx = {{uniform = [0, 3]}}}},
            {{m = 4, x = -1, y = -0.5}}, {{m = 5, x = 0.5, y = -0.5, vz = 0.1}}]
    integrate = {{scheme = "chin-4c", dt = 0.02, t_end = 2.51}}
    stop = {{escape = 3}})",
                                   members));
}

Case cluster(int bodies, int members, int steps) {
  return from_run_file(fmt::format(R"(
    system = {{softening = 0.05}}
    ensemble = {{samples = {}}}
    cluster = [{{n = {}}}]
    integrate = {{dt = 0.015625, t_end = {}}})",
                                   members, bodies, steps * 0.015625));
}

Case crowded_planets(int particles, int members) {
  return from_run_file(fmt::format(R"(
    ensemble = {{samples = {}}}
    body = [{{m = 1, radius = 0.05}}, {{m = 3e-3, a = 1, mean_anomaly = {{uniform = [0, 360]}}}},
            {{count = {}, a = {{uniform = [0.9, 2]}}, e = {{uniform = [0, 0.99]}}, peri = {{uniform = [0, 360]}}, mean_anomaly = {{uniform = [0, 360]}}}},
            {{m = 3e-3, a = {{uniform = [1.1, 1.6]}}, e = 0.1, mean_anomaly = {{uniform = [0, 360]}}}}]
    integrate = {{split = "kepler", dt = 0.2, t_end = 5.1}}
    stop = {{escape = 3, encounter_hill = 1}})",
                                   members, particles));
}

TEST_P(Identity, AChaoticSweepWhoseMembersStopAtDifferentTimes) {
  for (const int members : {1, 31, 33, 1000}) {
    const Outcomes result = expect_same(chaotic_triples(members));
    std::set<double> times;
    for (const Outcome& outcome : result.members) {
      times.insert(outcome.final_time);
    }
    EXPECT_GT(times.size(), std::min(members / 10, 20));
  }
}

TEST_P(Identity, AMemberDoesNotDependOnItsBatch) {
  for (const Case& all : {chaotic_triples(70), crowded_planets(2, 70)}) {
    const Outcomes expected = integrate(*make_backend("cpu"), all.problem, all.members);
    for (const std::vector<std::size_t>& batch : {std::vector<std::size_t>{69}, {5, 40, 3}}) {
      const Outcomes found = run(subset(all, batch));
      for (std::size_t i = 0; i < batch.size(); ++i) {
        EXPECT_EQ(bits_of(found, i), bits_of(expected, batch[i]));
      }
    }
  }
}

TEST_P(Identity, EveryScheme) {
  for (const Scheme& scheme : schemes()) {
    for (Case c : {chaotic_triples(3), cluster(6, 1, 3)}) {
      c.problem.scheme = scheme;
      c.problem.t_end = 0.05;
      expect_same(c);
    }
  }
}

TEST_P(Identity, EverySplitAndPrecisionWithStopsAndMasslessBodies) {
  const Case planets = crowded_planets(2, 12);
  for (const Precision precision :
       {Precision::single, Precision::double_, Precision::double_double}) {
    for (Case c :
         {with_scheme(planets, "chin-4a"), with_scheme(planets, "saba-2", Split::kepler),
          with_scheme(planets, "leapfrog", Split::regularized), regularized(planets, 1e-5)}) {
      c.problem.precision = precision;
      c.problem.t_end = precision == Precision::double_double ? 1.1 : 5.1;
      expect_same(c);
      expect_same(subset(c, {1}));
    }
  }
}

TEST_P(Identity, EveryKernelWithAThreadPerMember) {
  for (const Split split : {Split::kinetic, Split::kepler}) {
    for (const char* scheme : {"leapfrog", "chin-4a"}) {
      for (const int bodies : {2, 3, 4, 5}) {
        Case c = with_scheme(cluster(bodies, 4, 5), scheme, split);
        c.members.mass[bodies - 1] = 0;
        c.members.softening[1] = 0;
        c.problem.stops.escape = 2;
        expect_same(c);
        c.problem.megno = true;
        expect_same(c);
        c.problem.megno = false;
        c.problem.precision = Precision::single;
        expect_same(c);
      }
    }
  }
}

TEST_P(Identity, EveryKernelForThreeMassiveBodies) {
  Case triples = chaotic_triples(19);
  triples.problem.stops.encounter = 0.3;
  expect_same(with_scheme(chaotic_triples(19), "forest-ruth"));
  expect_same(with_scheme(triples, "saba-2", Split::kepler));
  expect_same(regularized(triples, 1e-8));
}

TEST_P(Identity, TheRarerOptions) {
  for (const Split split : {Split::kinetic, Split::kepler, Split::regularized}) {
    Case c = with_scheme(crowded_planets(1, 6), "forest-ruth", split);
    c.problem.light_speed = 30;
    c.problem.stops.energy_error = 1e-3;
    c.problem.compensated = false;
    expect_same(c);
    c.problem.megno = true;
    c.problem.stops.megno = 1.5;
    expect_same(c);
  }
}

TEST_P(Identity, MidSizeAndLargeSystems) {
  const auto reference = make_backend("reference");
  for (const int bodies : {6, 9, 17, 32, 33, 100, 257, 1000}) {
    for (const char* scheme : {"leapfrog", "chin-4a"}) {
      const Case c = with_scheme(cluster(bodies, bodies < 1000 ? 2 : 1,
                                         bodies < 100    ? 8
                                         : bodies < 1000 ? 2
                                                         : 1),
                                 scheme);
      const Outcomes found = expect_same(c);
      const Outcomes expected = integrate(*reference, c.problem, c.members);
      // Rounding, for bodies as far out as 40.
      EXPECT_LT(position_error(found.final_state, expected.final_state), 1e-14) << bodies;
      EXPECT_LT(velocity_error(found.final_state, expected.final_state), 1e-14) << bodies;
      EXPECT_NEAR(found.members[0].energy_error, expected.members[0].energy_error, 1e-14);
    }
  }
  expect_same(with_scheme(cluster(33, 2, 3), "chin-4c", Split::kepler));
  expect_same(regularized(cluster(17, 2, 3), 1e-8));
}

TEST_P(Identity, ALargeSystemWithMasslessBodiesInEachPrecision) {
  Case c = with_scheme(cluster(300, 2, 1), "velocity-verlet");
  c.problem.t_end = 0.02;
  std::fill_n(c.members.mass.begin() + 5, 40, Wide(0));
  for (const Precision precision :
       {Precision::single, Precision::double_, Precision::double_double}) {
    c.problem.precision = precision;
    expect_same(precision == Precision::double_double ? subset(c, {0}) : c);
  }
}

TEST_P(Identity, ManyMasslessBodiesThatStopAlone) {
  const Case c = crowded_planets(1200, 3);
  const Outcomes result = expect_same(c);
  const std::set<Status> statuses(result.body_status.begin(), result.body_status.end());
  EXPECT_EQ(statuses,
            (std::set{Status::finished, Status::escape, Status::encounter, Status::collision}));
}

std::vector<std::string> other_ways() {
  std::vector<std::string> names = simd_targets();
  names.front() = "two_threads";
  names.insert(names.end(), {"cuda", "cuda_compiled"});
  return names;
}

INSTANTIATE_ON(Identity, other_ways());

}  // namespace
}  // namespace kickdrift::testing_backends
