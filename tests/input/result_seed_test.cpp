#include "formulas/algebra.hpp"
#include "input/files.hpp"
#include "kickdrift/backend.hpp"
#include "kickdrift/states.hpp"
#include "output/blocks.hpp"
#include "output/result_writer.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;

/// Runs the sweep and stores it. With `as_in_0_1` it lacks the radii, as that version's files do.
Outcomes store(const Sweep& sweep, const std::filesystem::path& path, bool as_in_0_1 = false) {
  const SweepPlan& plan = sweep.plan();
  const Batch batch = all_members(sweep);
  Outcomes outcomes =
      integrate(*make_reference_backend({.threads = 1}), plan.problem, batch.members);
  Layout layout = layout_for(plan, {});
  ResultHeader header = header_for(plan, {});
  if (as_in_0_1) {
    std::erase_if(layout.columns, [](const Column& one) { return one.name == "body_radius"; });
    header.version = "0.1.0";
  }
  create_result(path, header, layout, {plan.body_names, plan.primaries, plan.axes});
  const ResultWriter writer(path, layout);
  writer.write_scales({}, {});
  const BatchColumns columns{plan, layout, batch};
  for (const auto& blocks :
       {columns.initial(), columns.final(outcomes), {columns.status(outcomes)}}) {
    for (const Block& block : blocks) {
      if (layout.find(block.column) != nullptr) {
        writer.write(block);
      }
    }
  }
  return outcomes;
}

/// Four members: 0 and 2 stay bound, and 1 and 3 escape.
class ResultSeeding : public testing::Test {
 protected:
  Sweep seeded(const std::string& keys, const std::string& rest = "") const {
    return Sweep::from_text(
        "[ensemble]\nfrom = { file = 'old.h5'" + keys + " }\n" + rest + one_step,
        folder_ / "run.toml");
  }

  Folder folder_;
  Sweep source_ = sweep_of(star + R"(
[[body]]
name = "b"
m = { values = [0.25, 0.5] }
x = 1
vy = { values = [1, 9] }
[[body]]
name = "c"
m = 0.125
around = "inner"
a = 4
[integrate]
dt = 0.01
t_end = 2
precision = "double-double"
[stop]
escape = 8
[output]
elements = true
)");
  Batch batch_ = all_members(source_);
  Outcomes outcomes_ = store(source_, folder_ / "old.h5");
};

TEST_F(ResultSeeding, ChoosesOrWarnsOfSuspectMembers) {
  std::vector<std::byte> bits(4);
  bits[2] = std::byte{suspect::energy};
  ResultWriter(folder_ / "old.h5", layout_for(source_.plan(), {})).write({"suspect", 0, 0, bits});
  EXPECT_THAT(seeded(", suspect = true").plan().axes.at(0).values, ElementsAre(2));
  EXPECT_THAT(seeded(", suspect = false").plan().axes.at(0).values, ElementsAre(0, 1, 3));
  const auto warning =
      testing::Contains(testing::HasSubstr("1 of the 4 chosen members are suspect"));
  EXPECT_THAT(seeded(", state = 'final'").plan().warnings, warning);
  EXPECT_THAT(seeded("").plan().warnings, testing::Not(warning));
}

TEST_F(ResultSeeding, TakesTheInitialStatesOfTheListedMembers) {
  const Sweep sweep = seeded(", members = [3, 0]");
  const Members members = all_members(sweep).members;
  EXPECT_EQ(sweep.plan().body_names, source_.plan().body_names);
  EXPECT_EQ(sweep.plan().primaries, source_.plan().primaries);
  EXPECT_THAT(sweep.plan().axes.at(0).values, ElementsAre(3, 0));
  EXPECT_THAT(members.mass, ElementsAre(1, 0.5, 0.125, 1, 0.25, 0.125));
  EXPECT_EQ(relative_difference(state_of(members, 2), state_of(batch_.members, 11)), 0);
  EXPECT_EQ(relative_difference(state_of(members, 5), state_of(batch_.members, 2)), 0);
  EXPECT_THAT(values_of_key(sweep, "source_b_vy"), ElementsAre(9, 1));
  EXPECT_NE(sweep.plan().inputs.at(0).checksum,
            seeded(", members = [3, 1]").plan().inputs.at(0).checksum);
}

