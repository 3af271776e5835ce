// Results that lack datasets, as those of an earlier version do.

#include "engine/runs.hpp"
#include "output/hdf5.hpp"
#include "output/result_writer.hpp"

namespace kickdrift::results {
namespace {

using testing::Each;

class OlderResults : public Runs {
 protected:
  static void age(const std::filesystem::path& path, const std::vector<std::string>& lacking) {
    const hdf5::Handle file = hdf5::open_file(path, H5F_ACC_RDWR);
    hdf5::set_text(file, "version", "0.0.1");
    for (const std::string& name : lacking) {
      hdf5::check(H5Ldelete(file, name.c_str(), H5P_DEFAULT));
    }
  }

  static void rename(const std::filesystem::path& path, const char* from, const char* to) {
    const hdf5::Handle file = hdf5::open_file(path, H5F_ACC_RDWR);
    hdf5::check(H5Lmove(file, from, file, to, H5P_DEFAULT, H5P_DEFAULT));
  }
};

TEST_F(OlderResults, ResumeAndRepeatNoStep) {
  // The massless body stays far from every stop.
  text += "[[body]]\nx = 4\nvy = 0.75\n";
  overrides = {"output.snapshots=3", "stop.escape=", "stop.encounter="};
  std::int64_t steps = go_until(7).member_steps;
  age(out, {"suspect", "body_suspect", "body_status", "body_final_time", "stop_partner"});
  const auto before = folder.contents();
  options.cancel = [] { return true; };
  EXPECT_FALSE(go().complete);
  EXPECT_TRUE(folder.contents() == before);

  options.cancel = {};
  steps += go().member_steps;
  EXPECT_EQ(steps, go_unbroken().member_steps);
  for (const char* name : {"position", "c.y", "body_status", "body_final_time", "stop_partner"}) {
    EXPECT_EQ(values(out, name), values(whole, name)) << name;
  }
  EXPECT_EQ(read_result_info(out).datasets, read_result_info(whole).datasets);
  EXPECT_EQ(read_result_info(out).header.version, "0.0.1; " + std::string(version()));
}

TEST_F(OlderResults, KeepAParameterOrDatasetWhoseNameIsNowTaken) {
  text.insert(text.find("speed = "), "suspect = { values = [0.5] }\n");
  overrides = {"body.c.m=suspect"};
  go_until(7);
  age(out, {"suspect"});
  rename(out, "parameters.suspect", "suspect");
  go();
  EXPECT_THAT(values(out, "parameters.suspect"), Each(0.5));

  std::filesystem::remove(out);
  go_until(7);
  age(out, {"suspect"});
  const std::vector<double> own = values(out, "stop_body");
  rename(out, "stop_body", "suspect");
  go();
  EXPECT_EQ(values(out, "earlier.suspect"), own);
}

TEST_F(OlderResults, AreJudgedByTheirEnergyErrorAndMergeWithNewShards) {
  overrides = {"integrate.dt=0.1"};
  const std::vector parts = {folder / "0.h5", folder / "1.h5"};
  for (const std::uint64_t index : {0, 1}) {
    options.shard = {index, 2};
    options.output = parts[index];
    go();
  }
  age(parts[0], {"suspect"});
  ASSERT_TRUE(merge(parts, out));
  const std::vector<double> errors = values(out, "energy_error");
  const std::vector<double> bits = values(out, "suspect");
  const std::vector<double> new_bits = values(parts[1], "suspect");
  std::uint64_t doubted = 0;
  for (std::size_t i = 0; i < new_bits.size(); ++i) {
    EXPECT_EQ(bits[2 * i], errors[2 * i] > 0.01 ? 1 : 0);
    EXPECT_EQ(bits[2 * i + 1], new_bits[i]);
    doubted += errors[2 * i] > 0.01 ? 1 : 0;
  }
  EXPECT_GT(doubted, 0);
  EXPECT_EQ(read_result_info(parts[0]).totals.suspect, doubted);
}

TEST_F(OlderResults, CanBeExtendedAlsoFromHalfWay) {
  overrides = {"integrate.t_end=4"};
  go();
  age(out, {"suspect"});
  overrides = {};
  go_until(9);
  age(folder / "out.h5.checkpoint/extended.h5", {"stop_partner"});
  EXPECT_TRUE(go().complete);
  EXPECT_THAT(warnings, testing::Not(testing::HasSubstr("start again")));
  go_unbroken();
  EXPECT_EQ(values(out, "final_position"), values(whole, "final_position"));
  EXPECT_EQ(values(out, "suspect"), values(whole, "suspect"));
}

TEST_F(OlderResults, AreNotContinuedFromInitialConditionsThatWereMisread) {
  go_until(7);
  const std::vector<double> masses = {1, 0.8, 500};
  const auto bytes = std::as_bytes(std::span(masses));
  ResultWriter(out, layout_for(sweep().plan(), {}))
      .write({"mass", 0, 1, {bytes.begin(), bytes.end()}});
  age(out, {"suspect"});
  EXPECT_REFUSED(go(), "0.0.1 made other initial conditions");
}

TEST_F(OlderResults, AreNotConfusedWithANewOneThatLostADataset) {
  go_until(7);
  rename(out, "steps", "my_steps");
  EXPECT_REFUSED(go(), "'steps' was removed");
  EXPECT_THAT(preview(sweep(), options).obstacle, testing::HasSubstr("'steps' was removed"));
}

}  // namespace
}  // namespace kickdrift::results
