#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kickdrift/sweep.hpp"

/// Scratch folders, sweeps and comparisons for tests that write result files.
namespace kickdrift::results {

/// A new folder, removed with its contents afterwards.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::filesystem::path write(const std::string& name, const std::string& text) const;
  /// Everything under it, by relative name; a folder's contents are empty.
  std::map<std::string, std::string> contents() const;
  /// The checkpoint files of an output.
  std::vector<std::filesystem::path> saved_batches(const std::string& output) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& file);

/// 40 chaotic triples under a gradient scheme, for 1,500 steps and a part of one. They stop at
/// different times, by escape or encounter, and some finish.
extern const std::string triples;

Sweep sweep_of(const std::string& text, const std::vector<std::string>& overrides = {});

/// A whole dataset, whatever its type.
std::vector<double> values(const std::filesystem::path& file, const std::string& dataset);

/// Whether all datasets and coordinates are the same, bit for bit.
testing::AssertionResult same_datasets(const std::filesystem::path& a,
                                       const std::filesystem::path& b);
/// Whether each member that is not pending in `partial` has the bits that it has in `whole`.
testing::AssertionResult agrees_so_far(const std::filesystem::path& partial,
                                       const std::filesystem::path& whole);

}  // namespace kickdrift::results