TEST_F(ResultSeeding, PicksMembersByStatusAndGoesOnFromTheirEnds) {
  const Sweep finished = seeded(", status = 'finished', state = 'final'");
  EXPECT_THAT(values_of_key(finished, "source_member"), ElementsAre(0, 2));
  EXPECT_EQ(all_members(finished).members.position.back(), outcomes_.final_state.position[26]);
  EXPECT_EQ(all_members(finished).members.position[15], outcomes_.final_state.position[24]);
  EXPECT_THAT(finished.plan().warnings, testing::Not(has_warning("different times")));
  EXPECT_THAT(seeded(", state = 'final'").plan().warnings, has_warning("ended at different times"));
}

TEST_F(ResultSeeding, LetsTheRunFileChangeItsBodies) {
  const Sweep sweep = seeded(", status = ['escape']", "[[body]]\nname = 'b'\nm = '2 * source_b_m'");
  EXPECT_THAT(values_of_key(sweep, "b.m"), ElementsAre(0.5, 1));
  EXPECT_EQ(state_of(sweep, 1).velocity[1], 9);
}

TEST_F(ResultSeeding, RefusesWhatTheResultCannotGive) {
  EXPECT_REFUSED(seeded(", members = [4]"), "run.toml:2: the result does not hold member 4");
  EXPECT_REFUSED(seeded(", status = 'collision'"), "no member");
  EXPECT_REFUSED(seeded("", "[system]\nunits = 'si'"), "the result has G = 1");
  folder_.write("old.h5", "not a result");
  EXPECT_REFUSED(seeded(""), "old.h5");
}

class Inheriting : public testing::Test {
 protected:
  Sweep read(const std::string& text) const {
    return Sweep::from_text(text + "\n[integrate]\ndt = 0.001\nt_end = 0.001",
                            folder_ / "run.toml");
  }

  Sweep from(const std::string& file, const std::string& keys = "",
             const std::string& rest = "") const {
    return read("[ensemble]\nfrom = { file = '" + file + "'" + keys + " }\n" + rest);
  }

  Folder folder_;
};

TEST_F(Inheriting, CarriesThePhysicsThroughAChain) {
  const Sweep first = read(R"(
system = { G = "2 * pi", gr = true, c = "light", softening = { values = [0.01, 0.02, 0.03] } }
parameters = { light = 333.3 }
body = [{ m = 1, radius = 0.25 }, { count = 40, a = "1 + index", radius = { uniform = [0, 0.1] } }]
)");
  store(first, folder_ / "1.h5");
  store(from("1.h5", ", members = [2, 1], state = 'final'"), folder_ / "2.h5");
  const Sweep third = from("2.h5", ", members = [0]");
  const Members members = all_members(third).members;
  EXPECT_THAT(third.plan().warnings, testing::IsEmpty());
  EXPECT_EQ(third.plan().problem.light_speed, first.plan().problem.light_speed);
  EXPECT_NEAR(third.plan().problem.gravitational_constant.lo, 0, 1e-32);  // Of 113-bit reading.
  EXPECT_EQ(third.plan().problem.gravitational_constant.hi, 2 * std::acos(-1.0));
  EXPECT_EQ(members.softening.at(0).hi, 0.03);
  EXPECT_EQ(members.radius, first.generate(std::vector<std::uint64_t>{2}).members.radius);

  const Sweep plain = from("2.h5", ", radii = false", "[system]\ngr = false\nsoftening = 0");
  EXPECT_EQ(plain.plan().problem.light_speed, Wide());
  EXPECT_FALSE(plain.plan().problem.stops.collision);
  EXPECT_THAT(all_members(plain).members.softening, ElementsAre(0, 0));
}

