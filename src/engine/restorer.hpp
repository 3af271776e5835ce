#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "engine/dispatcher.hpp"
#include "engine/piece_store.hpp"
#include "engine/pulse.hpp"
#include "output/result_writer.hpp"

namespace kickdrift {

/// What a piece must agree with to be used.
struct RunIdentity {
  std::uint64_t run_id = 0;
  std::string record_format;
  Wide t_start;
  Wide t_end;
  bool repeats_steps = false;  ///< A member that starts again loses what a shorter run did.
};

/// The value of `Piece::snapshot_checksum` that the file gives now.
std::uint32_t snapshot_checksum_in(const ResultWriter& writer, const Piece& piece);

/// Finds the saved state of rows. Where it cannot be trusted, they start from the beginning with
/// a warning: that costs time, but gives the same result.
class Restorer {
 public:
  Restorer(RunIdentity identity, PieceStore& store, const ResultWriter& writer, Pulse& pulse);

  /// A task for as many of the first `rows` as were saved together.
  Task task_for(Rows rows);

 private:
  struct Loaded {
    std::uint64_t serial = 0;
    std::uint64_t snapshots_taken = 0;
    std::vector<double> records;  ///< Empty if the piece is of no use.
  };

  Loaded load(const PieceStore::Stored& stored);
  void check_belongs(const Piece& piece, Rows rows) const;
  std::string mismatch(const Piece& piece) const;
  void warn_once(const std::string& warning);

  RunIdentity identity_;
  PieceStore& store_;
  const ResultWriter& writer_;
  Pulse& pulse_;
  std::optional<Loaded> loaded_;  ///< A large piece can make several tasks.
  std::set<std::string> warned_;
};

}  // namespace kickdrift
