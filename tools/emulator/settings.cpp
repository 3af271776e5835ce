#include "settings.hpp"

#include <cctype>
#include <charconv>
#include <cstdlib>
#include <initializer_list>
#include <string_view>

#include "fault.hpp"

namespace ptx {
namespace {

std::uint64_t whole_number(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t value = 0;
  const auto result = std::from_chars(text.begin(), text.end(), value);
  if (result.ec != std::errc{} || result.ptr != text.end() || value < least || value > most) {
    throw Fault("a whole number from " + std::to_string(least) + " to " + std::to_string(most));
  }
  return value;
}

std::uint64_t byte_count(std::string_view text) try {
  const auto unit = text.empty() ? text.npos : std::string_view("KMG").find(text.back());
  const int shift = unit == text.npos ? 0 : 10 * static_cast<int>(unit + 1);
  text.remove_suffix(shift == 0 ? 0 : 1);
  return whole_number(text, 0, (std::uint64_t{1} << 40) >> shift) << shift;
} catch (const Fault&) {
  throw Fault("a size up to 1024G, such as 65536, 64K, 16M or 2G");
}

int compute_capability(std::string_view text) try {
  const auto dot = text.find('.');
  const auto minor = dot == text.npos ? "" : text.substr(dot + 1);
  return 10 * whole_number(text.substr(0, dot), 1, 99) + whole_number(minor, 0, 9);
} catch (const Fault&) {
  throw Fault("MAJOR.MINOR, such as 7.5");
}

template <class Enum>
Enum choice(const std::string& text, std::initializer_list<std::string> names) {
  std::string all;
  int index = 0;
  for (const auto& name : names) {
    if (text == name) {
      return static_cast<Enum>(index);
    }
    all += (index++ == 0 ? "" : ", ") + name;
  }
  throw Fault("one of " + all);
}

}  // namespace

void Settings::set(const std::string& option, const std::string& value) try {
  if (option == "devices") {
    devices = static_cast<int>(whole_number(value, 0, kMaxDevices));
  } else if (option == "memory") {
    memory = byte_count(value);
  } else if (option == "capability") {
    capability = compute_capability(value);
  } else if (option == "multiprocessors") {
    multiprocessors = static_cast<int>(whole_number(value, 1, 1024));
  } else if (option == "order") {
    order = choice<Order>(value, {"lockstep", "forward", "reverse"});
  } else if (option == "driver") {
    driver = choice<Driver>(value, {"current", "lagging", "old", "none"});
  } else if (option == "occupied") {
    occupied = static_cast<int>(whole_number(value, 0, kMaxDevices - 1));
  } else if (option == "fail-launch") {
    fail_launch = whole_number(value, 1, UINT32_MAX);
  } else if (option == "defect") {
    defect = choice<Defect>(value, {"none", "fma"});
  } else if (value.empty()) {
    throw Fault("a path");
  } else {
    (option == "counters" ? counters : dump_ptx) = value;
  }
} catch (const Fault& expected) {
  throw Fault("--" + option + " takes " + expected.what() + ", not '" + value + "'");
}

Settings Settings::from_environment() {
  Settings settings;
  for (const char* option : kOptions) {
    if (const char* value = std::getenv(variable_for(option).c_str())) {
      settings.set(option, value);
    }
  }
  return settings;
}

std::string variable_for(const std::string& option) {
  std::string name = "PTX_EMULATE_";
  for (const char letter : option) {
    name += letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  }
  return name;
}

}  // namespace ptx
