#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "output/result_reader.hpp"
#include "output/result_writer.hpp"
#include "output/written.hpp"
#include "support/refusal.hpp"

namespace kickdrift::results {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

TEST(Contents, AreWhatTheBackEndGivesForOneBatch) {
  const Written result(triples, {"output.megno=true"});
  std::vector<std::uint64_t> numbers(40);
  std::iota(numbers.begin(), numbers.end(), 0);
  const Members members = result.sweep.generate(numbers).members;
  const Outcomes outcomes = integrate(*make_cpu_backend(), result.sweep.plan().problem, members);

  const auto expect_field = [&](const std::string& dataset, auto field) {
    std::vector<double> expected;
    for (const Outcome& outcome : outcomes.members) {
      expected.push_back(static_cast<double>(outcome.*field));
    }
    EXPECT_EQ(result[dataset], expected) << dataset;
  };
  expect_field("status", &Outcome::status);
  expect_field("final_time", &Outcome::final_time);
  expect_field("steps", &Outcome::steps);
  expect_field("stop_body", &Outcome::stop_body);
  expect_field("stop_partner", &Outcome::stop_partner);
  expect_field("energy_error", &Outcome::energy_error);
  expect_field("angular_momentum_error", &Outcome::angular_momentum_error);
  expect_field("megno", &Outcome::megno);
  expect_field("lyapunov", &Outcome::lyapunov);
  expect_field("suspect", &Outcome::suspect);
  expect_field("least_separation", &Outcome::least_separation);

  const auto expect_array = [&](const std::string& dataset, const std::vector<Wide>& wide) {
    std::vector<double> expected(wide.size());
    std::transform(wide.begin(), wide.end(), expected.begin(), [](Wide x) { return x.hi; });
    EXPECT_EQ(result[dataset], expected) << dataset;
  };
  expect_array("mass", members.mass);
  expect_array("initial_position", members.position);
  expect_array("initial_velocity", members.velocity);
  expect_array("final_position", outcomes.final_state.position);
  expect_array("final_velocity", outcomes.final_state.velocity);
}

TEST(Contents, RestoreTheGrid) {
  const Written result(triples);
  const std::vector<Axis> axes = read_result_info(result.file).axes;
  ASSERT_EQ(axes.size(), 2);
  EXPECT_EQ(axes[0].key, "speed");
  const std::vector<double> speed = result["speed"];
  for (std::size_t member = 0; member < speed.size(); ++member) {
    EXPECT_EQ(speed[member], axes[0].values.at(member / axes[1].values.size()));
  }
}

TEST(Contents, TotalsAreThoseOfTheSortedErrors) {
  const Written result(triples);
  std::vector<double> errors = result["energy_error"];
  std::sort(errors.begin(), errors.end());
  const ResultTotals totals = read_result_info(result.file).totals;
  EXPECT_EQ(totals.median_energy_error, errors[20]);
  EXPECT_EQ(totals.largest_energy_error, errors[39]);
  const std::vector<double> statuses = result["status"];
  for (const Status status : {Status::finished, Status::escape, Status::encounter}) {
    EXPECT_GT(totals.count(status), 0);
    EXPECT_EQ(totals.count(status),
              std::count(statuses.begin(), statuses.end(), static_cast<int>(status)));
  }
}

TEST(Contents, SnapshotsFollowACircleForwardsAndBackwards) {
  for (const double t_end : {1.0, -1.0}) {
    const Written result(circle,
                         {"output.snapshots=5", "integrate.t_end=" + std::to_string(t_end)});
    const std::vector<double> times = ResultReader(result.file).times();
    EXPECT_THAT(times, ElementsAre(0, t_end / 4, t_end / 2, t_end * 3 / 4, t_end));
    const std::vector<double> position = result["position"];
    for (std::size_t i = 0; i < times.size(); ++i) {
      // Truncation is about 0.03^8 / 1e6; the rest is rounding over 34 steps.
      EXPECT_NEAR(position[6 * i + 3], std::cos(times[i]), 1e-14);
      EXPECT_NEAR(position[6 * i + 4], std::sin(times[i]), 1e-14);
    }
  }
}

TEST(Contents, DoubleDoubleKeepsItsLowParts) {
  const Written result(circle, {"integrate.precision=double-double", "integrate.dt=0.001"});
  // cos 1 = 0.54030230586813971740 + ..., from its series; truncation is below 0.001^8.
  EXPECT_EQ(result["final_position"][3], 0.5403023058681398);
  EXPECT_NEAR(result["final_position_lo"][3], -4.760954612604417e-17, 1e-24);
}

TEST(Contents, ElementsAreAboutEachBodysPrimary) {
  const std::string nested = circle + R"(
[[body]]
name = "moon"
m = 0.001
around = "planet"
a = 0.01
e = 0.2
inc = 30
[[body]]
name = "companion"
m = 0.5
around = "inner"
a = 20
e = 0.4
inc = 60
node = 40
peri = 50
mean_anomaly = 70
)";
  const Written result(nested, {"body.planet.m=0.1", "output.elements=true", "output.snapshots=2",
                                "integrate.dt=1e-6", "integrate.t_end=1e-6"});
  // At the first snapshot they are the input, after a round trip through coordinates near 1.
  const auto near = [](double value) { return testing::DoubleNear(value, 1e-10); };
  const auto at_start = [&](const char* dataset) {
    std::vector<double> all = result[dataset];
    all.resize(4);
    return all;
  };
  EXPECT_THAT(at_start("a"), ElementsAre(IsNan(), near(1), near(0.01), near(20)));
  EXPECT_THAT(at_start("e"), ElementsAre(IsNan(), near(0), near(0.2), near(0.4)));
  EXPECT_THAT(at_start("inc"), ElementsAre(IsNan(), near(0), near(30), near(60)));
  EXPECT_THAT((std::array{result["node"][3], result["peri"][3], result["mean_anomaly"][3]}),
              ElementsAre(near(40), near(50), near(70)));
  EXPECT_EQ(result["final_a"][2], result["a"][6]);
}

