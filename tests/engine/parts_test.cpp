#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <set>

#include "engine/coordinator.hpp"
#include "engine/saved_batch_store.hpp"
#include "engine/work_queue.hpp"
#include "output/results.hpp"

namespace kickdrift::results {
namespace {

std::uint64_t below(std::uint64_t limit) {
  return *rc::gen::resize(100, rc::gen::inRange<std::uint64_t>(0, limit));
}

/// Words that often repeat, with zeros of both signs and NaNs among them.
std::vector<double> some_records(std::size_t words) {
  constexpr std::array<std::uint64_t, 5> patterns = {0, 1ULL << 63, 0x7ff8'0000'0000'0001, ~0ULL,
                                                     0x3ff0'0000'0000'0000};
  std::vector<double> records(words);
  for (double& word : records) {
    word = std::bit_cast<double>(patterns.at(below(patterns.size())));
  }
  return records;
}

Bytes to_file_bytes(const SavedBatch& saved_batch) {
  Bytes bytes;
  write_saved_batch(saved_batch, [&](std::uint64_t offset, std::span<const std::byte> part) {
    bytes.resize(std::max(bytes.size(), offset + part.size()));
    std::memcpy(&bytes[offset], part.data(), part.size());
  });
  return bytes;
}

TEST(SavedBatch, RecordsComeBackBitForBit) {
  EXPECT_TRUE(rc::check([] {
    SavedBatch saved_batch;
    saved_batch.rows.count = 1 + below(9);
    const std::vector<double> records = some_records(saved_batch.rows.count * (1 + below(20)));
    saved_batch.records = pack_records(records, saved_batch.rows.count);
    const SavedBatch read = from_file_bytes(to_file_bytes(saved_batch));
    RC_ASSERT(encode(unpack_records(read.records, read.rows.count)) == encode(records));
  }));
}

TEST(SavedBatch, EveryTruncationAndEveryFlippedBitIsNoticed) {
  SavedBatch saved_batch;
  saved_batch.rows.count = 2;
  saved_batch.records = pack_records(std::vector{1.0, 2.0, 1.0, 3.0}, 2);
  Bytes bytes = to_file_bytes(saved_batch);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_THROW(from_file_bytes(std::span(bytes).first(at)), RunError);
    for (int bit = 0; bit < 8; ++bit) {
      bytes[at] ^= std::byte{1} << bit;
      EXPECT_THROW(from_file_bytes(bytes), RunError);
      bytes[at] ^= std::byte{1} << bit;
    }
  }
}

TEST(SavedBatchStore, GivesEachRowItsNewestSavedBatchAndKeepsNoOther) {
  EXPECT_TRUE(rc::check([] {
    constexpr std::uint64_t rows = 12;
    const Folder folder;
    SavedBatchStore store(folder.path());
    std::vector<std::int64_t> newest(rows, -1);
    for (std::int64_t serial = 0; serial < 3; ++serial) {
      SavedBatch saved_batch;
      saved_batch.finished = true;
      saved_batch.rows.first = below(rows);
      saved_batch.rows.count = 1 + below(rows - saved_batch.rows.first);
      store.add(saved_batch);
      std::fill_n(newest.begin() + saved_batch.rows.first, saved_batch.rows.count, serial);
    }
    const SavedBatchStore reopened(folder.path());
    for (std::uint64_t row = 0; row < rows; ++row) {
      const auto stretch = reopened.first_stretch({row, rows - row});
      const auto end = std::find_if(newest.begin() + row, newest.end(),
                                    [&](std::int64_t serial) { return serial != newest[row]; });
      RC_ASSERT(stretch.rows.end() == static_cast<std::uint64_t>(end - newest.begin()));
      RC_ASSERT((stretch.saved_batch ? static_cast<std::int64_t>(stretch.saved_batch->serial)
                                     : -1) == newest[row]);
    }
    std::set<std::int64_t> in_use(newest.begin(), newest.end());
    in_use.erase(-1);
    RC_ASSERT(folder.contents().size() == in_use.size());
    store.drop({0, rows});
    RC_ASSERT(folder.contents().empty());
  }));
}

TEST(Coordinator, RecordsAFinishedBatchThoughCheckpointsKeepTheDiskBusy) {
  const Folder folder;
  const Sweep sweep = sweep_of(triples);
  const SweepPlan& plan = sweep.plan();
  const Destination destination{Opening::create, 0, {{0, plan.members}}};
  Workspace workspace(folder / "out.h5");
  create_destination(destination, workspace, plan, header_for(plan, {}), {});
  const ResultWriter writer(workspace.output(), layout_for(plan, {}));
  SharedStatus shared_status;
  {
    Coordinator coordinator(writer, workspace, {destination.pending, 1}, {}, shared_status);
    SavedBatch saved_batch;
    saved_batch.rows = {0, 2};
    saved_batch.records.words.resize(1 << 18);
    coordinator.save(saved_batch);
    coordinator.save(saved_batch);
    coordinator.complete({{"status", 0, 0, Bytes(2)}, false});
    coordinator.commit_soon();
  }
  EXPECT_EQ(read_result_info(folder / "out.h5").totals.count(Status::finished), 2);
  EXPECT_TRUE(folder.saved_batches("out.h5").empty());
}

TEST(WorkQueue, GivesEveryPendingRowOnce) {
  EXPECT_TRUE(rc::check([] {
    const std::vector<Rows> pending = {{below(10), below(90)}, {100 + below(10), below(300)}};
    WorkQueue queue(pending, 1 + below(5));
    const Demand demand{1 + below(50), 1 + below(50), false};
    for (const Rows& expected : pending) {
      for (std::uint64_t row = expected.first; row < expected.end();) {
        const Rows rows = queue.propose(demand);
        RC_ASSERT(rows.first == row && rows.count > 0 && rows.count <= demand.most);
        row = rows.end();
        RC_ASSERT(row <= expected.end());
        queue.remove(rows.count);
      }
    }
    RC_ASSERT(queue.propose(demand).count == 0U);
  }));
}

TEST(WorkQueue, BalancesASweepWhoseLongLivesLieTogether) {
  // A quarter of the members live 100 times as long. Equal ranges would leave all of them to one
  // of four workers, which would then take 3.9 times its share.
  constexpr std::uint64_t members = 40000;
  for (std::uint64_t long_lived = 0; long_lived < members; long_lived += members / 4) {
    WorkQueue queue({{0, members}}, 4);
    std::array<double, 4> clocks{};
    const Demand demand{4096, 64, false};
    for (Rows rows = queue.propose(demand); rows.count > 0; rows = queue.propose(demand)) {
      double& first_free = *std::min_element(clocks.begin(), clocks.end());
      for (std::uint64_t row = rows.first; row < rows.end(); ++row) {
        first_free += row - long_lived < members / 4 ? 100 : 1;
      }
      queue.remove(rows.count);
    }
    const double share = (100 + 3) * (members / 4.0) / 4;
    // List scheduling ends within one batch of the share (Graham 1966); none is larger than it.
    EXPECT_LT(*std::max_element(clocks.begin(), clocks.end()), 2 * share) << long_lived;
  }
}

}  // namespace
}  // namespace kickdrift::results
