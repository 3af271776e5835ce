#include "engine/runs.hpp"

namespace kickdrift::results {
namespace {

using testing::HasSubstr;

class MemberLimits : public Runs {
 protected:
  /// Only member 777 is too wide for single precision.
  MemberLimits() {
    text = R"(
      parameters = { n = { grid = [0, 999], n = 1000 } }
      body = [{ m = 1 }, { m = 1e-3, x = "abs(n - 777) < 0.5 ? 3e6 : 1", vy = 1 }]
      integrate = { dt = 0.01, t_end = 0.02, precision = "single" })";
    options.batch_size = 0;
  }
};

TEST_F(MemberLimits, AnyMemberOfASmallSweepIsRefusedBeforeAFileIsTouched) {
  folder.write("out.h5", "precious");
  options.if_exists = IfExists::overwrite;
  const auto before = folder.contents();
  EXPECT_REFUSED(go(), "member 777 (n = 777");
  EXPECT_REFUSED(preview(sweep(), options), "member 777 (n = 777");
  EXPECT_TRUE(folder.contents() == before);
  options.shard = {0, 2};
  EXPECT_TRUE(go().complete);
}

TEST_F(MemberLimits, OneThatTheCheckOfALargeSweepMissesEndsAlone) {
  overrides = {"parameters.n={ grid = [0, 59999], n = 60000 }"};
  EXPECT_EQ(preview(sweep(), options).obstacle, "");
  const RunSummary summary = go();
  EXPECT_EQ(summary.totals.count(Status::finished), 59999);
  EXPECT_EQ(values(out, "status")[777], static_cast<int>(Status::non_finite));
  EXPECT_EQ(values(out, "initial_position")[777 * 6 + 3], 3e6);
  EXPECT_THAT(warnings, testing::AllOf(HasSubstr("member 777"), HasSubstr("out of range")));
}

TEST_F(MemberLimits, ARefusalAfterTheOutputWasWrittenIsNotCalledBadInput) {
  struct Refusing final : WrappedBackend {
    std::unique_ptr<Integration> start(const Problem&, const Members&) override {
      throw InputError("too late");
    }
  };
  text = triples;
  options.backends = {std::make_shared<Refusing>()};
  EXPECT_THAT([&] { go(); }, testing::ThrowsMessage<RunError>("too late"));
}

}  // namespace
}  // namespace kickdrift::results