TEST(Contents, ABodyThatStopsAloneHasNoLaterValues) {
  const std::string particles = circle + "[[body]]\nx = 2\nvx = 10\n[[body]]\na = 2\n";
  const Written result(particles, {"stop.escape=5", "output.elements=true", "output.snapshots=2"});
  EXPECT_THAT(result["body_status"], ElementsAre(0, 0, 1, 0));
  // It covers 3 at a speed near 10, and is seen within a step.
  EXPECT_NEAR(result["body_final_time"][2], 0.315, 0.03);
  EXPECT_THAT(result["position"][12 + 6], IsNan());
  EXPECT_THAT(result["final_a"][2], IsNan());
  EXPECT_NEAR(result["final_a"][3], 2, 1e-13);
}

TEST(Contents, ParametersNamedLikeDatasetsLoseNothing) {
  const Written result(circle + R"(
[parameters]
mass = { values = [2, 3] }
time = { values = [5] }
status = { uniform = [10, 11] }
)",
                       {"body.star.m=mass", "body.planet.a=time + status"});
  EXPECT_THAT(result["parameters.mass"], ElementsAre(2, 3));
  EXPECT_THAT(result["mass"], ElementsAre(2, 1e-30, 3, 1e-30));
  EXPECT_THAT(result["parameters.status"], Each(testing::Ge(10)));
  EXPECT_THAT(result["status"], Each(0));
  EXPECT_THAT(result.warnings, HasSubstr("stored as 'parameters.mass'"));
}

TEST(Contents, OddNamesComeBackUnchanged) {
  const std::string name = "C/2020 F3 100% \u03b1";
  const Written result(circle + "[[body]]\nname = '" + name + "'\na = { values = [2, 3] }\n");
  const ResultReader reader(result.file);
  EXPECT_EQ(reader.bodies().at(2), name);
  EXPECT_EQ(reader.axes().at(0).key, name + ".a");
  EXPECT_EQ(reader.column("C%2F2020 F3 100%25 \u03b1.a").key, name + ".a");
}

TEST(Contents, AttributesMayPassTheSixtyFourKibibytesOfAnObjectHeader) {
  const std::string name(70000, 'n');
  const Written result(circle + "[[body]]\nname = '" + name + "'\na = { values = [2, 3] }\n");
  const ResultReader reader(result.file);
  EXPECT_TRUE(reader.header().run_file == result.sweep.plan().run_file);
  EXPECT_TRUE(reader.axes().at(0).key == name + ".a");
}

TEST(Contents, TakeTheRoomThatWasPromisedWithThousandsOfVaryingValues) {
  std::string text = circle + "[parameters]\n";
  for (int i = 0; i < 3000; ++i) {
    text += "p" + std::to_string(i) + " = { uniform = [0, 1] }\n";
  }
  const Written result(text, {"ensemble.samples=2"});
  RunOptions options;
  options.output = result.folder / "other.h5";
  options.backend.name = "cpu";
  const double promised = preview(result.sweep, options).result_bytes;
  // HDF5's heaps and trees grow by doubling, so a part of them is empty.
  EXPECT_NEAR(std::filesystem::file_size(result.file), promised, 0.2 * promised);
}

TEST(Contents, CarryUnitsOnlyWhereTheSweepHasThem) {
  const Written result(triples, {"system.units=au-day-msun"});
  const ResultReader reader(result.file);
  EXPECT_EQ(reader.column("final_velocity").units, "au/day");
  EXPECT_EQ(reader.column("c.y").units, "au");
  EXPECT_EQ(reader.column("speed").units, "");
  EXPECT_EQ(ResultReader(Written(triples).file).column("final_velocity").units, "");
}

TEST(ResultWriter, RefusesValuesThatWouldLandOutsideTheirDataset) {
  const Written result(circle);
  const ResultWriter writer(result.file, layout_for(result.sweep.plan(), {}));
  const std::vector<std::byte> one(8);
  EXPECT_THROW(writer.write({"final_time", 0, 1, one}), RunError);
  EXPECT_THROW(writer.write({"final_time", 1, 0, one}), RunError);
  EXPECT_THROW(writer.write({"megno", 0, 0, one}), RunError);
}

TEST(ResultReader, RefusesWhatIsNotAWholeResult) {
  const Written result(circle);
  const Folder& folder = result.folder;
  const std::string bytes = read_file(result.file);
  for (const auto& file :
       {folder / "absent.h5", folder.write("empty.h5", ""), folder.write("text.h5", circle),
        folder.path(), folder.write("cut.h5", bytes.substr(0, bytes.size() / 2))}) {
    EXPECT_REFUSED(read_result_info(file), file.string());
  }
}

}  // namespace
}  // namespace kickdrift::results
