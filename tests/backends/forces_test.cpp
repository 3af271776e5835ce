// What every kind of force must do, for each in the registry.

#include <fmt/core.h>

#include "backends/fixtures.hpp"
#include "components/component.hpp"
#include "components/force_model.hpp"
#include "kickdrift/error.hpp"

namespace kickdrift::testing_backends {
namespace {

struct ForceSample {
  std::string kind;
  std::string keys;
  bool keeps_momentum = false;
  bool keeps_energy = false;
  bool keeps_spin = false;

  std::string text() const {
    return fmt::format("{{kind = '{}'{}{}}}", kind, keys.empty() ? "" : ", ", keys);
  }
};

/// Strong enough to move the bodies of `planets` by 1e-4 or more.
const std::vector<ForceSample> force_samples = {
    {"oblateness", "j2 = 0.05, j4 = -0.02, radius = 0.7, axis = [1, 0, 3]", true, true},
    {"oblateness", "source = 'b', j2 = 0.3, radius = 0.5, axis = [0, 2, 1]", true, true},
    {"post-newtonian", "terms = [1, 2, 2.5]", true},
    {"post-newtonian", "form = 'complete'"},
    {"migration", "on = ['b', 'c'], tau_a = -90, tau_e = '-20 * exp(t / 9)', tau_inc = -30", true},
    {"migration", "tau_e = '-20 * (1 + 1 / a^2) * (1 + e^2 + inc / 90 + m) * r'", true, false,
     true},
    {"tide", "on = 'b', k2 = 0.5, radius = 0.4, lag = 0.3, spin = [0.1, 0, 1]", true},
    {"tide", "on = 'star', k2 = 2, radius = 0.8", true, true, true},
    {"radiation", "beta = '0.2 + t / 50'"},
    {"nongravitational", "a1 = 0.01, a2 = 0.004, a3 = -0.01"},
    {"mass-loss", "on = 'star', m = '1 / (1 + t / 20)'"},
    {"mass-loss", "on = 'b', m = '0.05 * exp(-t / 3)'"},
    {"milky-way", "", false, true},
    {"potential", "formula = '0.02 * log(1 + r^2)'", false, true, true},
    {"potential",
     "source = 'b', formula = '0.02 * sin(x) * atan(y / 2) + (z > 9 ? sqrt(z - 9) : 0)'", true,
     true},
    {"acceleration", "ax = '0.02 * cos(t) * y', az = '-0.03 * z * (1 + m)'"},
    {"acceleration", "source = 'star', ax = '-0.02 * vx * r', ay = '0.05 * vz', az = '-0.05 * vy'",
     true}};

/// In a moving frame. The Milky Way's thin disc would need shorter steps, so they stay above it.
Case planets(const std::string& forces, const std::string& method, bool has_dust = true,
             const std::string& more = "") {
  const bool is_in_galaxy = forces.find("milky-way") != std::string::npos;
  return from_run_file(fmt::format(R"(
    system = {{c = 12}}
    body = [{{name = "star", m = 1, vy = 0.1, z = {}}}, {}
            {{name = "b", m = 0.05, a = 1.5, e = 0.2, inc = 20, mean_anomaly = 200}},
            {{name = "c", m = 0.01, a = 4, e = 0.1, inc = 70, mean_anomaly = {{uniform = [10, 11]}}}}]
    force = [{}]
    integrate = {{{}, t_end = 4}}
    {})",
                                   is_in_galaxy ? 9 : 0.3,
                                   has_dust ? "{name = 'dust', a = 2.6, e = 0.1, inc = 50}," : "",
                                   forces, method, more));
}

States converged(const std::string& forces) {
  const Case c = planets(forces, "tolerance = 1e-15, scheme = 'multi-product-12'");
  return integrate(*make_backend("reference"), c.problem, c.members).final_state;
}

Outcomes on(const std::string& backend, const Case& c) {
  return integrate(*make_backend(backend), c.problem, c.members);
}

class EachForce : public ::testing::TestWithParam<std::size_t> {
 protected:
  const ForceSample& sample_ = force_samples[GetParam()];
  const std::string force_ = sample_.text();
};

INSTANTIATE_TEST_SUITE_P(Of, EachForce, ::testing::Range(std::size_t{0}, force_samples.size()));

TEST(ForceSamples, CoverTheRegistry) {
  for (const std::string& kind : components::force_kinds()) {
    EXPECT_GT(std::ranges::count(force_samples, kind, &ForceSample::kind), 0) << kind;
  }
}

TEST_P(EachForce, TakesTheStepsOfTheReference) {
  for (const char* method :
       {"scheme = 'velocity-verlet'", "scheme = 'chin-4a'", "scheme = 'chin-4a-prime'",
        "scheme = 'multi-product-6'", "split = 'kepler'", "split = 'kepler', corrector = 3",
        "split = 'kepler', scheme = 'chin-4c'"}) {
    for (const bool has_dust : {true, false}) {
      const Case c = planets(force_, method + std::string(", dt = 0.3"), has_dust);
      // A thousand roundings.
      EXPECT_LT(position_error(on("cpu", c).final_state, on("reference", c).final_state), 1e-13)
          << force_ << method;
    }
  }
}

TEST_P(EachForce, WorksInEveryPrecision) {
  const auto exact = make_reference_backend({.threads = 1, .quadruple = true});
  for (const char* method : {"scheme = 'chin-4c'", "split = 'kepler', scheme = 'chin-4c'",
                             "scheme = 'multi-product-4'"}) {
    Case c = planets(force_, method + std::string(", dt = 0.5"));
    // A thousand roundings of each. The galaxy is tabulated in double.
    for (const auto& [precision, bound] :
         {std::pair{Precision::single, 1e-4},
          {Precision::double_double, sample_.kind == "milky-way" ? 1e-16 : 1e-27}}) {
      c.problem.precision = precision;
      EXPECT_LT(position_error(on("cpu", c).final_state,
                               integrate(*exact, c.problem, c.members).final_state),
                bound)
          << force_ << method;
    }
  }
}

TEST_P(EachForce, GivesOneOrbitInEverySplit) {
  const States expected = converged(force_);
  EXPECT_GT(position_error(converged(""), expected), 1e-4) << force_;
  for (const auto& [method, bound] :
       {std::pair{"tolerance = 1e-14", 1e-12},
        {"split = 'regularized', tolerance = 1e-14", 1e-12},
        {"split = 'kepler', scheme = 'yoshida-8', dt = 0.04", 1e-11},
        // Of second order: a tenth of gravity, times a twelfth of the squared step.
        {"split = 'hybrid', dt = 0.004", 1e-6},
        {"split = 'hybrid', scheme = 'saba-2', dt = 0.004", 1e-6}}) {
    EXPECT_LT(position_error(on("cpu", planets(force_, method)).final_state, expected), bound)
        << force_ << method;
  }
  EXPECT_LT(
      position_error(on("reference", planets(force_, "split = 'hybrid', dt = 0.02")).final_state,
                     expected),
      2.5e-5);
}

TEST_P(EachForce, LeavesEachSchemeTheOrderThatIsPromised) {
  const States expected = converged(force_);
  for (const char* method :
       {"scheme = 'velocity-verlet'", "scheme = 'leapfrog'", "scheme = 'forest-ruth'",
        "scheme = 'yoshida-6'", "scheme = 'multi-product-6'", "scheme = 'chin-4c'",
        "scheme = 'chin-4a'", "scheme = 'chin-4a-prime'", "scheme = 'takahashi-imada-processed'",
        "scheme = 'blanes-moan-4'", "split = 'kepler'", "split = 'kepler', scheme = 'chin-4c'",
        "split = 'kepler', scheme = 'forest-ruth'",
        "split = 'regularized', scheme = 'forest-ruth'"}) {
    const Case c = planets(force_, method + std::string(", dt = 1"));
    const auto error = [&](int steps) {
      return position_error(on("cpu", with_steps(c, steps)).final_state, expected);
    };
    // The next order is a few per cent at these steps.
    EXPECT_GT(std::log2(error(40) / error(80)), components::order_with_forces(c.problem) - 0.3)
        << force_ << method;
  }
}

TEST_P(EachForce, KeepsWhatItShould) {
  for (const char* backend : {"cpu", "reference"}) {
    const Case c = planets(force_, "tolerance = 1e-14");
    const Outcomes end = on(backend, c);
    double change = 0;
    for (std::size_t i = 0; i < c.problem.bodies; ++i) {
      change += c.members.mass[i].hi *
                (end.final_state.velocity[3 * i].hi - c.members.velocity[3 * i].hi);
    }
    EXPECT_EQ(std::abs(change) < 1e-14, sample_.keeps_momentum) << force_ << change;
    const Outcome& outcome = end.members[0];
    EXPECT_EQ(outcome.suspect, 0);
    if (force_.find("complete") != std::string::npos) {
      continue;  // It keeps both only to the next order in 1 / c.
    }
    // An energy that the reference's orbit keeps is the potential of the reference's force.
    for (const auto& [error, is_kept] : {std::pair{outcome.energy_error, sample_.keeps_energy},
                                         {outcome.angular_momentum_error, sample_.keeps_spin}}) {
      EXPECT_TRUE(is_kept ? error < 1e-12 : std::isnan(error)) << force_ << backend << error;
    }
  }
}

TEST_P(EachForce, IsPartOfTheEnergyStopOrRefusesIt) {
  const auto watched = [&](const char* method) {
    return planets(force_, method, true, "stop = {energy_error = 1e-9}");
  };
  if (!sample_.keeps_energy && force_.find("complete") == std::string::npos) {
    EXPECT_THROW(watched("dt = 0.1"), InputError);
  }
  for (const char* method : {"tolerance = 1e-13", "split = 'regularized', tolerance = 1e-13",
                             "split = 'kepler', scheme = 'yoshida-8', dt = 0.05"}) {
    if (sample_.keeps_energy) {
      EXPECT_EQ(on("cpu", watched(method)).members[0].status, Status::finished) << force_ << method;
    }
  }
}

TEST_P(EachForce, KeepsItsBitsUnderMegno) {
  for (const char* method : {"scheme = 'chin-4c', dt = 0.2", "split = 'kepler', dt = 0.2"}) {
    const Case c = planets(force_, method, false, "output = {megno = true}");
    Case plain = c;
    plain.problem.megno = false;
    const Outcomes end = on("cpu", c);
    EXPECT_EQ(end.final_state.position, on("cpu", plain).final_state.position);
    EXPECT_TRUE(std::isfinite(end.members[0].megno));
  }
}

TEST_P(EachForce, GoesOnAfterAMerger) {
  for (const bool has_dust : {true, false}) {
    const std::size_t b = has_dust ? 2 : 1;
    // `c` is put on its way to hit `b`.
    const auto with = [&](const char* method) {
      Case c = planets(force_, method, has_dust, "stop = {on_collision = 'merge'}");
      c.problem.stops.collision = c.problem.least_separation = true;
      c.members.radius.assign(b, 0);
      c.members.radius.insert(c.members.radius.end(), {0.2, 0.1});
      for (std::size_t k = 3 * b; k < 3 * b + 3; ++k) {
        c.members.position[k + 3] = c.members.position[k].hi + 0.3;
        c.members.velocity[k + 3] = c.members.velocity[k].hi - 0.4;
      }
      return c;
    };
    const Outcomes expected = on("reference", with("tolerance = 1e-14"));
    ASSERT_EQ(expected.body_status[b + 1], Status::collision);
    for (const auto& [method, bound] :
         {std::pair{"split = 'regularized', tolerance = 1e-14", 1e-10},
          {"split = 'kepler', scheme = 'yoshida-8', dt = 0.01", 1e-10},
          {"split = 'hybrid', dt = 0.002", 1e-5}}) {
      const Outcomes end = on("cpu", with(method));
      EXPECT_LT(position_error(end.final_state, expected.final_state), bound) << force_ << method;
      EXPECT_NEAR(end.final_mass[b], expected.final_mass[b], 1e-3 * bound);
      if (sample_.keeps_energy) {
        EXPECT_LT(end.members[0].energy_error, bound) << force_ << method;
      }
    }
  }
}

TEST(Forces, AFormulaThatIsNoisierThanTheToleranceStillEnds) {
  // The sums lose three digits.
  const Case c = from_run_file(R"toml(body = [{x = 1, vy = 1}]
    force = [{kind = "acceleration", ax = "1e3 - (x + 1e3)", ay = "1e3 - (y + 1e3)"}]
    integrate = {tolerance = 1e-14, t_end = 1, max_steps = 1000000})toml");
  const Outcomes end = on("cpu", c);
  EXPECT_EQ(end.members[0].status, Status::finished);
  EXPECT_NEAR(end.final_state.position[0].hi, std::cos(1), 1e-12);  // That noise.
}

class ForceBits : public OnBackend {
 protected:
  void expect_portable_bits(const std::string& forces, const char* method, bool has_dust,
                            bool megno) {
    const Case c =
        planets(forces, method, has_dust,
                fmt::format("ensemble = {{samples = 9}}\noutput = {{megno = {}}}", megno));
    const Outcomes all = run(c);
    EXPECT_TRUE(same_bits(all, on("portable", c))) << forces << method;
    EXPECT_EQ(bits_of(run(subset(c, {7})), 0), bits_of(all, 7)) << forces << method;
  }
};

TEST_P(ForceBits, AreThoseOfThePortableTargetInAnyBatch) {
  if (GetParam() != "cuda_compiled") {
    for (const ForceSample& sample : force_samples) {
      expect_portable_bits(sample.text(), "split = 'kepler', scheme = 'chin-4c', dt = 0.9", false,
                           false);
      expect_portable_bits(sample.text(), "split = 'kepler', dt = 0.9", true, true);
      expect_portable_bits(sample.text(), "scheme = 'chin-4a', dt = 0.9", true, false);
      expect_portable_bits(sample.text(), "split = 'hybrid', dt = 0.2, encounter_tolerance = 1e-5",
                           true, false);
    }
    return;
  }
  // Each kernel takes seconds to compile, so the forces share two.
  for (const std::size_t half : {0, 1}) {
    std::string forces;
    for (std::size_t i = half; i < force_samples.size(); i += 2) {
      forces += fmt::format("{{name = 'f{}', {},", i, force_samples[i].text().substr(1));
    }
    expect_portable_bits(forces,
                         half == 0 ? "split = 'kepler', scheme = 'chin-4c', dt = 0.9"
                                   : "split = 'regularized', dt = 0.9",
                         half == 0, false);
  }
}

INSTANTIATE_ON(ForceBits, (std::vector<std::string>{"cpu", "cuda", "cuda_compiled"}));

}  // namespace
}  // namespace kickdrift::testing_backends
