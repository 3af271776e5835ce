#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::IsEmpty;

/// For two rows of elements, each with one more cell.
std::vector<std::string> warnings_with(const std::string& column, const std::string& first,
                                       const std::string& second, const std::string& keys = "") {
  return table_sweep("a,e,i,node,peri,ma," + column + "\n20,0,1,20,30,40," + first +
                         "\n30,0,1,20,30,40," + second,
                     "fill = { m = 0 }" + keys, star)
      .plan()
      .warnings;
}

TEST(TableWarnings, NameAnUnusedEpochOrMass) {
  EXPECT_THAT(warnings_with("obsDate", "2020-01-01", "2020-01-02"),
              has_warning("t.csv:3: column 'obsDate' looks like an epoch"));
  EXPECT_THAT(warnings_with("obsDate", "2020-01-01", "2020-01-01"), IsEmpty());
  EXPECT_THAT(warnings_with("obsDate", "1", "2", ", columns = { epoch = '' }"), IsEmpty());
  EXPECT_THAT(warnings_with("disc_date", "1", "2"), IsEmpty());
  EXPECT_THAT(warnings_with("best_mass", "1", "2"), has_warning("'best_mass' looks like a mass"));
  EXPECT_THAT(warnings_with("albedo", "1", "2"), IsEmpty());
}

TEST(TableWarnings, NameRowsOfAnotherFrame) {
  EXPECT_THAT(warnings_with("FORMAT", "KEP", "BKEP"), has_warning("t.csv:3: 'BKEP' in column"));
  EXPECT_THAT(warnings_with("kind", "barycentric", "barycentric"), has_warning("as barycentric"));
  EXPECT_THAT(warnings_with("centre", "Sun", "Mars"), has_warning("its 'Mars' is not applied"));
  EXPECT_THAT(warnings_with("FORMAT", "KEP", "KEP"), IsEmpty());
  EXPECT_THAT(warnings_with("FORMAT", "BKEP", "BKEP", ", around = 'inner'"), IsEmpty());
  EXPECT_THAT(warnings_with("FORMAT", "KEP", "BKEP", ", columns = { frame = '' }"), IsEmpty());
  const std::string states = "# Barycentric states\nm,x,y,vx,vy\n2,20,0,0,0";
  EXPECT_THAT(table_sweep(states, "", star).plan().warnings, has_warning("barycentric"));
  EXPECT_THAT(table_sweep(states).plan().warnings, IsEmpty());
}

TEST(TableWarnings, NameAnglesThatLookLikeRadians) {
  const auto warnings_for = [](const std::string& angles, const std::string& keys = "") {
    return table_sweep("m,a,e,i,node,peri,ma\n0,20,0," + angles, keys, star).plan().warnings;
  };
  EXPECT_THAT(warnings_for("0.1,2.31,5.9,0.77"), has_warning("look like radians"));
  EXPECT_THAT(warnings_for("0,0,0,3.1416"), has_warning("mean_anomaly = \"rad\""));
  EXPECT_THAT(warnings_for("0,0,0,3.1416", "units = { mean_anomaly = 'deg' }"), IsEmpty());
  for (const char* degrees : {"0.1,2.31,5.9,77", "2.49,0,0,0", "1,2,3,4"}) {
    EXPECT_THAT(warnings_for(degrees), IsEmpty()) << degrees;
  }
}

TEST(TableWarnings, NameAUnitThatACommentGivesForNoColumn) {
  const std::string table = "\nm,x,y,vx,vy\n1,1,0,0,0";
  for (const std::string comment :
       {"# Units: km, km/s", "# x, y in km", "Masses in Earth masses"}) {
    EXPECT_THAT(table_sweep(comment + table).plan().warnings,
                has_warning("t.csv:1: this line names the unit"));
  }
  for (const std::string comment :
       {"# Units: au, au/day, solar masses", "# x = 5 km", "# A year in the Solar System"}) {
    EXPECT_THAT(table_sweep(comment + table).plan().warnings, IsEmpty()) << comment;
  }
}

TEST(TableWarnings, NameAMembersColumnThatLooksLikeRadians) {
  const auto warnings_for = [](const std::string& key) {
    return sweep_with({{"t", "k\n0.3\n5.1\n2.2\n4.7\n1.4\n6.1"}},
                      "ensemble.table = 't'\n" + star + "[[body]]\na = 9\n" + key)
        .plan()
        .warnings;
  };
  EXPECT_THAT(warnings_for("node = 'k'"), has_warning("looks like radians"));
  EXPECT_THAT(warnings_for("node = 'degrees(k)'"), IsEmpty());
  EXPECT_THAT(warnings_for("inc = 'k'"), IsEmpty());
}

}  // namespace
}  // namespace kickdrift::sweeps
