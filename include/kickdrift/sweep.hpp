#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kickdrift/problem.hpp"

namespace kickdrift {

/// What the run file's [output] table asks for, besides what `Problem` holds.
struct OutputOptions {
  std::size_t snapshots = 0;
  bool elements = false;
  double checkpoint_seconds = 60;
  std::vector<Wide> times = {};  ///< Of the snapshots, unless they are evenly spaced.
  bool radial_velocity = false;
};

struct Axis {
  std::string key;  ///< "ratio", "c.e"; "row" for a member table; "sample" for random draws.
  std::vector<double> values;
  bool logarithmic = false;
};

/// A table that the run file reads, so that a change to it can be noticed.
struct InputFile {
  std::string path;  ///< As the run file gives it.
  std::uint64_t checksum = 0;
};

/// A varying value that is a whole number too long for a double, such as a catalogue number.
struct Identifier {
  std::string key;                   ///< One of `SweepPlan::varying`.
  std::vector<std::int64_t> values;  ///< For each point of its axis.
  std::uint64_t step = 1;            ///< The members from one point to the next.

  std::int64_t of_member(std::uint64_t member) const {
    return values[member / step % values.size()];
  }
};

/// Everything about a sweep but its members' values.
struct SweepPlan {
  std::string run_file;  ///< Its text, with overrides applied.
  std::vector<InputFile> inputs;
  Problem problem;
  OutputOptions output;
  std::string units;  ///< "nbody", "au-yr-msun", ...; empty where G is given.
  std::uint64_t members = 0;
  std::vector<Axis> axes;            ///< The last is fastest; their sizes multiply to `members`.
  std::vector<std::string> varying;  ///< Keys whose value differs between members.
  std::vector<std::string> body_names;
  std::vector<std::int32_t> primaries;  ///< Per body: an index, `inner_primary` or `no_primary`.
  bool has_massless = false;            ///< In some member.
  std::vector<std::string> warnings;
  std::vector<Identifier> identifiers;
  /// The keys of `Members::body_force_numbers`, whose values differ between bodies.
  std::vector<std::string> body_varying = {};
  bool has_own_ends = false;  ///< `problem.t_end` is then about the farthest of them.
};

struct Batch {
  Members members;
  std::vector<double> varying;  ///< (member, key of `SweepPlan::varying`)
};

/// Throws InputError for settings that mean nothing together, whatever the back end.
void check_problem(const Problem& problem);

/// What a program gives a run file, besides its text.
struct Supplies {
  std::map<std::string, std::string> tables = {};  ///< Texts that stand in for files, by name.
  /// Parameters whose values `Sweep::with_inputs` will give. Nothing else may add members.
  std::vector<std::string> inputs = {};
};

/// A run file that has been read and checked. Cheap to copy and safe to share between threads.
class Sweep {
 public:
  /// Each override is "KEY=VALUE". Throws InputError.
  static Sweep from_file(const std::filesystem::path& file,
                         const std::vector<std::string>& overrides = {});
  /// As if `text` had been read from `file`, which names it in errors and anchors its paths.
  static Sweep from_text(const std::string& text, const std::filesystem::path& file,
                         const std::vector<std::string>& overrides = {});
  static Sweep from_text(const std::string& text, const std::filesystem::path& file,
                         const std::vector<std::string>& overrides, const Supplies& supplies);

  /// With a member for each row of `values`, which runs over (input, row).
  Sweep with_inputs(std::span<const double> values) const;

  const SweepPlan& plan() const;

  /// The members with those numbers. One whose values make no state, such as a random draw out
  /// of range, has NaN positions and so ends as `non_finite`; among a `count` of test particles
  /// only that particle does. Each call compiles the expressions, so ask for many members at once.
  Batch generate(std::span<const std::uint64_t> numbers) const;
  Batch generate(std::span<const std::uint64_t> numbers, int threads) const;

  struct Definition;

 private:
  std::shared_ptr<const Definition> definition_;
};

}  // namespace kickdrift
