#include <malloc.h>

#include "engine/runs.hpp"
#include "engine/saved_batch.hpp"

namespace kickdrift::results {
namespace {

double heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// Holds nothing, so that whatever is in use when it is called is the engine's.
struct EmptyBackend final : WrappedBackend {
  struct Empty final : Integration {
    Empty(std::size_t bodies, double& most_in_use) : bodies(bodies), most_in_use(most_in_use) {}

    States states() const {
      most_in_use = std::max(most_in_use, heap_in_use());
      return {std::vector<Wide>(3 * bodies), std::vector<Wide>(3 * bodies)};
    }
    bool advance(Wide, const Interrupt&) override { return true; }
    States observe(Wide) override { return states(); }
    Outcomes finish() override {
      return {
          {{Status::finished}}, states(), std::vector<Status>(bodies), std::vector<double>(bodies)};
    }
    Progress progress() const override { return {}; }
    std::vector<double> save() const override { return std::vector(16 * bodies, 1.0); }
    void restore(std::span<const double>) override {}

    std::size_t bodies;
    double& most_in_use;
  };

  void check(const Problem&, const Members&) const override {}
  std::unique_ptr<Integration> start(const Problem& problem, const Members&) override {
    return std::make_unique<Empty>(problem.bodies, most_in_use);
  }

  double most_in_use = 0;
};

using Memory = Runs;

TEST_F(Memory, OfALargeMemberOnlyTheMassesStayBesideTheBackEnd) {
  text = "body = [{ m = 1 }, { name = 'p', x = '1 + index', count = " +
         std::to_string(large_member_bodies) + " }]\n" +
         "integrate = { dt = 1, t_end = 1 }\nensemble = { samples = 2 }";
  overrides = {"output.snapshots=2", "output.checkpoint_seconds=0"};
  const auto backend = std::make_shared<EmptyBackend>();
  options.backends = {backend};
  options.batch_size = 1;
  double before = 0;
  options.on_start = [&](const RunPreview&) { before = heap_in_use(); };
  ASSERT_TRUE(go().complete);
  // A mass takes 16 bytes, and the smallest copy of a state 48.
  EXPECT_LT((backend->most_in_use - before) / large_member_bodies, 48);
}

}  // namespace
}  // namespace kickdrift::results
