#include <filesystem>
#include <fstream>

#include "kickdrift/backend.hpp"
#include "support/cases.hpp"
#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

TEST(Examples, AreReadWithNoWarningAndMakeFiniteMembers) {
  int examples = 0;
  for (const auto& entry : std::filesystem::directory_iterator(KICKDRIFT_SOURCE_DIR "/examples")) {
    if (entry.path().extension() != ".toml") {
      continue;
    }
    ++examples;
    const Sweep sweep = Sweep::from_file(entry.path());
    EXPECT_THAT(sweep.plan().warnings, testing::IsEmpty());
    const Members members = all_members(sweep).members;
    for (std::size_t i = 0; i < members.position.size(); ++i) {
      ASSERT_TRUE(std::isfinite(members.position[i].hi + members.velocity[i].hi)) << entry.path();
    }
  }
  EXPECT_GE(examples, 10);
}

TEST(Examples, OfTheManualEarnNoWarning) {
  int run_files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(KICKDRIFT_SOURCE_DIR "/docs")) {
    std::ifstream page(entry.path());
    std::string block;
    for (std::string line; entry.path().extension() == ".md" && std::getline(page, line);) {
      if (line == "```" && block.starts_with("#```toml") &&
          block.find("t_end") != std::string::npos) {
        ++run_files;
        EXPECT_THAT(Sweep::from_text(block, entry.path()).plan().warnings, testing::IsEmpty());
      }
      if (line.starts_with("```")) {
        block = "#";
      }
      block.append(line).push_back('\n');
    }
  }
  EXPECT_GE(run_files, 2);
}

Sweep example(const std::string& name) {
  return Sweep::from_file(KICKDRIFT_SOURCE_DIR "/examples/" + name + ".toml");
}

States end_of(const Sweep& sweep) {
  const auto backend = make_reference_backend({.threads = 1});
  return integrate(*backend, sweep.plan().problem, all_members(sweep).members).final_state;
}

TEST(Examples, ReachThePublishedStates) {
  // The accuracies that the reference back end is held to on the same cases.
  EXPECT_LT(
      cases::position_error(end_of(example("outer-solar-system")), cases::outer_solar_system().end),
      1e-8);
  EXPECT_LT(cases::position_error(end_of(example("figure-eight")), cases::figure_eight().end),
            1e-11);
}

TEST(Examples, ThePythagoreanProblemLeavesItsBinary) {
  const States end = end_of(example("pythagorean"));
  Cartesian binary;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    binary.position[axis] = end.position[6 + axis].hi - end.position[3 + axis].hi;
    binary.velocity[axis] = end.velocity[6 + axis].hi - end.velocity[3 + axis].hi;
  }
  // Errors of 1e-13 grow by 1e8 on the way; the rest is margin.
  EXPECT_NEAR(to_elements(binary, 9).a, 0.552496, 1e-3);
  EXPECT_NEAR(to_elements(binary, 9).e, 0.988699, 1e-3);
}

TEST(Examples, ThatStopAtEncountersAreNotSuspect) {
  for (const char* name : {"five-planets", "megno-map"}) {
    const Sweep sweep = example(name);
    std::vector<std::uint64_t> numbers;
    for (std::uint64_t n = 0; n < sweep.plan().members; n += 13) {
      numbers.push_back(n);
    }
    const Outcomes ends =
        integrate(*make_cpu_backend(), sweep.plan().problem, sweep.generate(numbers).members);
    EXPECT_GT(std::ranges::count(ends.members, Status::encounter, &Outcome::status), 10) << name;
    EXPECT_THAT(ends.members, testing::Each(testing::Field(&Outcome::suspect, 0))) << name;
  }
}

TEST(Examples, NeighboursThatPassAtThriceTheLimitDoNotStopTheReference) {
  const Sweep sweep = example("five-planets");
  Problem problem = sweep.plan().problem;
  problem.max_steps = 600;
  const Members one = sweep.generate(std::vector<std::uint64_t>{42}).members;
  const Outcome end = integrate(*make_reference_backend(), problem, one).members[0];
  EXPECT_GT(end.least_separation, 2 * problem.stops.encounter);
  EXPECT_EQ(end.status, Status::max_steps);
}

TEST(Examples, NeighbouringPlanetsComeAsNearAsInTheReference) {
  const Sweep sweep = example("five-planets");
  Problem problem = sweep.plan().problem;
  problem.max_steps = 2000;
  const Members one = sweep.generate(std::vector<std::uint64_t>{837}).members;
  const double expected =
      integrate(*make_reference_backend(), problem, one).members[0].least_separation;
  // The cubic between samples is good to some 4e-4 here. A floor from one sample's speed gave 5e-3.
  EXPECT_NEAR(integrate(*make_cpu_backend(), problem, one).members[0].least_separation, expected,
              1e-3 * expected);
}

}  // namespace
}  // namespace kickdrift::sweeps
