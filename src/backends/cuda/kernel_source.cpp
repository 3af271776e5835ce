#include "backends/cuda/kernel_source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/models/code.hpp"

namespace kickdrift::backends {
namespace {

using kernels::Arithmetic;
using kernels::Program;

const char* name_of(Arithmetic arithmetic) {
  constexpr const char* names[] = {"single", "double_", "dual", "double_double"};
  return names[static_cast<int>(arithmetic)];
}

const char* name_of(kernels::Stepper stepper) {
  constexpr const char* names[] = {"kinetic", "kepler", "increments", "hybrid"};
  return names[static_cast<int>(stepper)];
}

/// Beyond these, the spills of a thread that holds a whole member cost more than a team's barriers.
int most_bodies_in_a_thread(Arithmetic arithmetic) {
  return arithmetic == Arithmetic::double_double ? 3 : arithmetic == Arithmetic::dual ? 4 : 6;
}

std::string text_of(const kernels::Segment& s) {
  return fmt::format("{{{}, {}, {}, {{{}}}, {}}}", s.inputs, s.first, s.end,
                     fmt::join(s.results, ", "), s.is_on);
}

/// The constants that kernels/forces/interpreter.hpp reads. Values enter only as their registers.
std::string known_forces(const kernels::ForceProgram& forces) {
  std::string text = fmt::format("constexpr Segment known_clock = {};\n", text_of(forces.clock));
  text += "constexpr ForceTerm known_terms[max_terms] = {\n";
  for (const kernels::ForceTerm& term : std::span(forces.terms, forces.count)) {
    std::vector<std::string> parts;
    std::ranges::transform(term.parts, std::back_inserter(parts), text_of);
    text += fmt::format("  {{Partners{{{}}}, {}, {{{}}}}},\n", static_cast<int>(term.partners),
                        term.reacts, fmt::join(parts, ", "));
  }
  text += "};\nconstexpr Instruction known_tape[] = {\n";
  for (const kernels::Instruction& i : std::span(forces.tape, forces.tape_length)) {
    text += fmt::format("  {{Opcode{{{}}}, {}, {}, {}, {}}},\n", static_cast<int>(i.opcode),
                        i.result, i.a, i.b, i.c);
  }
  return text + "  {}};\n";
}

/// Statements that make constants of the program's choices.
std::string constants_of(const Program& p, bool thread_per_body) {
  std::string text;
  const auto set = [&](const std::string& field, const auto& value) {
    text += fmt::format("  program.{} = {};\n", field, value);
  };
  const kernels::NoteLayout& notes = p.watch.notes;
  set("stepper", fmt::format("Stepper::{}", name_of(p.stepper)));
  set("arithmetic", fmt::format("Arithmetic::{}", name_of(p.arithmetic)));
  const std::pair<const char*, bool> choices[] = {
      {"compensated", p.compensated},
      {"relativity", p.relativity},
      {"gradients", p.gradients},
      {"displaces", p.displaces},
      {"measures", p.measures},
      {"recalls", p.recalls},
      {"skip_first_pair", p.skip_first_pair},
      {"has_particles", p.has_particles},
      {"regularized", p.regularized},
      {"clocked", p.clocked},
      {"to_goal", p.to_goal},
      {"whole", p.whole},
      {"alternates", p.alternates},
      {"watch.escape", p.watch.escape},
      {"watch.pairs", p.watch.pairs},
      {"watch.energy", p.watch.energy},
      {"watch.resolution", p.watch.resolution},
      {"watch.encounter", p.watch.encounter},
      {"watch.megno", p.watch.megno},
      {"watch.notes.about_first", notes.about_first},
      {"watch.notes.interpolates", notes.interpolates},
      {"switching.is_on", p.switching.is_on},
      {"forces.has_pull", p.forces.has_pull},
      {"forces.needs_time", p.forces.needs_time},
      {"forces.moves_centre", p.forces.moves_centre},
      {"forces.changes_bodies", p.forces.changes_bodies},
      {"forces.changes_radii", p.forces.changes_radii},
      {"forces.has_central", p.forces.has_central},
      {"forces.sees_jacobi", p.forces.sees_jacobi},
      {"forces.has_offsets", p.forces.has_offsets}};
  for (const auto& [field, value] : choices) {
    set(field, value);
  }
  // These stay open unless they are off. The self-check turns `fast_math` off.
  const std::pair<const char*, bool> options[] = {{"fast_math", p.fast_math},
                                                  {"tolerance", p.tolerance != 0}};
  for (const auto& [field, is_on] : options) {
    if (!is_on) {
      set(field, "{}");
    }
  }
  for (const auto& [field, place] : {std::pair{"count", notes.count},
                                     {"closest", notes.closest},
                                     {"transits", notes.transits},
                                     {"element_stop", notes.element_stop},
                                     {"resolved", notes.resolved},
                                     {"kick", notes.kick},
                                     {"target_count", notes.target_count},
                                     {"ring_length", notes.ring_length}}) {
    set(fmt::format("watch.notes.{}", field), place);
  }
  for (int i = 0; i < kernels::extremal_count; ++i) {
    set(fmt::format("watch.notes.extremes[{}]", i), notes.extremes[i]);
  }
  set("forces.count", p.forces.count);
  set("forces.numbers", p.forces.numbers);
  set("forces.body_numbers", p.forces.body_numbers);
  set("forces.drag_evaluations", p.forces.drag_evaluations);
  set("massive", p.massive);
  // Chunks of massless bodies shrink as these stop.
  if (!thread_per_body || p.bodies == p.massive) {
    set("bodies", p.bodies);
  }
  return text;
}

struct Part {
  std::string type;
  std::vector<const char*> headers;
};

constexpr const char* source_form = R"({definitions}#include "kernels/tape.hpp"

namespace kickdrift::kernels {{
{forces}}}

{includes}
namespace kickdrift::kernels {{

extern "C" __global__ void __launch_bounds__({threads}, 1)
    {name}(const __grid_constant__ Launch launch) {{
  Program program = launch.program;
  program.operations = launch.program.table;
{constants}  using T = NumberFor<Arithmetic::{arithmetic}, float, double>;
  {team}<{loop}, T, {sizes}{features}>(launch, program);
}}

}}
)";

}  // namespace

