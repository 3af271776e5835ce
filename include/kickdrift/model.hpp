#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace kickdrift {

namespace kernels {
struct ModelCode;
}

struct ModelParameter {
  std::string name;
  double default_value = 0;
  /// Where not empty, the parameter picks one of these, and its value is the index.
  std::vector<std::string> choices = {};
  /// A run file warns of a constant outside these.
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
};

/// A system of one body, other than gravity. The body's mass plays no part.
///
/// - kepler: V = -1 / s, with s the softened distance from the origin.
/// - oscillator: V = omega^2 |q|^2 / 2.
/// - henon-heiles: V = (x^2 + y^2) / 2 + x^2 y - y^3 / 3; z is free.
/// - restricted-three-body: softened masses 1 - mu at -mu (cos t, sin t, 0) and mu at
///   (1 - mu) (cos t, sin t, 0). Time advances with the drifts.
/// - relativistic-oscillator: H = sqrt(1 + |p|^2) + omega^2 |q|^2 / 2; the velocity holds p.
/// - sector-bend: Forest & Ruth (1990), eqs. 5.37-5.44. The position holds (x, y, tau), the
///   velocity (p_x, p_y, p_tau), and time is the length along the design orbit. The
///   multipoles add quadrupole (x^2 - y^2) / 2 + sextupole (x^3 - 3 x y^2) / 6 to H. A drift is
///   the flow of H1 and a kick that of H2, from eqs. 5.37-5.38 ("exact"), 5.41-5.42
///   ("drift-kick") or 5.43-5.44 ("matrix-kick", with +x^2 / (2 rho^2) for the misprint).
///
/// The last two take only plain drifts and kicks. A model's energy error is that of H, or of the
/// Jacobi integral E - L_z in the restricted problem.
struct Model {
  std::string name;
  std::vector<ModelParameter> parameters;
  /// Exactly solvable parts of H; 0 where it is |v|^2 / 2 plus a potential.
  int flows = 0;
  const kernels::ModelCode* code = nullptr;  ///< Of a user's model; the back ends know the rest.
};

/// The models that a run file can name, "gravity" aside.
std::vector<std::string> model_names();

/// Throws InputError with the nearest name.
const Model& find_model(std::string_view name);

/// What `register_model` of kickdrift/user_model.hpp calls. Adding a model again does nothing.
void add_model(Model model);

}  // namespace kickdrift
