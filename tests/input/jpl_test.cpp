#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;

// Ceres at JD 2459740.5, from JPL Horizons (solution 48, DE441), in the two forms.
const Cartesian ceres = {{-8.354726583796999E-01, 2.455132459520164E+00, 2.314862198331841E-01},
                         {-1.000026022185188E-02, -4.171663864644086E-03, 1.710462301123233E-03}};

std::string horizons(const std::string& extra, const std::string& states) {
  return "  X= 9.9E+00 Y= 9.9E+00 Z= 9.9E+00\n"
         "Target body name: 1 Ceres (A801 AA)    {source: JPL#48}\n"
         "Center body name: Sun (10)             {source: DE441}\n"
         "Center-site name: BODY CENTER\n"
         "Output units    : AU-D\n"
         "Output type     : GEOMETRIC states\n"
         "Reference frame : Ecliptic of J2000.0\n" +
         extra + "\n*****\n$$SOE\n" + states + "\n$$EOE\n";
}

const std::string text_vectors =
    horizons("JDTDB\n X Y Z\n VX VY VZ",
             "2459740.500000000 = A.D. 2022-Jun-10 00:00:00.0000 TDB\n"
             " X =-8.354726583796999E-01 Y = 2.455132459520164E+00 Z = 2.314862198331841E-01\n"
             " VX=-1.000026022185188E-02 VY=-4.171663864644086E-03 VZ= 1.710462301123233E-03\n"
             "2459750.500000000 = A.D. 2022-Jun-20 00:00:00.0000 TDB\n"
             " X = 1.0E+00 Y = 2.0E+00 Z = 3.0E+00\n VX= 4.0E+00 VY= 5.0E+00 VZ= 6.0E+00");

const std::string csv_elements = horizons(
    "Keplerian GM    : 2.9591220828411951E-04 au^3/d^2\n JDTDB, Calendar Date (TDB), EC, IN, OM, "
    "W, MA, A,",
    "2459740.5, A.D. 2022-Jun-10 00:00:00.0000, 7.857509431507990E-02, 1.058712597794349E+01, "
    "8.026775296710701E+01, 7.356968535036279E+01, 3.214371287399738E+02, 2.766380805878023E+00,");

const std::string sun = "[[body]]\nname = 'sun'\nm = 1\n";

Sweep two_files(const std::string& second) {
  return sweep_with({{"a", text_vectors}, {"b", replaced(second, "1 Ceres", "other")}},
                    "[system]\nunits = 'au-day-msun'\nbodies = ['a', 'b']");
}

TEST(Horizons, ElementsAndVectorsGiveOneState) {
  EXPECT_EQ(relative_difference(state_of(table_sweep(text_vectors), 0), ceres), 0);
  // The angles are printed to 1e-13 degrees.
  EXPECT_LT(relative_difference(state_of(table_sweep(csv_elements), 0), ceres), 1e-14);
  EXPECT_TRUE(
      same_bodies(table_sweep(replaced(csv_elements, "\n", "\r\n")), table_sweep(csv_elements)));
}

TEST(Horizons, TheFirstStateIsUsedWithAWarningUnlessAnEpochIsGiven) {
  EXPECT_THAT(table_sweep(text_vectors).plan().warnings, has_warning("of 2 states of '1 Ceres'"));
  const Sweep later = table_sweep(text_vectors, "epoch = 2459750.5");
  EXPECT_THAT(state_of(later, 0).velocity, ElementsAre(4, 5, 6));
  EXPECT_TRUE(later.plan().warnings.empty());
  EXPECT_REFUSED(table_sweep(text_vectors, "epoch = 1"), "no state at epoch = 1");
}

TEST(Horizons, ItsUnitsAreConverted) {
  const Cartesian state =
      state_of(table_sweep(replaced(text_vectors, "AU-D", "KM-S"), "epoch = 2459750.5"), 0);
  EXPECT_DOUBLE_EQ(state.position[0], 1 / 149597870.7);
  EXPECT_DOUBLE_EQ(state.velocity[0], 4 * 86400 / 149597870.7);
}

TEST(Horizons, ItsCentreIsTheBodyOfThatName) {
  const Sweep sweep = table_sweep(text_vectors, "epoch = 2459750.5", sun + "x = 10");
  EXPECT_THAT(sweep.plan().body_names, ElementsAre("sun", "1 Ceres"));
  EXPECT_THAT(state_of(sweep, 1).position, ElementsAre(11, 2, 3));
}

TEST(Horizons, AStarAtTheOriginOfAnotherCentreGetsAWarning) {
  const std::string barycentric = replaced(text_vectors, "Sun (10)", "Solar System Barycenter (0)");
  const auto warnings = [](const std::string& table, const std::string& bodies,
                           const std::string& keys = "") {
    return table_sweep(table, "epoch = 2459740.5" + keys, bodies).plan().warnings;
  };
  const std::string remedy = "is left at rest at the origin";
  EXPECT_THAT(warnings(barycentric, sun), has_warning(remedy));
  EXPECT_THAT(warnings(barycentric, star), has_warning(remedy));
  EXPECT_THAT(warnings(replaced(text_vectors, "Sun (10)", "Earth (399)"), sun),
              has_warning(remedy));

  EXPECT_THAT(warnings(text_vectors, star), testing::IsEmpty());
  EXPECT_THAT(warnings(barycentric, sun, ", around = 'sun'"), testing::IsEmpty());
  EXPECT_THAT(warnings(barycentric, sun + "x = -0.009"), testing::IsEmpty());
  EXPECT_THAT(warnings(replaced(barycentric, "1 Ceres", "sun"), sun), testing::IsEmpty());
}

