// Each made-up file is compared with the same bodies written out in a run file.

#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string the_sun = "[[body]]\nname = 'Sun'\nm = 1\n";

void expect_last_body(const Sweep& read, const std::string& name, const std::string& keys,
                      double tolerance = 1e-14) {
  const Sweep typed =
      sweep_of("system = {units = 'au-day-msun'}\nbody = [{m = 1}, {" + keys + "}]");
  EXPECT_EQ(read.plan().body_names.back(), name);
  EXPECT_THAT(read.plan().warnings, testing::Each(HasSubstr("dt = ")));
  EXPECT_LT(
      relative_difference(state_of(read, read.plan().body_names.size() - 1), state_of(typed, 1)),
      tolerance)
      << name;
}

std::string mercury(const std::string& style, const std::string& rest) {
  return ")O+_06 Initial data\n) A comment\n style (Cartesian, Asteroidal, Cometary) = " + style +
         "\n" + rest;
}

TEST(Mercury, ReadsItsThreeStylesAboutAStarOfAnyName) {
  const std::string head = " epoch (in days) = 2451000.5d0\n)---\n GIANT m=1.d-3 r = 3 d=1.25\n";
  const Sweep cartesian = table_sweep(
      mercury("Cartesian", head + " 5d0 0.5\n -0.1, 1e-3 7.D-3 2e-4\n 3*0.\n"), "", star);
  expect_last_body(cartesian, "GIANT", "x = 5, y = 0.5, z = -0.1, vx = 1e-3, vy = 7e-3, vz = 2e-4");
  const Members members = all_members(cartesian).members;
  EXPECT_EQ(members.mass[1].hi, 1e-3);
  // A sphere of 1.9891e30 g and 1.25 g/cm^3 has a radius of 72,425 km.
  EXPECT_NEAR(members.radius[1] * 149597870.7, 72425, 1);
  expect_last_body(table_sweep(mercury("Asteroidal", head + "5 .1 10 20 30 40 0 0 0\n"), "", star),
                   "GIANT",
                   "m = 1e-3, a = 5, e = 0.1, inc = 10, peri = 20, node = 30, mean_anomaly = 40");
  expect_last_body(
      table_sweep(mercury("cometary", head + "2 1.1 10 20 30 2451100.5 0 0 0\n"), "", star),
      "GIANT", "m = 1e-3, q = 2, e = 1.1, inc = 10, peri = 20, node = 30, time_since_peri = -100");
}

TEST(Mercury, SmallBodiesTakeTheEpochOfTheBigOnesOrAreMovedToIt) {
  const auto read = [](const std::string& small, const std::string& keys) {
    return sweep_with({{"big.in", mercury("Ast", "epoch = 100\nP m=1e-9\n5 0 0 0 0 0 0 0 0\n")},
                       {"small.in", small}},
                      "[system]\nunits = 'au-day-msun'\nbodies = ['big.in', {file = 'small.in'" +
                          keys + "}]\n" + the_sun);
  };
  expect_last_body(read(mercury("Com", "C\n1 0.5 0 0 0 70 0 0 0\n"), ""), "C",
                   "q = 1, e = 0.5, time_since_peri = 30");
  const std::string dated = mercury("Ast", "A ep=60\n2 0.5 0 0 0 0 0 0 0\n");
  EXPECT_REFUSED(read(dated, ""), "small.in:4: mixed epochs");
  expect_last_body(read(dated, ", epoch = 100, propagate = true"), "A",
                   "a = 2, e = 0.5, time_since_peri = 40");
  EXPECT_REFUSED(
      read(mercury("Car", "A ep=60\n2 0 0 0 0.01 0 0 0 0\n"), ", epoch = 100, propagate = true"),
      "moves only elements");
  EXPECT_THAT(read(mercury("Ast", "A a2=1e-9\n2 0 0 0 0 0 0 0 0\n"), "").plan().warnings,
              testing::Contains(HasSubstr("small.in:4: 'a2' is not applied")));
}

TEST(Mercury, RefusesWhatIsIncomplete) {
  const auto read = [](const std::string& rest) {
    return table_sweep(mercury("Car", "epoch = 0\n" + rest), "", star);
  };
  EXPECT_REFUSED(read("A\n1 0 0 0 1 0\n"), "needs nine numbers");
  EXPECT_REFUSED(read("A\n1 0 0 0 1 0\nB\n2 0 0 0 1 0 0 0 0\n"),
                 "t.csv:7: 'B' is not a finite number");
  EXPECT_REFUSED(read("A x=1\n1 0 0 0 1 0 0 0 0\n"), "not a key of Mercury");
  EXPECT_REFUSED(read(""), "holds no body");
  EXPECT_REFUSED(table_sweep(mercury("Car", "A\n1 0 0 0 1 0 0 0 0\n")), "add a [[body]]");
}

