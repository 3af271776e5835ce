#pragma once

#include <string>
#include <vector>

#include "output/result_reader.hpp"

/// Results of an earlier version, which may lack any dataset that this one writes.
namespace kickdrift {

/// Only then can a dataset be missing without the file having been changed.
bool is_from_another_version(const ResultReader& reader);

/// The names of the columns of `layout` that have no counterpart in the file.
std::vector<std::string> lacking_columns(const ResultReader& reader, const Layout& layout);

/// Adds those of the file's columns that `layout` has no place for, such as a user's own.
Layout with_other_columns(Layout layout, const ResultReader& reader);

/// Reads the counterpart of `wanted`. Without one, the values are those that follow from the rest
/// of the file, or else blank.
Block read_or_infer(const ResultReader& reader, const Column& wanted, std::uint64_t snapshot,
                    std::uint64_t first_row, std::uint64_t rows);

}  // namespace kickdrift
