// [[force]] and its tracks, as they are read.

#include <fmt/core.h>

#include <random>

#include "formulas/spline.hpp"
#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

Sweep with_force(const std::string& keys, const std::string& track = "",
                 const std::string& system = "") {
  const Folder folder;
  folder.write("t.csv", track);
  return Sweep::from_text(
      fmt::format("body = [{{name = 'Sun', m = 1}}, {{name = 'b', m = 1e-3, a = 2, e = 0.1}}]\n"
                  "integrate = {{dt = 0.01, t_end = 10}}\nsystem = {{{}}}\n[[force]]\n{}",
                  system, keys),
      folder / "run.toml");
}

TEST(Forces, AreRefusedWithTheCauseAndThePlace) {
  for (const auto& slip : std::vector<std::pair<const char*, const char*>>{
           {"kind = 'oblatenes'", "did you mean 'oblateness'"},
           {"kind = 'modify_orbits_forces'", "did you mean 'migration'"},
           {"kind = 'oblateness'\nJ2 = 1e-3", "did you mean 'j2'"},
           {"kind = 'oblateness'\nR_eq = 1", "did you mean 'radius'"},
           {"kind = 'oblateness'\nj2 = 1e-3",
            "run.toml:4: this oblateness force cannot act: it needs 'radius'"},
           {"kind = 'oblateness'\nradius = -1", "run.toml:6: radius = -1: it must be above zero"},
           {"kind = 'oblateness'\nj2 = 1\nradius = 1\naxis = [0, 0, 0]", "no direction"},
           {"kind = 'oblateness'\nradius = 1\naxis = 23", "is a vector"},
           {"kind = 'oblateness'\nradius = 1\nsource = 'sun'", "did you mean 'Sun'"},
           {"kind = 'milky-way'\n[[force]]\nkind = 'milky-way'", "name of its own"},
           {"kind = 'milky-way'\nname = 'Sun'", "name of its own"},
           {"kind = 'post-newtonian'",
            "run.toml:4: a post-newtonian force needs the speed of light"},
           {"kind = 'post-newtonian'\nterms = [3]", "run.toml:6: '3' is not one of the terms"},
           {"kind = 'migration'", "it needs tau_a"},
           {"kind = 'migration'\ntau_a = 0", "cannot be zero"},
           {"kind = 'migration'\ntau_a = '-x'", "run.toml:6: tau_a cannot depend on 'x'"},
           {"kind = 'migration'\non = ['b', 'd']\ntau_a = -9", "run.toml:6: there is no body 'd'"},
           {"kind = 'migration'\ntau_a = '-a'\n[parameters]\na = 1", "also a parameter"},
           {"kind = 'tide'\nk2 = 0.3", "it needs 'radius'"},
           {"kind = 'mass-loss'\nm = '1 - t / 99'", "it needs 'on'"},
           {"kind = 'potential'\nformula = 'vx^2'", "cannot depend on 'vx'"},
           {"kind = 'potential'\nformula = 'k * r'", "run.toml:6"},
           {"kind = 'potential'\nformula = 'log(-r)'", "run.toml:6: formula is not finite"}}) {
    EXPECT_REFUSED(with_force(slip.first), slip.second) << slip.first;
  }
  EXPECT_REFUSED(with_force("kind = 'post-newtonian'", "", "gr = true, c = 99"), "leave out gr");
  EXPECT_REFUSED(with_force("kind = 'milky-way'", "", "G = 2"), "give units");
}

TEST(Forces, PastTheLimitsAreRefusedAtTheirLine) {
  std::string many = "kind = 'milky-way'\n";
  std::string sum = "0";
  for (int i = 0; i < 12; ++i) {
    many += fmt::format("[[force]]\nkind = 'milky-way'\nname = 'g{}'\n", i);
  }
  for (int i = 0; i < 200; ++i) {
    sum += fmt::format("+sin({}.5*x)", i);
  }
  EXPECT_REFUSED(with_force(many), "run.toml:39: a run takes at most 12");
  EXPECT_REFUSED(with_force("kind = 'potential'\nformula = '" + sum + "'"),
                 "run.toml:4: with their derivatives");
}

TEST(Forces, ThatAreUnlikelyToBeMeantEarnAWarning) {
  for (const auto& [keys, warning] : std::vector<std::pair<const char*, const char*>>{
           {"kind = 'migration'\ntau_e = 1e3", "run.toml:6: tau_e = 1000 for 'b': a positive time"},
           {"kind = 'migration'\ntau_e = -1e-3", "too long for the force 'migration'"},
           {"kind = 'tide'\nk2 = 1\nradius = 0.1\nlag = -1", "a negative lag"},
           {"kind = 'potential'\nformula = '1e5 * r^2'", "swings to and fro"},
           {"kind = 'mass-loss'\non = 'Sun'\nm = '2 - t / 99'", "not with its own 1"},
           {"kind = 'oblateness'\nradius = 1", "has no effect"}}) {
    EXPECT_THAT(with_force(keys).plan().warnings, has_warning(warning));
  }
  EXPECT_THAT(with_force("kind = 'migration'\ntau_inc = -1e3").plan().warnings, testing::IsEmpty());
}

TEST(Tracks, AreRefusedWithTheCauseAndThePlace) {
  const std::string wind =
      "kind = 'mass-loss'\non = 'Sun'\nm = {track = 't.csv', time = 'age', column = 'mass'}";
  EXPECT_THAT(with_force(wind, "age,mass\n10,0.5\n0,1\n").plan().warnings, testing::IsEmpty());
  for (const auto& slip : std::vector<std::pair<const char*, const char*>>{
           {"age,mass\n0,1\n9,0.5\n", "covers the times 0 to 9, but the run goes from 0 to 10"},
           {"age,mass\n0,1\n5,0.9\n5,0.8\n10,0.5\n", "t.csv:4: the time 5 follows 5"},
           {"age,mass\n0,1\n10,-1\n", "t.csv:3: m = -1"},
           {"age,mass\n0,1\n5,\n10,1\n", "t.csv:3"},
           {"age,mass\n0,1\n", "two rows or more"},
           {"age,masss\n0,1\n10,1\n", "did you mean 'masss'"}}) {
    EXPECT_REFUSED(with_force(wind, slip.first), slip.second) << slip.first;
  }
}

TEST(Tracks, FollowACubicAndNeverOvershootASuddenDrop) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> width(0.1, 1);
  const auto cubic = [](double t) { return 1 + t * (2 + t * (0.3 + 0.01 * t)); };
  for (std::size_t rows = 4; rows < 30; ++rows) {
    std::vector<double> times = {0};
    std::vector<double> smooth = {cubic(0)};
    std::vector<double> sudden = {1};
    while (times.size() < rows) {
      times.push_back(times.back() + width(random));
      smooth.push_back(cubic(times.back()));
      sudden.push_back(sudden.back() * (times.size() == rows / 2 + 1 ? 0.5 : 0.9999));
    }
    const auto curve = formulas::Spline::through(times, smooth);
    const auto step = formulas::Spline::through(times, sudden);
    for (int i = 1; i <= 500; ++i) {
      const double t = times.back() * i / 500;
      EXPECT_NEAR(curve->at(t), cubic(t), 1e-12 * cubic(t));  // Rounding, over the least width.
      EXPECT_LE(step->at(t), step->at(t - times.back() / 500) + 1e-15) << rows << " rows, at " << t;
    }
  }
}

}  // namespace
}  // namespace kickdrift::sweeps
