#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace kickdrift {

/// The numbers that describe a body, in a run file or in a table.
enum class Field {
  m,
  radius,
  x,
  y,
  z,
  vx,
  vy,
  vz,
  a,
  period,
  q,
  e,
  inc,
  node,
  peri,
  mean_anomaly,
  true_anomaly,
  time_since_peri,
  v_inf,
  impact,
  distance,
  mu,  ///< The GM that a JPL file's elements were made with. It is not a key.
};

inline constexpr std::array<std::string_view, 22> field_names = {"m",
                                                                 "radius",
                                                                 "x",
                                                                 "y",
                                                                 "z",
                                                                 "vx",
                                                                 "vy",
                                                                 "vz",
                                                                 "a",
                                                                 "period",
                                                                 "q",
                                                                 "e",
                                                                 "inc",
                                                                 "node",
                                                                 "peri",
                                                                 "mean_anomaly",
                                                                 "true_anomaly",
                                                                 "time_since_peri",
                                                                 "v_inf",
                                                                 "impact",
                                                                 "distance",
                                                                 "mu"};

constexpr std::string_view name_of(Field field) {
  return field_names[static_cast<std::size_t>(field)];
}

inline constexpr std::array cartesian_fields = {Field::x,  Field::y,  Field::z,
                                                Field::vx, Field::vy, Field::vz};
inline constexpr std::array size_fields = {Field::a, Field::period, Field::q};
inline constexpr std::array shape_fields = {Field::e, Field::inc, Field::node, Field::peri};
inline constexpr std::array phase_fields = {Field::mean_anomaly, Field::true_anomaly,
                                            Field::time_since_peri};

inline constexpr std::array flyby_fields = {Field::v_inf, Field::impact, Field::distance};

inline constexpr auto all_fields = [] {
  std::array<Field, field_names.size()> fields{};
  for (std::size_t i = 0; i < fields.size(); ++i) {
    fields[i] = static_cast<Field>(i);
  }
  return fields;
}();

constexpr bool is_cartesian(Field field) {
  return field >= Field::x && field <= Field::vz;
}

constexpr bool is_element(Field field) {
  return field >= Field::a;
}

template <class T>
struct PerField {
  std::array<T, field_names.size()> values{};

  T& operator[](Field field) { return values[static_cast<std::size_t>(field)]; }
  const T& operator[](Field field) const { return values[static_cast<std::size_t>(field)]; }
};

}  // namespace kickdrift
