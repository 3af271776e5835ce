// An input is a potential, which is parsed, differentiated twice and written as a tape.

#include "components/force_model.hpp"
#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kickdrift;
  try {
    Problem problem;
    const Formula formula = Formula::parse({reinterpret_cast<const char*>(data), size});
    problem.forces = {{.kind = "potential", .values = {{"formula", formula}}}};
    const components::ForceModel model(problem);
    for (const kernels::Instruction& instruction : model.tape.instructions) {
      if (std::max({instruction.result, instruction.a, instruction.b}) >= kernels::max_registers) {
        std::abort();
      }
    }
  } catch (const InputError&) {
  }
  return 0;
}
