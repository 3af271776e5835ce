#pragma once

// A model as the host sees it: its compiled kernels, and its formulas in double-double.
//
// The kernels are built from a *system*, a type with `flows` and `energy(setting, state)`. With no
// flows it has H = |v|^2 / 2 + V(q, t), and gives `force(setting, q)` and its derivative along d,
// `force_change(setting, q, d)`. Otherwise `change(setting, part, state, dt)` is what the exact
// flow of one part adds to the state.

#include <string_view>

#include "kernels/cpu/job.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/state.hpp"

namespace kickdrift::kernels {

/// What a system's formulas depend on besides the state.
template <class V>
struct Setting {
  V parameters[max_model_parameters];
  V time;
  V softening2;
  int variant;  ///< Which model, where one system serves several.
};

/// Two terms, whose sizes are the scale of an energy that is zero.
template <class T>
struct Energy {
  T kinetic;
  T potential;
};

struct ModelCode {
  using Real = DoubleDouble<double>;
  static constexpr int targets = 3;
  static constexpr int arithmetics = 4;

  int variant = 0;
  bool is_central = false;  ///< It conserves q x v.
  /// The system's type, if it is in the headers that the program can compile for a run.
  const char* system = nullptr;

  /// By SimdTarget and Arithmetic; null where not compiled.
  CpuKernelFinder cpu[targets][arithmetics] = {};
  CudaKernelFinder cuda[arithmetics] = {};

  Energy<Real> (*energy)(const Setting<Real>&, const Phase<Real>&) = nullptr;
  Vec3<Real> (*force)(const Setting<Real>&, const Vec3<Real>&) = nullptr;
  Vec3<Real> (*force_change)(const Setting<Real>&, const Vec3<Real>&, const Vec3<Real>&) = nullptr;
  Phase<Real> (*change)(const Setting<Real>&, int, const Phase<Real>&, const Real&) = nullptr;

  CpuKernel cpu_kernel(SimdTarget target, const KernelSpec& spec, Layout layout) const {
    return cpu[static_cast<int>(target)][static_cast<int>(spec.arithmetic)](spec, layout);
  }
  CudaKernel cuda_kernel(const KernelSpec& spec) const {
    return cuda[static_cast<int>(spec.arithmetic)](spec);
  }
  bool has(Arithmetic arithmetic) const {
    return cpu[static_cast<int>(SimdTarget::portable)][static_cast<int>(arithmetic)] != nullptr;
  }
};

template <class System, SimdTarget Target, Arithmetic A>
CpuKernel find_cpu_model_kernel(const KernelSpec& spec, Layout layout);

template <class System, Arithmetic A>
CudaKernel find_cuda_model_kernel(const KernelSpec& spec);

/// The code of the built-in model of that name, or null.
const ModelCode* find_built_in_code(std::string_view name);

}  // namespace kickdrift::kernels
