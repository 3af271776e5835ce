#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;

const std::string element_rows = "Sun,1,,,,,,\nb,0.001,5,0.25,10,20,30,40\n";

Sweep with_header(const std::string& header, const std::string& keys = "") {
  return table_sweep(header + "\n" + element_rows, keys);
}

Sweep typed_elements() {
  return sweep_of(
      "[system]\nunits = 'au-day-msun'\n[[body]]\nname = 'Sun'\nm = 1\n[[body]]\n"
      "name = 'b'\nm = 0.001\na = 5\ne = 0.25\ninc = 10\nnode = 20\nperi = 30\n"
      "mean_anomaly = 40");
}

TEST(BodyTable, KnowsTheUsualNamesOfElements) {
  for (const char* header :
       {"name,m,a,e,inc,node,peri,mean_anomaly", "name,mass,a,e,i,om,w,ma",
        "NAME,M,A,EC,IN,OM,W,MA", "name,m,a,e,i,Omega,omega,M", "name,m,a,e,i,Ω,ω,M (deg)",
        "name,m,a,e,i,raan,OMEGA,ma",
        "Planet,Mass,Semi-major axis (au),Eccentricity,Incl.,Asc. node,Arg. peri,Mean anomaly"}) {
    EXPECT_TRUE(same_bodies(with_header(header), typed_elements())) << header;
  }
  EXPECT_TRUE(same_bodies(
      table_sweep("name,m,a,e,i,node,varpi,L\nSun,1,0,0,0,0,0,0\nb,0.001,5,0.25,10,20,50,90"),
      typed_elements()));
}

TEST(BodyTable, RefusesNamesThatCouldMeanTwoThings) {
  EXPECT_REFUSED(with_header("name,m,a,e,i,omega,omega,ma"), "may be the node (Omega)");
  EXPECT_REFUSED(with_header("name,m,a,e,i,other,Omega,ma"), "'columns'");
  EXPECT_REFUSED(with_header("name,weight,a,e,i,om,w,M"), "mass or the mean anomaly");
  EXPECT_REFUSED(with_header("NAME,M,A,E,I,NODE,PERI,M"), "both look like 'm'");
  EXPECT_REFUSED(with_header("name,mass,a,e,i,node,m,ma"), "both look like 'm'");
  EXPECT_REFUSED(with_header("name,m,a,e,i,incl,w,ma"), "both look like 'inc'");
  EXPECT_TRUE(
      same_bodies(with_header("name,weight,a,e,i,other,Omega,M",
                              "columns = { m = 'weight', node = 'other', mean_anomaly = 'M' }"),
                  typed_elements()));
  EXPECT_REFUSED(with_header("name,m,a,e,i,om,w,ma", "columns = { m = 'mas' }"), "no column 'mas'");
}

TEST(BodyTable, SaysWhatItLacks) {
  EXPECT_REFUSED(with_header("name,m,a,e,i,om,w,phase"), "lacks the place along the orbit");
  EXPECT_REFUSED(table_sweep("m,x,y,z,vx,vy\n1,0,0,0,0,0"), "it lacks vz");
  EXPECT_THAT(with_header("name,m,a,e,tilt,om,w,ma").plan().warnings,
              has_warning("no column gives inc, taken as 0, while 'tilt' went unused"));
  EXPECT_TRUE(same_bodies(with_header("name,m,a,e,i,om,w,phase", "fill = { mean_anomaly = 40 }"),
                          typed_elements()));
}

TEST(BodyTable, ConvertsTheUnitsInItsHeader) {
  const std::string table =
      "GM [km^3/s^2],x [km],y,vx [km/s],vy\n132712440041.94,149597870.7,0,1731.45683680556,0";
  const Sweep sweep = table_sweep(table);
  // DE430's solar GM, an au and an au per day, to the 14 digits given.
  EXPECT_NEAR(all_members(sweep).members.mass[0].hi, 1, 1e-13);
  EXPECT_LT(relative_difference(state_of(sweep, 0), {{1, 0, 0}, {1, 0, 0}}), 1e-13);
  const Sweep radians = table_sweep("m,a,ma [rad]\n1,,\n0,2,1.5707963267948966");
  EXPECT_NEAR(state_of(radians, 1).position[0], 0, rounding);
  EXPECT_REFUSED(table_sweep(replaced(table, "[km]", "[miles]")), "'miles' is not a known unit");
  EXPECT_EQ(state_of(table_sweep(table, "units = { x = 'run' }"), 0).position[0], 149597870.7);
}

TEST(BodyTable, WithNoPhysicalUnitsTakesOneSetOfThemAsItIs) {
  const std::string table = "m [Msun],x [au],y,vx [au/day],vy\n1,2,0,3,0";
  const Sweep sweep = sweep_with({{"t", table}}, "system.bodies = 't'");
  EXPECT_EQ(state_of(sweep, 0).velocity[0], 3);
  EXPECT_THAT(sweep.plan().warnings, has_warning("imply G = 0.000295912"));
  EXPECT_REFUSED(sweep_with({{"t", replaced(table, "au/day", "km/s")}}, "system.bodies = 't'"),
                 "two units of length");
}

TEST(BodyTable, RefusesMixedEpochsUnlessOneIsPicked) {
  const std::string table = "name,epoch,x,y,vx,vy\nb,100,1,0,0,0\nb,200,2,0,0,0";
  EXPECT_REFUSED(table_sweep(table), "t.csv:3: mixed epochs");
  EXPECT_EQ(state_of(table_sweep(table, "epoch = 200"), 0).position[0], 2);
  EXPECT_REFUSED(table_sweep(table, "epoch = 300"), "no row is at epoch = 300");
}

