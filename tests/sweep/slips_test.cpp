// Slips that a user of another code makes: units, dates, and keys that do nothing alone.

#include "sweep/sweeps.hpp"

namespace kickdrift::sweeps {
namespace {

using Overrides = std::vector<std::string>;

const std::string adaptive = "\n[integrate]\ntolerance = 1e-10\nt_end = 10\n";
const std::string planet = star + "[[body]]\nname = 'p'\na = 1\n";
const std::string years = "system.units=au-yr-msun";

std::vector<std::string> said_of(const std::string& text, const Overrides& overrides = {}) {
  return sweep_of(text + adaptive, overrides).plan().warnings;
}

auto says_only(const std::string& text) {
  return testing::ElementsAre(testing::HasSubstr(text));
}

const auto nothing = testing::IsEmpty();

TEST(Slips, ASpeedInASlowerUnit) {
  // A circle at 4 au has k / 2 = 0.0086 au/day, or 14.9 km/s.
  const std::string slow = star + "[[body]]\nname = 'p'\nx = 4\nvy = 0.0086";
  EXPECT_THAT(said_of(slow, {years}), says_only("run.toml:4: 'p' has 1/365 of the speed"));
  EXPECT_THAT(said_of(slow), says_only("set units = \"au-day-msun\""));
  EXPECT_THAT(said_of(slow, {"system.units=si", "body.star.m=2e30", "body.p.x=6e11",
                             "body.p.vy=14.9", "integrate.t_end=1e8"}),
              says_only("km/s"));
  EXPECT_THAT(said_of(slow, {"system.units=au-day-msun"}), nothing);
  for (const char* meant :
       {"body.p.vy=0", "body.p.vy=0.1", "body.p.vy=0.001", "body.p.vy={grid = [0, 3], n = 350}"}) {
    EXPECT_THAT(said_of(slow, {years, meant}), nothing) << meant;
  }
}

TEST(Slips, AnOrbitInsideTheSchwarzschildRadius) {
  EXPECT_THAT(said_of(planet, {years, "body.star.m=2e30"}), says_only("Schwarzschild"));
  // The Sun's is 2.95 km.
  EXPECT_THAT(said_of(planet, {"system.units=si", "body.star.m=1.988e30"}),
              says_only("radius of 2.95e+03"));
  EXPECT_THAT(said_of(planet, {"system.gr=true", "system.c=1"}), says_only("suit G and c"));
  EXPECT_THAT(said_of(planet, {"system.gr=true", "system.c=1", "body.p.a=50"}), nothing);
  EXPECT_THAT(said_of(planet, {"body.star.m=2e30"}), nothing);
}

TEST(Slips, ARunInWhichNothingMoves) {
  EXPECT_THAT(said_of(planet, {years, "body.p.a=1.5e8"}), says_only("nothing moves"));
  EXPECT_THAT(said_of(planet, {"system.units=si", "body.p.a=1.5e11"}), says_only("units 'si'"));
  EXPECT_THAT(said_of(planet, {years, "body.p.a=5e4"}), nothing);
  EXPECT_THAT(said_of(planet, {years, "integrate.t_end=0"}), nothing);
  EXPECT_THAT(said_of(planet + "[[body]]\na = 1e8", {years}), nothing);
}

TEST(Slips, ADateForATime) {
  for (const std::string date : {"2031-04-05", "2031/4/5", "25/12/2031", "12-25-2031"}) {
    EXPECT_THAT(said_of(planet, {"integrate.t_end='" + date + "'"}), says_only("like a date"));
  }
  EXPECT_THAT(said_of(planet + "time_since_peri = '1986-02-09.5'"), says_only("like a date"));
  for (const std::string sum : {"2031 - 4 - 5", "3600/2/12", "2000/40/5", "2031-2000", "1/2/3"}) {
    EXPECT_THAT(said_of(planet, {"integrate.t_end='" + sum + "'"}), nothing) << sum;
  }
  EXPECT_REFUSED(said_of(planet, {"integrate.t_end='2031-Apr-05'"}), "is a date");
  EXPECT_REFUSED(said_of(planet, {"integrate.t_end='2031-04-05T12:00'"}), "is a date");
}

TEST(Slips, AValueWithItsUnit) {
  EXPECT_REFUSED(said_of(planet, {years, "integrate.t_end=730.5 days"}), "write 2");
  EXPECT_REFUSED(said_of(planet, {years, "body.p.a=1.495978707e8km"}), "write 1");
  EXPECT_REFUSED(said_of(planet + "inc = '1 rad'"), "write 57.29577951");
  EXPECT_REFUSED(said_of(planet + "m = '1 Mjup'"), "system.units");
  // The Sun has 1047.6 times Jupiter's mass.
  EXPECT_REFUSED(said_of(planet + "m = '2 * Mjup'", {years}), "as Mjup = 0.000954");
}

TEST(Slips, KeysThatDoNothing) {
  EXPECT_THAT(said_of(planet, {"ensemble.samples=9"}), says_only("samples are all alike"));
  EXPECT_THAT(said_of(planet + "peri = {uniform = [0, 360]}", {"ensemble.samples=9"}), nothing);
  EXPECT_THAT(said_of("[[cluster]]\nn = 8", {"ensemble.samples=9"}), nothing);

  const std::string belt = planet + "count = 5\n";
  EXPECT_THAT(said_of(belt + "e = {grid = [0, 0.2], n = 5}"), says_only("5 bodies of this count"));
  EXPECT_THAT(said_of(belt + "e = 'u'\n[parameters]\nu = {uniform = [0, 0.2]}"),
              says_only("all alike"));
  EXPECT_THAT(said_of(belt + "e = 'index / 20'"), nothing);

  EXPECT_THAT(said_of(planet, {"system.c=1e4"}), says_only("without gr"));
  EXPECT_THAT(said_of(planet, {"system.c=1e4", "system.gr=false"}), nothing);

  Overrides mapping = {"integrate.dt=0.01", "integrate.scheme=wisdom-holman"};
  EXPECT_THAT(said_of(planet, mapping), says_only("add split = \"kepler\""));
  mapping.emplace_back("integrate.split=kinetic");
  EXPECT_THAT(said_of(planet, mapping), nothing);
}

TEST(Slips, ManyUnusedParametersGetFewWarnings) {
  std::string text = planet + "[parameters]\n";
  for (int i = 0; i < 100; ++i) {
    text += "p" + std::to_string(i) + " = 1\n";
  }
  EXPECT_THAT(said_of(text), testing::AllOf(testing::SizeIs(4), has_warning("nor 96 more")));
}

TEST(Slips, OfSyntaxAreGivenTheirRemedy) {
  EXPECT_REFUSED(said_of("[body]\nm = 1\n[body]\na = 1"), "[[body]], in double brackets");
  EXPECT_REFUSED(said_of("[system]\ncenter = True"), "lower case");
  EXPECT_REFUSED(said_of("[system]\nunits = ['yr', 'AU', 'Msun']"), "au-yr-msun");
  EXPECT_REFUSED(said_of(planet + "inc = 'np.pi'"), "no dot");
  EXPECT_REFUSED(said_of(planet, {"p.a=2"}), "start with body.p");
  EXPECT_REFUSED(said_of(planet, {"body.p.a=2,body.p.e=0.1"}), "--set of its own");
  EXPECT_REFUSED(said_of(planet, {"integrate.split=kepler"}), "kepler split takes fixed steps");
}

}  // namespace
}  // namespace kickdrift::sweeps
