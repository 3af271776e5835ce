#include "input/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <optional>
#include <system_error>

namespace kickdrift {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Empty if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string& bytes, const std::string& encoding,
                                   const Place& file) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    file.fail("unknown encoding {}; 'iconv -l' lists the names", shown(encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  std::string text;
  std::array<char, 16384> block{};
  char* from = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    char* to = block.data();
    std::size_t room = block.size();
    if (iconv(handle, &from, &left, &to, &room) == std::size_t(-1) && errno != E2BIG) {
      return std::nullopt;
    }
    text.append(block.data(), to);
  }
  return text;
}

/// UTF-16 or UTF-32, from the mark or from where the zero bytes of plain letters fall.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) {
    return "UTF-32LE";
  }
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) {
    return "UTF-32BE";
  }
  const std::string_view start = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) {
    zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  }
  const auto mostly = [&](int side) {
    return zeros[side] > start.size() / 4 && zeros[1 - side] <= start.size() / 16;
  };
  if (bytes.starts_with("\xFF\xFE") || mostly(1)) {
    return "UTF-16LE";
  }
  return bytes.starts_with("\xFE\xFF") || mostly(0) ? "UTF-16BE" : "";
}

void refuse_binary_formats(std::string_view bytes, const Place& file) {
  struct Format {
    std::string_view start;
    std::string_view refusal;
  };
  constexpr std::string_view workbook =
      "this is a workbook or an archive, not text; save it as CSV";
  constexpr std::string_view compressed =
      "this file is compressed; unpack it first, with gunzip, bunzip2, unxz or unzstd";
  constexpr auto formats = std::to_array<Format>(
      {{"PK\x03\x04", workbook},
       {"\xD0\xCF\x11\xE0", workbook},
       {"\x1F\x8B", compressed},
       {"BZh91AY", compressed},
       {"\xFD\x37zXZ", compressed},
       {"\x28\xB5\x2F\xFD", compressed},
       {"\x89HDF", "this is an HDF5 file, not text; a result seeds a run through ensemble.from"},
       {"\x93NUMPY", "this is a binary NumPy file, not text; write it with numpy.savetxt"},
       {"SIMPLE  =   ", "this is a binary FITS file, not text; save the table as ECSV or CSV"},
       {"PAR1\x15", "this is a binary Parquet file, not text; save the table as CSV"},
       {"REBOUND Binary", "this is a binary REBOUND file, not text; write its particles as CSV"}});
  for (const Format& format : formats) {
    if (bytes.starts_with(format.start)) {
      file.fail("{}", format.refusal);
    }
  }
}

void normalize_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_return = text[i] == '\r';
    text[kept++] = is_return ? '\n' : text[i];
    // "\r\r\n" is what a text-mode write on Windows makes of "\r\n".
    if (is_return && text.compare(i + 1, 2, "\r\n") == 0) {
      i += 2;
    } else if (is_return && text.compare(i + 1, 1, "\n") == 0) {
      ++i;
    }
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t limit,
                       const Place& asked_at) {
  const auto refuse = [&](const std::string& cause) {
    asked_at.fail("cannot read '{}': {}", file.string(), cause);
  };
  const std::string too_large = fmt::format("it is larger than the limit of {} MiB", limit >> 20);
  std::string bytes;
  std::error_code no_size;  // A pipe has none.
  const std::uintmax_t size = std::filesystem::file_size(file, no_size);
  if (!no_size && size > limit) {
    refuse(too_large);
  }
  bytes.reserve(no_size ? 0 : size);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"),
                                                               std::fclose);
  if (!stream) {
    refuse(std::generic_category().message(errno));
  }
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.get())) {
    if (bytes.size() + count > limit) {
      refuse(too_large);
    }
    bytes.append(block.data(), count);
  }
  if (std::ferror(stream.get()) != 0) {
    refuse(std::generic_category().message(errno));
  }
  return bytes;
}