TEST(BodyTable, BodiesOfTheRunFileOverrideAndOrbitItsRows) {
  const std::string table = "name,m,a,e,i,om,w,ma\n" + element_rows;
  const Sweep sweep = table_sweep(table, "",
                                  "[[body]]\nname = 'moon'\naround = 'b'\na = 0.5\n"
                                  "[[body]]\nname = 'b'\ne = { values = [0, 0.25] }");
  EXPECT_THAT(sweep.plan().body_names, ElementsAre("Sun", "b", "moon"));
  EXPECT_NEAR(length(state_of(sweep, 1).position), 5, rounding);
  EXPECT_EQ(relative_difference(state_of(sweep, 4), state_of(typed_elements(), 1)), 0);
  EXPECT_NEAR(state_of(sweep, 5).position[0] - state_of(sweep, 4).position[0], 0.5, rounding);
  EXPECT_REFUSED(table_sweep(table, "", "[[body]]\nname = 'b'\nx = 1"), "from its table");

  const Sweep set = sweep_with({{"t", table}}, "system.bodies = ['t']", {"body.b.m=0.5"});
  EXPECT_EQ(all_members(set).members.mass[1].hi, 0.5);
  EXPECT_THAT(set.plan().run_file, testing::HasSubstr("[[body]]\nname = \"b\"\nm = 0.5"));
}

TEST(BodyTable, WarnsOfAnOverrideThatNearlyNamesARow) {
  const Sweep sweep =
      table_sweep("name,x,y,vx,vy\n1 Ceres,1,0,0,0", "", "[[body]]\nname = 'ceres'\nm = 1");
  EXPECT_THAT(sweep.plan().warnings, has_warning("to change '1 Ceres'"));
}

TEST(BodyTable, DatesAreInDaysWhateverTheRunsUnits) {
  // A quarter of the Gaussian year of 365.2568983 days, to 1e-7 days.
  for (const char* table : {"m,a,epoch,tp\n1,,,\n0,1,2460091.3142246,2460000",
                            "m,a,mjd,tp\n1,,,\n0,1,60091.3142246,60000"}) {
    const Sweep sweep =
        sweep_with({{"t", table}}, "system = { bodies = 't', units = 'au-yr-msun' }");
    EXPECT_NEAR(state_of(sweep, 1).position[0], 0, 2e-9) << table;
  }
}

TEST(BodyTable, ABadValueIsRefusedAtItsRow) {
  EXPECT_REFUSED(table_sweep("a,e,ma\n,0.1,5\n2,0.1,5", "", star),
                 "t.csv:2: the cell of column 'a'");
  EXPECT_REFUSED(table_sweep("m,a,e,ma\n1,,,\n-1,1,0,0"), "t.csv:3: 'body1' has m = -1");
  EXPECT_REFUSED(table_sweep("m,a,e,ma\n1,,,\n0,1,0,0\n0,1,2,0"),
                 "t.csv:4: body 'body2' has a = 1 and e = 2");
}

TEST(BodyTable, DoesNotTakeAnAnomalyForAMassBesideAState) {
  const auto mass_from = [](const std::string& header, const std::string& keys = "") {
    return all_members(table_sweep(header + "\n7,7,7,7,7,7,7,7", keys)).members.mass[0].hi;
  };
  EXPECT_REFUSED(mass_from("k,x,y,vx,vy,a,e,M"), "column 'M' may be the mass or the mean anomaly");
  EXPECT_REFUSED(mass_from("k,M,q,e,x,y,vx,vy"), "column 'M'");
  EXPECT_EQ(mass_from("k,x,y,vx,vy,a,e,M (deg)"), 0);
  EXPECT_EQ(mass_from("k,x,y,vx,vy,a,e,M", "columns = { mean_anomaly = 'M' }"), 0);
  for (const char* header : {"mass,x,y,vx,vy,a,e,M", "i,M,x,y,vx,vy,E,w", "k,M,x,y,vx,vy,a,e"}) {
    EXPECT_EQ(mass_from(header), 7) << header;
  }
}

TEST(BodyTable, TestParticlesFollowTheStarWhereTheRunNeedsItFirst) {
  const auto run = [](const std::string& mass, const std::string& rest) {
    const Folder folder;
    folder.write("t", "name,m,x,y,vx,vy\nb," + mass + ",4,0,0,0.5");
    return Sweep::from_text(
        "system.bodies = 't'\n[[body]]\nname = 'c'\nm = 1e-6\nx = 9\nvy = 0.3\n" + star + one_step +
            rest,
        folder / "run.toml");
  };
  for (const char* rest : {"split = 'kepler'", "[stop]\nencounter_hill = 1"}) {
    EXPECT_THAT(run("0", rest).plan().body_names, ElementsAre("star", "b", "c"));
    EXPECT_THAT(state_of(run("0", rest), 1).position, ElementsAre(4, 0, 0));
  }
  // These are valid in the order given, on which the layout of their results depends.
  EXPECT_THAT(run("0", "").plan().body_names, ElementsAre("b", "c", "star"));
  EXPECT_THAT(run("1e-3", "split = 'kepler'").plan().body_names, ElementsAre("b", "c", "star"));
}

}  // namespace
}  // namespace kickdrift::sweeps
