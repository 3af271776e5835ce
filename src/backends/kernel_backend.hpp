#pragma once

#include "backends/arrangement.hpp"
#include "backends/launcher.hpp"
#include "components/rules.hpp"

namespace kickdrift::backends {

/// Where every body bears on the step or the tangent, one pack of lanes holds whole members.
inline constexpr std::size_t most_coupled_bodies = 4096;

/// What the kernels can do on any processor.
Capabilities kernel_capabilities(std::string backend);

/// Throws InputError if the problem is invalid or past these capabilities.
std::vector<Group> checked_groups(const Problem& problem, const Members& members,
                                  const Capabilities& capabilities);

/// What the cpu and cuda back ends share, which is all but their launchers and limits.
class KernelBackend : public Backend {
 public:
  std::string record_format() const final;
  void check(const Problem& problem, const Members& sample) const final;
  std::unique_ptr<Integration> start(const Problem& problem, const Members& members) final;

 protected:
  virtual Launcher& launcher() = 0;

  virtual Capabilities capabilities() const = 0;
};

/// Bytes of records that one member takes.
inline std::size_t member_bytes(const Problem& problem) {
  return sizeof(MemberRecord) +
         problem.bodies * (sizeof(BodyRecord) + 3 * problem.measures.transit_room * sizeof(double));
}

}  // namespace kickdrift::backends