DecodedText decode_text(std::string bytes, const Place& file, const std::string& encoding) {
  refuse_binary_formats(bytes, file);
  DecodedText decoded;
  const std::string known = encoding.empty() ? wide_encoding(bytes) : encoding;
  if (known.empty() && is_ascii(bytes)) {
    decoded.text = std::move(bytes);
  } else {
    auto text = to_utf8(bytes, known.empty() ? "UTF-8" : known, file);
    if (!text && known.empty()) {
      decoded.guessed = true;
      bytes.erase(0, bytes.starts_with(utf8_mark) ? utf8_mark.size() : 0);
      text = to_utf8(bytes, "WINDOWS-1252", file);
      text = text ? text : to_utf8(bytes, "ISO-8859-1", file);
    }
    if (!text) {
      file.fail("the file is binary, or is not valid {}; save it as text in UTF-8", known);
    }
    decoded.text = std::move(*text);
  }
  std::string& text = decoded.text;
  std::string_view rest = text;
  while (rest.starts_with(utf8_mark)) {
    rest.remove_prefix(utf8_mark.size());
  }
  text.erase(0, text.size() - rest.size());
  if (text.ends_with('\x1A')) {  // The end-of-file mark of DOS.
    text.pop_back();
  }
  if (const std::size_t null = text.find('\0'); null != std::string::npos) {
    file.at_line(1 + std::count(text.data(), text.data() + null, '\n'))
        .fail(
            "this is a binary or damaged file, not text: it has a NUL character; save it as plain "
            "text in UTF-8, a table as CSV");
  }
  if (text.find('\r') != std::string::npos) {
    normalize_line_ends(text);
  }
  return decoded;
}

std::uint64_t checksum_of(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char byte : bytes) {
    hash = (hash ^ byte) * 0x100000001b3;
  }
  return hash;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::array blanks = {
      " "sv, "\t"sv, "\n"sv, "\xC2\xA0"sv, "\xE2\x80\xAF"sv, "\xE2\x80\x8B"sv, utf8_mark};
  const auto is_solid = [](char c) { return c > ' ' && c < 127; };
  // Fixed columns have many plain spaces, which are quicker to take alone.
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  text.remove_suffix(text.size() - (text.find_last_not_of(' ') + 1));
  for (std::size_t before = 0; before != text.size();) {
    if (text.empty() || (is_solid(text.front()) && is_solid(text.back()))) {
      break;
    }
    before = text.size();
    for (const std::string_view blank : blanks) {
      text.remove_prefix(text.starts_with(blank) ? blank.size() : 0);
      text.remove_suffix(text.ends_with(blank) ? blank.size() : 0);
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return lower;
}

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](unsigned char c) { return c < 128; });
}

bool is_among(std::string_view word, std::string_view list) {
  return word.find(' ') == std::string_view::npos &&
         list.find(" " + std::string(word) + " ") != std::string_view::npos;
}

std::vector<std::string_view> split_at(std::string_view text, std::string_view marks) {
  std::vector<std::string_view> parts;
  for (std::size_t start = text.find_first_not_of(marks); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(marks, start);
    parts.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(marks, end);
  }
  return parts;
}

std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  for (const std::string_view part : split_at(name, " _-./")) {
    std::size_t start = 0;
    for (std::size_t i = 1; i <= part.size(); ++i) {
      if (i == part.size() || (part[i - 1] >= 'a' && part[i] >= 'A' && part[i] <= 'Z')) {
        words.push_back(lower_case(part.substr(start, i - start)));
        start = i;
      }
    }
  }
  return words;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::string shown(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) {  // Keep characters whole.
    ++length;
  }
  std::string start(text.substr(0, length));
  std::replace_if(
      start.begin(), start.end(), [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  return "'" + start + (length < text.size() ? "...'" : "'");
}

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) {
    text += &word == words.data() ? "" : separator;
    text += word;
  }
  return text;
}

}  // namespace kickdrift