TEST(Swifter, ReadsMassesAsGmInTheUnitsThatTheSunShows) {
  // In au and Julian years.
  const std::string sun = "! A comment\n2\n1 39.476926421373\n0 0 0\n0 0 0\n";
  for (const char* planet :
       {"2 0.039476926421373\n1 0 0.1\n0 6.0 0\n",
        "2 0.039476926421373 0.07\n4e-4\n1 0 0.1\n0 6.0 0\n",
        "0.4 0.4 0.4\n0 0 0\n2 0.039476926421373 0.07\n1 0 0.1\n0 6.0 0\n0.4 0.4 0.4\n0 0 9\n"}) {
    const Sweep both =
        sweep_with({{"pl.in", sun + planet}, {"tp.in", "1\n101\n3 0 0\n0 3.6525 0\n"}},
                   "[system]\nunits = 'au-day-msun'\nbodies = ['pl.in', 'tp.in']\n");
    EXPECT_THAT(both.plan().body_names, ElementsAre("1", "2", "101"));
    EXPECT_NEAR(all_members(both).members.mass[1].hi, 1e-3, 1e-15);
    EXPECT_NEAR(state_of(both, 1).velocity[1], 6 / 365.25, 1e-17);
    expect_last_body(both, "101", "x = 3, vy = 0.01");
  }
  EXPECT_REFUSED(table_sweep(sun + "2 0.04\n1 0 0\n"),
                 "t.csv:2: the file is said to hold 2 bodies");
}

const std::string mpcorb_rows =
    "99001   12.4   0.15 K239D  10.50000   20.25000   30.12500    4.00000  0.1000000  0.24934168   "
    "2.5000000  0 MPO000001   100  10 1990-2023 0.50 M-v 30h Nobody     0000 (99001) Made, \"Up\"  "
    "        20230101\n"
    "\n"
    "K23A00B              K239D 200.00000  120.00000  130.00000   14.00000  0.3000000  0.18968116  "
    " 3.0000000\n";

TEST(Mpcorb, ReadsItsFixedColumnsBelowAnyPreface) {
  // The second row has its gap one column off, as if by an editor.
  EXPECT_REFUSED(table_sweep(mpcorb_rows, "", the_sun),
                 "t.csv:3: this line lacks the fixed columns");
  const std::string rows = replaced(mpcorb_rows, "K23A00B ", "K23A00B");
  const Sweep both =
      table_sweep("THE ORBITS\nOf 2 made-up bodies\n" + std::string(160, '-') + "\n" + rows,
                  "epoch = '2023-09-13'", the_sun);
  EXPECT_EQ(both.plan().body_names[1], "(99001) Made, \"Up\"");
  expect_last_body(both, "K23A00B",
                   "a = 3, e = 0.3, inc = 14, node = 130, peri = 120, mean_anomaly = 200");
  // Ten days at k / 2.5^1.5 radians a day.
  expect_last_body(
      table_sweep(rows, "where = 'H < 13 && i < 5', epoch = 2460210.5, propagate = true", the_sun),
      "(99001) Made, \"Up\"",
      "a = 2.5, e = 0.1, inc = 4, node = 30.125, peri = 20.25, mean_anomaly = '10.5 + "
      "degrees(0.1720209895 / 2.5^1.5)'");
  EXPECT_REFUSED(table_sweep(rows, "where = 'ecx < 1'", the_sun), "'ecx', which is no column");
  EXPECT_REFUSED(table_sweep(rows, "where = 'a > 9'", the_sun), "no row meets where");
  EXPECT_REFUSED(table_sweep(replaced(rows, "K239D 200", "K232V 200"), "", the_sun),
                 "t.csv:3: there is no day 31 in month 2");
  EXPECT_REFUSED(table_sweep(replaced(rows, " 10.50000", " 1O.50000"), "", the_sun), "t.csv:1: ");
}

TEST(MpcComets, TakeTheirPlaceFromTheDateOfPerihelion) {
  const std::string row =
      "    CK23Z990  2023 12  5.2500  1.500000  1.000000   20.0000   30.0000  140.0000  20240104   "
      "9.0  4.0  C/2023 Z99 (Made Up)\n";
  const std::string orbit = "q = 1.5, e = 1, peri = 20, node = 30, inc = 140, time_since_peri = ";
  expect_last_body(table_sweep(row, "", the_sun), "C/2023 Z99 (Made Up)", orbit + "29.75");
  expect_last_body(table_sweep(replaced(row, "20240104", "        "),
                               "epoch = '2023-12-01', propagate = true", the_sun),
                   "C/2023 Z99 (Made Up)", orbit + "-4.25");
}

