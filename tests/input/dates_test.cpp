#include "input/dates.hpp"

#include <fmt/core.h>
#include <rapidcheck/gtest.h>

#include <chrono>

#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

double day_of(const std::string& text) {
  return static_cast<double>(calendar_date(text).value_or(-1));
}

TEST(Dates, MatchTheEpochsThatDefineTheScales) {
  for (const char* j2000 : {"2000-01-01.5", "2000-01-01T12:00:00Z", "2000/1/1 12:00",
                            "A.D. 2000-Jan-01 12:00:00.0000 TDB", "2000 January 1.5"}) {
    EXPECT_EQ(day_of(j2000), 2451545) << j2000;
  }
  EXPECT_EQ(day_of("1858-11-17"), 2400000.5);
  EXPECT_EQ(day_of("-4712-01-01.5"), 0);
  EXPECT_EQ(day_of("1582-10-15") - day_of("1582-10-04"), 1);
  for (const char* text : {"2023-02-29", "2023-13-01", "01/02/2023", "2023.5", "2460000.5", "",
                           "2023-01-02 25:00", "2023-01-02T03:00+09:00", "2023-01-02 x"}) {
    EXPECT_FALSE(calendar_date(text)) << text;
  }
}

RC_GTEST_PROP(Dates, AgreeWithTheStandardLibrarysCalendar, ()) {
  const int days = *rc::gen::resize(100, rc::gen::inRange(-140'000, 370'000));  // 1586 to 2983.
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  const std::string text =
      fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  RC_ASSERT(day_of(text) == 2440587.5 + days);
  RC_ASSERT(static_cast<double>(compact_date(std::stod(replaced(text, "-", ""))).value_or(0)) ==
            2440587.5 + days);
}

TEST(Dates, OfAnyFormAndScaleGiveOneOrbit) {
  // 2021-03-01 is MJD 59274, and 40.25 days after 2021-01-19.75.
  const Sweep expected = table_sweep("m,q,e,time_since_peri\n1,,,\n0,1,0.5,40.25");
  for (const auto& [header, cells] : std::vector<std::pair<std::string, std::string>>{
           {"epoch,tp", "59274,20210119.75"},
           {"epoch,tp", "20210301,20210119.75"},
           {"epoch,tp", "2459274.5,59233.75"},
           {"epoch,tp", "2021-03-01,2021-01-19T18:00"},
           {"epoch_cal,tp_cal", "2021-Mar-01,2021 01 19.75"},
           {"mjd,Tp [JD]", "59274,2459234.25"},
           {"epochMJD_TDB,t_p_MJD_TDB", "59274,59233.75"}}) {
    const Sweep sweep = table_sweep(fmt::format("m,q,e,{}\n1,,,,\n0,1,0.5,{}", header, cells));
    EXPECT_TRUE(same_bodies(sweep, expected)) << cells;
    EXPECT_THAT(sweep.plan().warnings, testing::IsEmpty()) << cells;
  }
  const std::string undated = "m,q,e,tp\n1,,,\n0,1,0.5,20210119.75";
  EXPECT_TRUE(same_bodies(table_sweep(undated, "epoch = '2021-03-01'"), expected));
  EXPECT_THAT(table_sweep(undated, "epoch = 2021.2").plan().warnings,
              has_warning("different scales"));
  EXPECT_REFUSED(table_sweep(replaced(undated, "20210119.75", "01/02/2021"), "epoch = 1"),
                 "is no date");
}

TEST(Dates, AreNotSoughtInTimesOfAnotherUnit) {
  EXPECT_TRUE(same_bodies(table_sweep("m,q,epoch,tp [s]\n1,,,\n0,1,20210301,20123901"),
                          table_sweep("m,q,time_since_peri [s]\n1,,\n0,1,86400")));
}

TEST(Dates, ThatDifferAreRefusedUnderAnyNameForTheEpoch) {
  for (const std::string name : {"MJD_TDB", "epochJD_TT", "ref_epoch", "Epoch (MJD)", "t_mjd"}) {
    EXPECT_REFUSED(table_sweep(name + ",x,y,vx,vy\n58000,1,0,0,0\n58001,2,0,0,0"), "mixed epochs");
  }
  EXPECT_EQ(table_sweep("epoch,x,y,vx,vy\n2021-03-01,1,0,0,0\n59274,2,0,0,0").plan().problem.bodies,
            2U);
}

TEST(Dates, InAMemberTableAreJulianOrDoubted) {
  const std::string run = "ensemble.table = 't'\n[[body]]\nname = 'b'\nx = 'tp'";
  EXPECT_THAT(values_of_key(sweep_with({{"t", "k,tp\n1,2000-01-01.5"}}, run), "b.x"),
              testing::ElementsAre(2451545));
  EXPECT_THAT(sweep_with({{"t", "k,tp\n1,20000101.5"}}, run).plan().warnings,
              has_warning("YYYYMMDD"));
}

}  // namespace
}  // namespace kickdrift::sweeps
