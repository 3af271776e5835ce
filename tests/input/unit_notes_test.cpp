#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

const std::string state_rows = "m x y vx vy\n3 2e8 0 0 25\n";

const std::string ecsv_header = R"(# %ECSV 1.0
# ---
# datatype:
# - {name: m, unit: earthMass, datatype: float64, description: 'a, unit: kg'}
# - name: x
#   meta: {unit: pc, list: [1, 2]}
#   unit: km
# - {name: y, datatype: float64}
# - {name: vx, unit: null}
# - {name: vy, description: a long one,
#   unit: 1000 m / s}
# meta: !!omap
# - {name: y, unit: pc}
)";

TEST(UnitNotes, CountAsUnitsInTheHeaderDo) {
  const Sweep expected = table_sweep("m[Mearth] x[km] y vx vy[km/s]\n3 2e8 0 0 25\n");
  for (const std::string& notes : std::vector<std::string>{
           ecsv_header, "# m [Mearth], x (km), vy [km/s]\n",
           "# COLUMN m: Mass [Earth Mass]\n# COLUMN x: Place [km])\n\"# COLUMN vy: A, b "
           "[km/s]\",,\n",
           "# m: mass, at best, in Earth masses\n# Column 2: x [km]\n# vy = speed (km/s)\n"}) {
    const Sweep sweep = table_sweep(notes + state_rows);
    EXPECT_TRUE(same_bodies(sweep, expected)) << notes;
    EXPECT_THAT(sweep.plan().warnings, testing::IsEmpty());
  }
  EXPECT_EQ(state_of(table_sweep(ecsv_header + state_rows, "units = { x = 'run' }"), 0).position[0],
            2e8);
  EXPECT_REFUSED(table_sweep(replaced(ecsv_header, "km", "mile") + state_rows), "'mile' is not");
  EXPECT_REFUSED(table_sweep(replaced(ecsv_header, "2]}", "2}") + state_rows),
                 "t.csv:6: the ECSV header");
}

const std::string archive_rows =
    "pl_name,pl_orbper,pl_bmassj,pl_bmasse,pl_rade,pl_orbincl\nb,730.5,,100,2,90\nc,3000,,,,90\n";

// 100 nominal Earth masses over the Sun's (IAU 2015 B3), which has eight digits.
constexpr double hundred_earths = 3.986004e16 / 1.3271244e20;

TEST(UnitNotes, TheExoplanetArchivesNamesCarryTheirUnits) {
  const Sweep sweep = sweep_with(
      {{"t", archive_rows}},
      "system = { units = 'au-yr-msun', bodies = { file = 't', fill = { mean_anomaly = 90 } } }\n" +
          star);
  const Members members = all_members(sweep).members;
  EXPECT_NEAR(members.mass[1].hi / hundred_earths, 1, 1e-8);
  EXPECT_DOUBLE_EQ(members.radius[1], 2 * 6378.1 / 149597870.7);
  // Kepler's third law, for two Julian years of which the Gaussian one has 1.0000188866.
  EXPECT_NEAR(state_of(sweep, 1).position[2],
              std::cbrt(4 * (1 + hundred_earths) / std::pow(1.0000188866, 2)), 1e-9);
  EXPECT_THAT(sweep.plan().warnings, has_warning("t:3: column 'pl_bmasse' has gaps"));
}

Sweep planet_with(const std::string& table, const std::string& body, const std::string& keys = "") {
  return sweep_with({{"t", table}}, "system.units = 'au-yr-msun'\nensemble.table = { file = 't'" +
                                        keys + " }\n" + star + "[[body]]\nname = 'b'\n" + body);
}

TEST(UnitNotes, AMembersColumnIsConvertedForAKeyThatTakesItWhole) {
  const std::string days = "# COLUMN Span: Period [days]\nspan\n36525";
  for (const Sweep& sweep :
       {planet_with(days, "period = 'SPAN'"),
        planet_with(days, "period = 'p'\n[parameters]\np = 'span'"),
        planet_with(days, "period = 'span * 1'", ", convert_units = true"),
        planet_with(days, "period = 'span / 365.25'", ", convert_units = false"),
        planet_with("pl_orbper\n36525", "period = 'pl_orbper'"),
        planet_with("p_days\n36525", "period = 'p_days'"),
        planet_with("p_d\n100", "period = 'p_d'")}) {
    EXPECT_THAT(values_of_key(sweep, "b.period"), ElementsAre(100)) << sweep.plan().run_file;
    EXPECT_THAT(sweep.plan().warnings, testing::IsEmpty());
  }
  EXPECT_THAT(values_of_key(planet_with(ecsv_header + state_rows, "a = 9\nm = 'm'"), "b.m"),
              ElementsAre(DoubleNear(0.03 * hundred_earths, 1e-13)));
}

TEST(UnitNotes, AFormulaMayHaveConvertedAMembersColumnItself) {
  const Sweep sweep = planet_with("pl_orbper\n36525", "period = 'pl_orbper / 365.25'");
  EXPECT_THAT(values_of_key(sweep, "b.period"), ElementsAre(100));
  EXPECT_THAT(sweep.plan().warnings, has_warning("'pl_orbper' is in 'days', and is not converted"));
}

}  // namespace
}  // namespace kickdrift::sweeps