TEST(JplElements, AreReadUnderTheirRule) {
  expect_last_body(table_sweep(" Num   Name              Epoch      a          e        i         "
                               "w        Node        M         H    G   Ref\n"
                               "------ ----------------- ----- ---------- ---------- --------- "
                               "--------- --------- ----------- ----- ---- ----------\n"
                               " 99001 Made Up           60200  2.5000000 0.10000000   4.00000  "
                               "20.25000  30.12500  10.5000000 12.40 0.15 JPL 1\n",
                               "epoch = 2460200.5", the_sun),
                   "99001 Made Up",
                   "a = 2.5, e = 0.1, inc = 4, node = 30.125, peri = 20.25, mean_anomaly = 10.5");
  // 837-02-28 of the Julian calendar is JD 2026830.5, or MJD -373170.
  expect_last_body(table_sweep("Num  Name       Epoch      q           e        i         w        "
                               "Node          Tp       Ref\n"
                               "------------ ------- ----------- ---------- --------- --------- "
                               "--------- -------------- ------------\n"
                               "999P/Old     -373160  0.50000000 0.96000000 160.00000 100.00000  "
                               "40.00000  8370228.25000 SAO\n",
                               "", the_sun),
                   "999P/Old",
                   "q = 0.5, e = 0.96, inc = 160, peri = 100, node = 40, time_since_peri = 9.75");
}

TEST(Astdys, ReadsKeplerianAndEquinoctialElements) {
  const auto read = [](const std::string& kind, const std::string& row) {
    return table_sweep(
        "format = 'OEF2.0' ! file format\nrectype = '1L'\nelem = '" + kind +
            "'\nrefsys = ECLM J2000\nEND_OF_HEADER\n! Name, Epoch\n'2023 AB' 60200.0 " + row + "\n",
        "epoch = 2460200.5", the_sun);
  };
  const std::string orbit = "a = 2.5, e = 0.1, inc = 90, node = 90, peri = 90, mean_anomaly = 20";
  expect_last_body(read("KEP", "2.5E+00 1E-01 90 90 90 20 12.4 0.15 0"), "2023 AB", orbit);
  expect_last_body(read("EQU", "2.5 0 -0.1 1 0 200"), "2023 AB", orbit);
  EXPECT_REFUSED(read("KEP", "2.5 0.1 90"), "t.csv:7: expected a name, an epoch and six elements");
  EXPECT_REFUSED(read("COM", "2.5 0.1 90 90 90 20"), "t.csv:3: ");
}

TEST(Sorcha, IsInAuAndDaysWhateverTheRunIsIn) {
  const Sweep sweep = sweep_with(
      {{"o.csv",
        "ObjID,FORMAT,x,y,z,xdot,ydot,zdot,epochMJD_TDB\nS1,CART,2,0,0,0,0.01,0,54800.0\n"}},
      "[system]\nunits = 'au-yr-msun'\nbodies = 'o.csv'\n" + star);
  EXPECT_THAT(sweep.plan().body_names, ElementsAre("star", "S1"));
  EXPECT_NEAR(state_of(sweep, 1).velocity[1], 3.6525, 1e-15);
  expect_last_body(table_sweep("ObjID FORMAT q e inc node argPeri t_p_MJD_TDB epochMJD_TDB\nS2 COM "
                               "2 0.5 10 20 30 54790.5 54800\n",
                               "", the_sun),
                   "S2", "q = 2, e = 0.5, inc = 10, node = 20, peri = 30, time_since_peri = 9.5");
}

TEST(Formats, CanBeNamedAndMustThenFit) {
  const std::string table = "m,x,y,vx,vy\n1,0,0,0,0\n0,1,0,0,0.02\n0,2,0,0,0.01\n";
  EXPECT_EQ(table_sweep(table, "format = 'table', where = 'x < 2'").plan().body_names.size(), 2);
  EXPECT_REFUSED(table_sweep(table, "format = 'mercury6'"), "did you mean 'mercury'");
  for (const char* format :
       {"mercury", "swifter", "mpcorb", "mpc-comets", "jpl-elements", "astdys", "ecsv"}) {
    EXPECT_REFUSED(table_sweep(table, std::string("format = '") + format + "'"), "t.csv");
  }
}

}  // namespace
}  // namespace kickdrift::sweeps
