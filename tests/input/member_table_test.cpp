#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

using testing::ElementsAre;

Sweep members_from(const std::string& table, const std::string& keys = "",
                   const std::string& rest = "") {
  return sweep_with({{"m.csv", table}}, "[ensemble]\ntable = { file = 'm.csv'" + keys +
                                            " }\n[[body]]\nname = 'b'\nx = 'mass_ratio'\n" + rest);
}

TEST(MemberTable, OfWhichNoColumnIsUsedGetsAWarning) {
  const auto warnings = [](const std::string& x) {
    return sweep_with({{"t.csv", "x\n1\n2"}}, "[ensemble]\ntable = 't.csv'\n" + star + x)
        .plan()
        .warnings;
  };
  EXPECT_THAT(warnings(""), has_warning("run.toml:2: no value uses a column"));
  EXPECT_THAT(warnings("x = 'x'"), testing::IsEmpty());
}

TEST(MemberTable, ItsRowsAreAnAxisAndItsColumnsParameters) {
  const Sweep sweep =
      members_from("note;Mass ratio;weight\nfirst;0,5;7\n;0,25;8", "", "y = { values = [1, 2] }");
  EXPECT_THAT(values_of_key(sweep, "b.x"), ElementsAre(0.5, 0.5, 0.25, 0.25));
  EXPECT_THAT(values_of_key(sweep, "weight"), ElementsAre(7, 7, 8, 8));
  EXPECT_THAT(sweep.plan().varying,
              testing::UnorderedElementsAre("mass_ratio", "b.x", "b.y", "weight"));
  EXPECT_EQ(sweep.plan().axes.at(0).key, "row");
}

TEST(MemberTable, MayHaveOneColumnOrNoHeader) {
  EXPECT_THAT(values_of_key(members_from("mass_ratio\n1,5\n2,5"), "b.x"), ElementsAre(1.5, 2.5));
  EXPECT_THAT(values_of_key(members_from("1 2\n3 4", ", columns = ['', 'mass_ratio']"), "b.x"),
              ElementsAre(2, 4));
}

TEST(MemberTable, KeepsEveryDigitOfACell) {
  EXPECT_EQ(all_members(members_from("mass_ratio\n1.00000000000000000001")).members.position[0].hi,
            1);
  EXPECT_NEAR(
      all_members(members_from("mass_ratio\n1.00000000000000000001")).members.position[0].lo, 1e-20,
      1e-33);
}

TEST(MemberTable, ConvertsUnitsOnlyWhenTold) {
  const std::string table = "mass_ratio [km]\n1.5";
  const std::string si = "[system]\nunits = 'si'";
  EXPECT_REFUSED(members_from(table, "", si), "'convert_units'");
  EXPECT_THAT(values_of_key(members_from(table, ", convert_units = true", si), "b.x"),
              ElementsAre(1500));
  EXPECT_THAT(values_of_key(members_from(table, ", convert_units = false", si), "b.x"),
              ElementsAre(1.5));
}

TEST(MemberTable, RefusesGapsAndClashesInColumnsThatAreUsed) {
  EXPECT_REFUSED(members_from("k,mass_ratio\n1,2\n3,"), "m.csv:3: the cell of column 'mass_ratio'");
  EXPECT_THAT(
      values_of_key(members_from("k,mass_ratio\n1,2\n3,", ", fill = { mass_ratio = 9 }"), "b.x"),
      ElementsAre(2, 9));
  EXPECT_REFUSED(members_from("Mass_ratio,MASS_RATIO\n1,2"), "could both be 'mass_ratio'");
  EXPECT_REFUSED(members_from("mass_rate\n1"), "did you mean 'mass_rate'?");
  EXPECT_REFUSED(members_from("mass_ratio\n1", "", "[parameters]\nmass_ratio = 2"),
                 "also a column");
}

}  // namespace
}  // namespace kickdrift::sweeps