std::string obstacle_to_compiling(const Routine& routine) {
  if (routine.model != nullptr && routine.model->system == nullptr) {
    return "a model of your own has its kernels built with your program";
  }
  if (is_large(routine.program)) {
    return fmt::format(
        "a system of more than {} bodies takes the tiled kernels, which are built in",
        kernels::max_block_bodies);
  }
  return {};
}

KernelSource kernel_source(const Routine& routine) {
  const Program& p = routine.program;
  const bool per_body = p.bodies > most_bodies_in_a_thread(p.arithmetic);
  const Part flow = routine.model != nullptr
                        ? Part{fmt::format("FlowOf<{}>", routine.model->system),
                               {"models/built_in.hpp", "models/flow.hpp"}}
                    : is_jacobi(p.stepper) ? Part{"KeplerFlow", {"splits/kepler.hpp"}}
                                           : Part{"KineticFlow", {"splits/kinetic.hpp"}};
  const Part loop =
      p.stepper == kernels::Stepper::hybrid ? Part{"UntilClose", {"steppers/hybrid.hpp"}}
      : p.stepper == kernels::Stepper::increments
          ? Part{fmt::format("Extrapolating<{}>", flow.type), {"steppers/extrapolating.hpp"}}
          : Part{fmt::format("Splitting<{}>", flow.type), {"steppers/splitting.hpp"}};
  std::string includes = "#include \"kernels/cuda/ensemble.cuh\"\n";
  for (const Part* part : {&loop, &flow}) {
    for (const char* header : part->headers) {
      includes += fmt::format("#include \"kernels/{}\"\n", header);
    }
  }
  return {
      fmt::format(fmt::runtime(source_form), fmt::arg("includes", includes),
                  fmt::arg("definitions",
                           p.watch.notes.count == 0 ? "#define KICKDRIFT_WITHOUT_NOTES\n" : ""),
                  fmt::arg("forces", known_forces(p.forces)),
                  fmt::arg("threads", per_body ? "max_block_bodies" : "per_member_threads"),
                  fmt::arg("name", compiled_kernel_name),
                  fmt::arg("constants", constants_of(p, per_body)),
                  fmt::arg("arithmetic", name_of(p.arithmetic)),
                  fmt::arg("team", per_body ? "thread_per_body" : "thread_per_member"),
                  fmt::arg("loop", loop.type),
                  fmt::arg("sizes", per_body ? "" : fmt::format("{}, {}, ", p.bodies, p.massive)),
                  fmt::arg("features", spec_of(p).features)),
      per_body};
}

}  // namespace kickdrift::backends