TEST(Horizons, MixedFramesAreRefused) {
  EXPECT_EQ(two_files(csv_elements).plan().problem.bodies, 2U);
  EXPECT_REFUSED(two_files(replaced(text_vectors, "Sun (10)", "Solar System Barycenter (0)")),
                 "mixed centres");
  EXPECT_REFUSED(two_files(replaced(text_vectors, "Ecliptic of J2000.0", "ICRF")), "mixed planes");
  EXPECT_REFUSED(two_files(replaced(text_vectors, "2459740.5", "2459741.5")), "mixed epochs");
  EXPECT_REFUSED(table_sweep(text_vectors + replaced(text_vectors, "JDTDB", "JDUT")),
                 "mixed time scales");
  const std::string older =
      replaced(text_vectors, "Ecliptic of J2000.0", "ICRF/J2000.0\nCoordinate systm: PLANE");
  EXPECT_NO_THROW(
      two_files(replaced(older, "PLANE", "Ecliptic and Mean Equinox of Reference Epoch")));
  EXPECT_REFUSED(two_files(replaced(older, "PLANE", "Earth Mean Equator and Equinox")),
                 "mixed planes");
}

TEST(Horizons, WhatGivesNoStateIsRefused) {
  EXPECT_REFUSED(table_sweep(replaced(text_vectors, "$$EOE", "")), "cut short");
  EXPECT_REFUSED(table_sweep(replaced(text_vectors, "VX=", "LT=")), "no number for 'vx'");
  EXPECT_REFUSED(table_sweep(replaced(text_vectors, "GEOMETRIC", "LT CORRECTED")), "geometric");
  EXPECT_REFUSED(table_sweep(replaced(text_vectors, "Output units", "Other")), "'Output units'");
  EXPECT_REFUSED(table_sweep(replaced(csv_elements, "Keplerian GM", "Other")), "'Keplerian GM'");
}

// A circle of 1 au, a quarter of a Gaussian year past its pericentre at the epoch.
const std::string small_bodies =
    "\"full_name\",\"name\",\"GM\",\"epoch\",\"e\",\"a\",\"q\",\"i\",\"om\",\"w\",\"ma\",\"tp\"\n"
    "\"  1 Ring (A1)\",Ring,62.6,2460000.5,.0,1,1,0,0,0,90,2459909.185775418418\n";

TEST(SmallBodies, AreTestParticlesAroundTheFirstBodyOfTheRunFile) {
  const Sweep sweep = table_sweep(small_bodies, "", star);
  EXPECT_THAT(sweep.plan().body_names, ElementsAre("star", "1 Ring (A1)"));
  EXPECT_THAT(all_members(sweep).members.mass, ElementsAre(1, 0));
  EXPECT_LT(relative_difference(state_of(sweep, 1), {{0, 1, 0}, {-0.01720209895, 0, 0}}), rounding);
  EXPECT_REFUSED(table_sweep(small_bodies), "nothing to orbit");
  const Sweep in_si =
      sweep_with({{"t", small_bodies}}, "[system]\nunits = 'si'\nbodies = 't'\n" + star);
  EXPECT_EQ(state_of(in_si, 1).position[1], 149597870700);
}

TEST(SmallBodies, AParabolicCometIsPlacedByItsTimeOfPericentre) {
  // By Barker's equation, q = 1 reaches (0, 2) after 4 sqrt(2) / (3 k) = 109.615581717377 days.
  const Sweep sweep =
      table_sweep(small_bodies + "C/1,,,2460000.5,1,,1,0,0,0,,2459890.884418282623", "", sun);
  EXPECT_NEAR(state_of(sweep, 2).position[1], 2, 1e-13);  // The date's last digit, times the speed.
}

TEST(SmallBodies, OfOtherEpochsAreRefusedLeftOutOrMoved) {
  const std::string mixed = small_bodies + "Late,,,2460100.5,0,1,1,0,0,0,0,2459909.185775418418\n";
  EXPECT_REFUSED(table_sweep(mixed, "", sun), "propagate = true");
  EXPECT_EQ(table_sweep(mixed, "epoch = 2460000.5", sun).plan().problem.bodies, 2U);
  const Sweep moved = table_sweep(mixed, "epoch = 2460000.5, propagate = true", sun);
  EXPECT_LT(relative_difference(state_of(moved, 2), state_of(moved, 1)), 1e-13);  // As above.
}

TEST(Horizons, ValuesWithNoLabelsFollowTheLegend) {
  std::string bare = text_vectors;
  for (const char* label : {"VX=", "VY=", "VZ=", "X =", "Y =", "Z ="}) {
    bare = replaced(bare, label, " ");
  }
  EXPECT_EQ(relative_difference(state_of(table_sweep(bare), 0), ceres), 0);
  EXPECT_THAT(state_of(table_sweep(bare, "epoch = '2022-06-20'"), 0).velocity,
              ElementsAre(4, 5, 6));
  EXPECT_REFUSED(table_sweep(replaced(bare, "VX VY VZ", "VX VY")), "do not fit the names");
  const std::string elements =
      horizons("Keplerian GM    : 2.9591220828411951E-04 au^3/d^2\nJDTDB\n EC IN OM\n W MA A",
               "2459740.5 = A.D. 2022-Jun-10 00:00:00.0000 TDB\n"
               "7.857509431507990E-02 1.058712597794349E+01 8.026775296710701E+01\n"
               "7.356968535036279E+01 3.214371287399738E+02 2.766380805878023E+00");
  EXPECT_TRUE(same_bodies(table_sweep(elements), table_sweep(csv_elements)));
}

}  // namespace
}  // namespace kickdrift::sweeps
