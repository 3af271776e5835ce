// The compiled part of the Python package. `kickdrift/_core.pyi` gives its types.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <utility>

#include "components/component.hpp"
#include "kickdrift/command_line.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/run.hpp"
#include "kickdrift/states.hpp"

namespace nb = nanobind;

namespace kickdrift {
namespace {

using Array = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// A message may quote a file whose name or bytes are not UTF-8.
nb::object decoded(std::string_view text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

template <class Error>
void add_exception(nb::module_& module, const std::string& name, PyObject* base, const char* doc) {
  PyObject* type = PyErr_NewExceptionWithDoc(("kickdrift." + name).c_str(), doc, base, nullptr);
  module.attr(name.c_str()) = nb::handle(type);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* python_type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const Error& error) {
          PyErr_SetObject(static_cast<PyObject*>(python_type), decoded(error.what()).ptr());
        }
      },
      type);
}

Sweep from_arrays(std::vector<std::string> names, const Array& mass, const Array& radius,
                  const Array& position, const Array& velocity, const std::string& settings) {
  const auto view = [](const Array& array) { return std::span(array.data(), array.size()); };
  return sweep_of_states({.members = mass.ndim() == 2 ? mass.shape(0) : 0,
                          .names = std::move(names),
                          .mass = view(mass),
                          .radius = view(radius),
                          .position = view(position),
                          .velocity = view(velocity)},
                         settings);
}

/// `options` is a `kickdrift._run.Options`. Returns whether any member stayed finite.
bool run_sweep(const Sweep& sweep, const std::filesystem::path& output, nb::handle options,
               nb::handle on_progress, nb::handle on_warning) {
  RunOptions request;
  request.output = output;
  request.backend = {.name = nb::cast<std::string>(options.attr("backend")),
                     .threads = nb::cast<int>(options.attr("threads")),
                     .simd = nb::cast<std::string>(options.attr("simd")),
                     .devices = nb::cast<std::vector<int>>(options.attr("devices")),
                     .kernel = nb::cast<std::string>(options.attr("kernel"))};
  request.shard = {nb::cast<std::uint64_t>(options.attr("shard")[0]),
                   nb::cast<std::uint64_t>(options.attr("shard")[1])};
  request.batch_size = nb::cast<std::size_t>(options.attr("batch"));
  request.keep_state = nb::cast<bool>(options.attr("keep_state"));
  if (nb::cast<bool>(options.attr("resume"))) {
    request.if_exists = IfExists::resume;
  } else if (nb::cast<bool>(options.attr("overwrite"))) {
    request.if_exists = IfExists::overwrite;
  }
  request.on_progress = [&](const RunProgress& now) {
    const nb::gil_scoped_acquire gil;
    on_progress(now.members, now.members_done, now.member_steps, now.seconds, now.seconds_left);
  };
  request.on_warning = [&](const std::string& warning) {
    const nb::gil_scoped_acquire gil;
    on_warning(decoded(warning));
  };
  // The run saves its state before it passes KeyboardInterrupt on.
  request.cancel = [] {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) {
      throw nb::python_error();
    }
    return false;
  };
  const nb::gil_scoped_release release;
  const RunSummary summary = run(sweep, request);
  return summary.members == 0 || summary.totals.count(Status::non_finite) < summary.members;
}

int run_program(const std::vector<std::filesystem::path>& arguments) {
  std::vector<std::string> words(arguments.begin(), arguments.end());
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) {
    argv[i] = words[i].data();
  }
  return run_command_line(static_cast<int>(words.size()), argv.data());
}

}  // namespace
}  // namespace kickdrift

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro declares it.
NB_MODULE(_core, module) {
  using namespace kickdrift;
  module.attr("__version__") = std::string(version());
  add_exception<InputError>(module, "InputError", PyExc_ValueError,
                            "The request is wrong or unsupported, and nothing has been changed.");
  add_exception<RunError>(module, "RunError", PyExc_RuntimeError,
                          "A valid request failed while it ran: a device or a disk.");
  nb::class_<Sweep>(module, "Sweep")
      .def_static("from_file", &Sweep::from_file, WithoutGil())
      .def_static("from_text", &Sweep::from_text, WithoutGil())
      .def_static("from_arrays", &from_arrays, WithoutGil())
      .def("input_paths", [](const Sweep& sweep) {
        std::vector<std::filesystem::path> paths;
        for (const InputFile& input : sweep.plan().inputs) {
          paths.emplace_back(input.path);
        }
        return paths;
      });
  module.def("system_keys", &components::system_keys);
  module.def("output_keys", &components::output_keys);
  module.def("run", &run_sweep);
  // Paths, because they carry the bytes of an argument that is not UTF-8.
  module.def("run_command_line", &run_program, WithoutGil());
}