TEST_F(Inheriting, CarriesOblatenessUnlessToldNotTo) {
  store(read(R"(
parameters = { size = 0.5 }
body = [{ m = 1 }, { name = "planet", m = 0.1, a = 9 }, { a = 2, around = "planet" }]
[[force]]
kind = "oblateness"
source = "planet"
j2 = { values = [0.1, 0.2] }
radius = "2 * size"
axis = [{ values = [0, 3] }, 0, 4]
)"),
        folder_ / "1.h5");
  store(from("1.h5", ", members = [3, 0]"), folder_ / "2.h5");
  const Sweep third = from("2.h5", ", members = [0]");
  EXPECT_EQ(third.plan().problem.forces.at(0).source, 1);
  EXPECT_THAT(all_members(third).members.force_numbers, ElementsAre(0.2, 3));
  EXPECT_TRUE(third.plan().problem.forces[0].values.at("axis_z")->is(4.0));
  const Sweep without = read("force = []\n[ensemble]\nfrom = { file = '2.h5' }");
  EXPECT_THAT(without.plan().problem.forces, testing::IsEmpty());
  const Sweep again =
      Sweep::from_text(without.plan().run_file, folder_ / "run.toml", {"integrate.dt=1e-4"});
  EXPECT_THAT(again.plan().run_file, testing::HasSubstr("force = []"));
}

TEST_F(Inheriting, CarriesUnitsAndModels) {
  store(read("system = { units = 'si', gr = true }\n" + star), folder_ / "si.h5");
  EXPECT_EQ(from("si.h5").plan().units, "si");
  EXPECT_EQ(from("si.h5").plan().problem.light_speed.hi, 299792458);
  store(read("body = [{ x = 0.1 }]\n[system]\nmodel = 'sector-bend'\nform = 'matrix-kick'\n"
             "rho = '3 / 2'\nsextupole = { values = [3, 4] }"),
        folder_ / "bend.h5");
  EXPECT_THAT(
      all_members(from("bend.h5", ", members = [1]", "[system]\nbeta0 = 0.5")).members.parameters,
      ElementsAre(1.5, 0.5, 0, 4, 2));
}

TEST_F(Inheriting, AsksForTheTimeWhereTheModelDependsOnIt) {
  store(read("system = { model = 'restricted-three-body' }\nbody = [{ x = 3 }]"), folder_ / "1.h5");
  EXPECT_THAT(from("1.h5", ", state = 'final'").plan().warnings, has_warning("t_start = 0.001"));
  EXPECT_THAT(from("1.h5").plan().warnings, testing::IsEmpty());
}

TEST_F(Inheriting, RecoversRadiiThatWereNotStored) {
  folder_.write("t.csv", "m,radius,x,y,vx,vy\n1,0.125,0,0,0,0\n0,0.0625,2,0,0,0.7\n");
  store(
      read("system = { bodies = 't.csv' }\nbody = [{ a = 5, radius = { values = [0.5, 0.25] } }]"),
      folder_ / "old.h5", true);
  EXPECT_THAT(all_members(from("old.h5", ", members = [1]")).members.radius,
              ElementsAre(0.125, 0.0625, 0.25));
  folder_.write("t.csv", "m,radius,x,y,vx,vy\n1,0.5,0,0,0,0\n0,0.5,2,0,0,0.7\n");
  EXPECT_THAT(from("old.h5").plan().warnings, has_warning("does not store its bodies' radii"));
  EXPECT_THAT(from("old.h5", ", radii = false").plan().warnings, testing::IsEmpty());
}

TEST_F(Inheriting, TakesTheRadiiOfArraysOrSaysThatItCannot) {
  const std::vector<double> ones = {1, 1};
  const std::vector<double> zeros = {0, 0};
  const std::vector<double> position = {0, 0, 0, 9, 0, 0};
  const std::vector<double> velocity = {0, 0, 0, 0, 0.5, 0};
  const auto stored = [&](const std::vector<double>& radius, bool as_in_0_1) {
    const std::string name = std::to_string(radius[0] + (as_in_0_1 ? 2 : 0)) + ".h5";
    store(sweep_of_states({1, {"A", "B"}, ones, radius, position, velocity},
                          "output = { least_separation = true }" + one_step),
          folder_ / name, as_in_0_1);
    return from(name);
  };
  EXPECT_EQ(all_members(stored(ones, false)).members.radius, ones);
  EXPECT_THAT(stored(ones, true).plan().warnings, has_warning("does not store"));
  EXPECT_THAT(stored(zeros, true).plan().warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace kickdrift::sweeps
