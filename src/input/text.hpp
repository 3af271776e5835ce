#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "input/place.hpp"

namespace kickdrift {

/// The bytes of a file of at most `limit` bytes. `asked_at` is where the file was named.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit, const Place& asked_at);

struct DecodedText {
  std::string text;      ///< UTF-8 with no byte-order mark; every line end is '\n'.
  bool guessed = false;  ///< It was no kind of Unicode, and was read as Windows-1252.
};

/// `encoding` is an iconv name, or empty to tell it from the bytes.
DecodedText decode_text(std::string bytes, const Place& file, const std::string& encoding = "");

/// 64-bit FNV-1a. Stored results and random streams depend on it, so it must never change.
std::uint64_t checksum_of(std::string_view bytes);

/// Without white space, no-break spaces included, at either end.
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
bool is_ascii(std::string_view text);

/// `list` has a space before and after each of its words.
bool is_among(std::string_view word, std::string_view list);

/// The parts between any of the marks, but for empty ones.
std::vector<std::string_view> split_at(std::string_view text, std::string_view marks);

/// In lower case: "obsDate_UTC" has obs, date and utc.
std::vector<std::string> words_of(std::string_view name);

/// Removes the first line from `text` and returns it without its end.
std::string_view take_line(std::string_view& text);

/// A user's text as a message shows it: quoted, shortened, and with no control characters.
std::string shown(std::string_view text);

std::string joined(const std::vector<std::string>& words, std::string_view separator = ", ");

}  // namespace kickdrift
