#include "components/forces/milky_way.hpp"

#include <cmath>
#include <numbers>

namespace kickdrift::components {
namespace {

using Long = long double;

/// In units of 8 kpc and 220 km/s, the three parts give 5%, 60% and 35% of the force at R = 1.
constexpr double bulge_mu = 0.05000000020793908;
constexpr double bulge_cutoff = 0.2375;
constexpr double disc_mu = 0.7574802019371595;
constexpr double disc_length = 0.375;
constexpr double disc_height = 0.035;
constexpr double halo_mu = 4.852230533527998;
constexpr double halo_length = 2;

/// The regularized lower incomplete gamma function (DLMF 8.7.1).
Long gamma_share(Long a, Long x) {
  Long sum = 0;
  Long term = 1;
  for (int n = 1; term > 1e-21L * sum && x < 50; ++n) {
    sum += term;
    term *= x / (a + n);
  }
  return x < 50 ? sum * std::pow(x, a) * std::exp(-x) / std::tgamma(a + 1) : 1;
}

/// The bulge's density goes as r^-1.8 exp(-r^2 / cutoff^2), and the halo is that of Navarro, Frenk
/// and White.
Long spherical_potential(Long r2) {
  const Long r = std::sqrt(r2);
  const Long x = r2 / (Long(bulge_cutoff) * bulge_cutoff);
  const Long outer = std::tgamma(0.1L) / std::tgamma(0.6L) * (1 - gamma_share(0.1L, x));
  return -bulge_mu * (gamma_share(0.6L, x) / r + outer / bulge_cutoff) -
         halo_mu * std::log1p(r / halo_length) / r;
}

/// Its derivative in r^2.
Long spherical_slope(Long r2) {
  const Long r = std::sqrt(r2);
  const Long y = r / (r + halo_length);
  // ln(1 + r / length) - y cancels near the centre, where its series in y does not.
  Long halo = y < 0.125L ? 0 : std::log1p(r / halo_length) - y;
  for (int n = 22; y < 0.125L && n >= 2; --n) {
    halo = (halo + Long(1) / n) * (n > 2 ? y : y * y);
  }
  const Long bulge = gamma_share(0.6L, r2 / (Long(bulge_cutoff) * bulge_cutoff));
  return (bulge_mu * bulge + halo_mu * halo) / (2 * r * r2);
}

/// The potential of bulge and halo in r^2, as the integral of polynomials that match the slope to
/// 1e-16 at Chebyshev's points. It spares each kick a logarithm and a hundred terms of a series.
/// From 0.02 au to 100 Mpc; beyond, it is NaN.
std::shared_ptr<const formulas::Spline> tabulate_spherical_potential() {
  constexpr int points = 11;
  constexpr int bits = 3;
  constexpr int pieces_in_an_octave = 1 << bits;
  std::vector<double> rows;
  const auto add_gap = [&](double start) {
    rows.insert(rows.end(), {start, 1});
    rows.insert(rows.end(), points + 1, NAN);
  };
  add_gap(0);
  constexpr int last_octave = 28;
  for (int octave = -72; octave < last_octave; ++octave) {
    const Long width = std::ldexp(Long(1) / pieces_in_an_octave, octave);
    for (int piece = 0; piece < pieces_in_an_octave; ++piece) {
      const Long start = width * (pieces_in_an_octave + piece);
      std::array<Long, points> u{};
      std::array<Long, points> c{};
      for (int k = 0; k < points; ++k) {
        u[k] = (1 - std::cos(std::numbers::pi_v<Long> * k / (points - 1))) / 2;
        c[k] = spherical_slope(start + width * u[k]);
      }
      // Divided differences, and from those the powers of u (Bjorck & Pereyra 1970).
      for (int k = 1; k < points; ++k) {
        for (int i = points - 1; i >= k; --i) {
          c[i] = (c[i] - c[i - 1]) / (u[i] - u[i - k]);
        }
      }
      for (int k = points - 2; k >= 0; --k) {
        for (int i = k; i < points - 1; ++i) {
          c[i] -= u[k] * c[i + 1];
        }
      }
      rows.insert(rows.end(), {static_cast<double>(start), static_cast<double>(1 / width),
                               static_cast<double>(spherical_potential(start))});
      for (int k = 0; k < points; ++k) {
        rows.push_back(static_cast<double>(c[k] * width / (k + 1)));
      }
    }
  }
  add_gap(std::ldexp(1.0, last_octave));
  return std::make_shared<formulas::Spline>(points + 1, std::move(rows), bits);
}

std::vector<Term> milky_way_terms(const Given& given) {
  static const auto spherical = tabulate_spherical_potential();
  const Formula length = given.value("length", 1);
  const Formula speed2 = given.value("speed", 1) * given.value("speed", 1);
  const Vector r = Vector::of(Input::x);
  const Formula across2 = r.x * r.x + r.y * r.y;
  // The disc of Miyamoto & Nagai (1975).
  const Formula height = disc_height * length;
  const Formula lifted = disc_length * length + formulas::root(r.z * r.z + height * height);
  const Formula potential =
      speed2 * formulas::function_of(spherical, (across2 + r.z * r.z) / (length * length)) -
      disc_mu * speed2 * length / formulas::root(across2 + lifted * lifted);
  return {Term{.partners = Partners::origin}.from_potential(potential)};
}

}  // namespace

Component milky_way() {
  const auto read = [](ForceSettings& settings, Force& force) {
    if (const auto kpc = settings.size_of("kpc")) {
      force.values["length"] = 8 * Formula(*kpc);
      force.values["speed"] = 220 * Formula(*settings.size_of("km/s"));
    }
  };
  return {.name = "milky-way",
          .force = ForceTraits{
              .source = ForceTraits::Source::none, .terms = milky_way_terms, .read = read}};
}

}  // namespace kickdrift::components
