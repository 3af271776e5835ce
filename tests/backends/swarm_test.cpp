// A member with very many massless bodies is worked on in parts, which changes no bit.

#include <fmt/core.h>

#include "backends/fixtures.hpp"
#include "backends/slice_length.hpp"

namespace kickdrift::testing_backends {
namespace {

/// Each body draws its own values, so a smaller count gives the first bodies of a larger one.
Case swarm(int count, const std::string& orbit, double t_end) {
  return from_run_file(fmt::format(R"(
    body = [{{m = 1}}, {{m = 1e-3, a = 1}}, {{name = "p", count = {}, {}, peri = {{uniform = [0, 360]}}}}]
    integrate = {{split = "kepler", dt = 0.25, t_end = {}}}
    stop = {{escape = 4}})",
                                   count, orbit, t_end));
}

TEST(Swarm, HasTheBitsOfAFewOfItsBodiesThroughPausesAndSaves) {
  const std::string orbit = "q = {uniform = [3.5, 3.99]}, e = {uniform = [0, 0.4]}";
  const auto backend = make_backend("two_threads");
  const Case few = swarm(300, orbit, 3.1);
  const Case many = swarm(140000, orbit, 3.1);
  const auto first = backend->start(many.problem, many.members);
  first->advance(1.6, {});
  const States halfway = first->observe(1.6);
  auto second = backend->start(many.problem, many.members);
  second->restore(first->save());
  int pauses = 0;
  while (!second->advance(3.1, [] { return true; })) {
    if (++pauses == 5) {  // Some parts have taken their steps, and others have not.
      const std::vector<double> saved = second->save();
      second = backend->start(many.problem, many.members);
      second->restore(saved);
    }
  }
  EXPECT_GT(pauses, 5);
  first->advance(3.1, {});
  EXPECT_TRUE(first->save() == second->save());
  const Outcomes result = second->finish();

  const auto alone = backend->start(few.problem, few.members);
  alone->advance(1.6, {});
  EXPECT_EQ(alone->observe(1.6).position[3], halfway.position[3]);
  alone->advance(3.1, {});
  const Outcomes expected = alone->finish();
  EXPECT_GT(std::ranges::count(expected.body_status, Status::escape), 3);
  EXPECT_TRUE(std::equal(expected.body_final_time.begin(), expected.body_final_time.end(),
                         result.body_final_time.begin()));
  EXPECT_TRUE(std::equal(expected.final_state.position.begin(), expected.final_state.position.end(),
                         result.final_state.position.begin()));
  EXPECT_EQ(result.members[0].status, Status::finished);
  EXPECT_EQ(result.members[0].steps, expected.members[0].steps);
}

TEST(Swarm, EndsWithTheLastOfItsBodies) {
  for (const double t_end : {0.49, 5.0}) {  // In the last partial step, and in a whole one.
    const Case c = swarm(140000, "q = 3.9, e = {uniform = [100, 200]}", t_end);
    const Outcomes result = integrate(*make_backend("two_threads"), c.problem, c.members);
    const auto last =
        std::max_element(result.body_final_time.begin() + 2, result.body_final_time.end());
    EXPECT_EQ(result.body_status, std::vector(140002, Status::escape));
    EXPECT_EQ(result.members[0].final_time, *last);
    EXPECT_EQ(result.members[0].stop_body, last - result.body_final_time.begin());
    // The planet has gone round its circle for that long.
    const std::vector<Wide>& q = result.final_state.position;
    EXPECT_NEAR(std::atan2(q[4].hi - q[1].hi, q[3].hi - q[0].hi), *last * std::sqrt(1.001), 1e-14);
  }
}

TEST(SliceLength, GrowsUntilTheHostsShareIsSmall) {
  // Four million particles, of which the host regroups one in a microsecond.
  const auto slices = [](double particle_steps_per_second) {
    using Seconds = backends::SliceLength::Seconds;
    backends::SliceLength length;
    int count = 0;
    for (std::int64_t done = 0; done < 65536; ++count) {
      done += length.steps();
      length.end_slice(Seconds(4e6 * length.steps() / particle_steps_per_second), Seconds(4));
    }
    return count;
  };
  EXPECT_LE(slices(1e10), 10);  // A model of an A100.
  EXPECT_EQ(slices(2e7), 128);  // A core, whose shortest slice already takes 100 seconds.
}

}  // namespace
}  // namespace kickdrift::testing_backends
