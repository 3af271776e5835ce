// The compiled part of the Python package. `kickdrift/_core.pyi` gives its types.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <mutex>
#include <utility>

#include "components/component.hpp"
#include "engine/destination.hpp"
#include "engine/memory_run.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "kickdrift/command_line.hpp"
#include "kickdrift/error.hpp"
#include "kickdrift/run.hpp"
#include "kickdrift/states.hpp"
#include "output/attributes.hpp"
#include "output/result_writer.hpp"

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

/// With no text it reads the file.
Sweep read_sweep(const std::optional<std::string>& text, const std::filesystem::path& file,
                 const std::vector<std::string>& overrides,
                 std::map<std::string, std::string> tables, std::vector<std::string> inputs) {
  return Sweep::from_text(
      text ? *text : read_bytes(file, input_limits::run_file_bytes, Place("run file")), file,
      overrides, {std::move(tables), std::move(inputs)});
}

/// `options` is a `kickdrift._run.Options`.
RunOptions request_of(nb::handle options) {
  RunOptions request;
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
  return request;
}

RunOptions with_callbacks(RunOptions request, nb::handle on_progress, nb::handle on_warning) {
  request.on_progress = [on_progress](const RunProgress& now) {
    const nb::gil_scoped_acquire gil;
    on_progress(now.members, now.members_done, now.member_steps, now.seconds, now.seconds_left);
  };
  request.on_warning = [on_warning](const std::string& warning) {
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
  return request;
}

/// Returns whether any member stayed finite.
bool run_sweep(const Sweep& sweep, const std::filesystem::path& output, nb::handle options,
               nb::handle on_progress, nb::handle on_warning) {
  RunOptions request = with_callbacks(request_of(options), on_progress, on_warning);
  request.output = output;
  const nb::gil_scoped_release release;
  const RunSummary summary = run(sweep, request);
  return summary.members == 0 || summary.totals.count(Status::non_finite) < summary.members;
}

nb::object array_of(std::vector<std::byte> bytes, ValueType type,
                    const std::vector<std::size_t>& shape) {
  auto held = std::make_unique<std::vector<std::byte>>(std::move(bytes));
  held->reserve(1);  // NumPy wants an address even for no values.
  std::byte* values = held->data();
  const nb::capsule owner(
      held.release(), [](void* all) noexcept { delete static_cast<std::vector<std::byte>*>(all); });
  const std::array types = {nb::dtype<std::int8_t>(), nb::dtype<std::int32_t>(),
                            nb::dtype<std::int64_t>(), nb::dtype<double>()};
  return nb::cast(nb::ndarray<nb::numpy>(values, shape.size(), shape.data(), owner, nullptr,
                                         types.at(static_cast<int>(type))));
}

nb::dict dict_of(const Attributes& attributes) {
  nb::dict dict;
  for (const auto& [name, value] : attributes) {
    const auto* text = std::get_if<std::string>(&value);
    dict[name] = text != nullptr
                     ? decoded(*text)
                     : std::visit([](const auto& held) { return nb::cast(held); }, value);
  }
  return dict;
}

/// A sweep that has been checked and has its back ends, for runs in memory.
class Prepared {
 public:
  Prepared(Sweep sweep, nb::handle options, nb::handle on_warning) : sweep_(std::move(sweep)) {
    RunOptions request = with_callbacks(request_of(options), {}, on_warning);
    const nb::gil_scoped_release release;
    options_ = ready_for_memory(sweep_, std::move(request));
  }

  /// The wanted datasets that run over members. `inputs` is over (input, row), or empty.
  nb::dict run(const Array& inputs, const std::vector<std::string>& wanted, nb::handle on_progress,
               nb::handle on_warning) {
    RunOptions request = with_callbacks(options_, on_progress, on_warning);
    request.on_progress = on_progress.is_none() ? nullptr : request.on_progress;
    MemoryResult result;
    {
      const nb::gil_scoped_release release;
      const std::lock_guard lock(running_);
      result = run_in_memory(
          inputs.size() > 0 ? sweep_.with_inputs({inputs.data(), inputs.size()}) : sweep_, request,
          wanted);
    }
    nb::dict arrays;
    for (std::size_t i = 0; const Column& column : result.layout.columns) {
      std::vector<std::size_t> shape;
      for (const std::string& dimension : dimensions_of(column.shape)) {
        shape.push_back(result.layout.length_of(dimension));
      }
      if (std::vector<std::byte>& values = result.values[i++];
          !values.empty() || result.layout.rows == 0) {
        arrays[column.name.c_str()] = array_of(std::move(values), column.type, shape);
      }
    }
    return arrays;
  }

  /// The root's attributes, and for each dataset its dimensions, its attributes and, unless it runs
  /// over members, its values.
  nb::tuple describe() const {
    const SweepPlan& plan = sweep_.plan();
    const UnitNames units = unit_names(plan.units);
    const Coordinates coordinates = coordinates_of(plan);
    nb::dict datasets;
    std::set<std::string> taken;
    const auto add = [&](const std::string& name, const std::vector<std::string>& dimensions,
                         const Attributes& attributes, const auto& values) {
      datasets[name.c_str()] = nb::make_tuple(dimensions, dict_of(attributes), values);
      taken.insert(name);
    };
    std::vector<double> times(plan.output.snapshots);
    for (std::size_t i = 0; i < times.size(); ++i) {
      times[i] = snapshot_time(plan, i).hi;
    }
    add("time", {"time"}, labels("time", units.time), times);
    add("body", {"body"}, {}, plan.body_names);
    add("target", {"target"}, {}, coordinates.targets);
    for (const Column& column : layout_for(plan, options_.shard).columns) {
      add(column.name, dimensions_of(column.shape), attributes_of(column), nb::none());
    }
    add("primary", {"body"}, labels(primary_meaning),
        std::vector(coordinates.primaries.begin(), coordinates.primaries.end()));
    const std::vector<std::string> axes = axis_names(plan.axes, taken);
    for (std::size_t i = 0; i < axes.size(); ++i) {
      add(axes[i], {axes[i]}, attributes_of(plan.axes[i], units), plan.axes[i].values);
    }
    ResultHeader header = header_for(plan, options_.shard);
    const Hardware hardware = hardware_of({options_.backends, {}});
    header.backend = hardware.backend;
    header.device = hardware.device;
    header.complete = true;
    header.run_id = run_id_of(plan, options_.shard);
    Attributes root = attributes_of(header);
    root.emplace_back("sweep_axes", axes);
    return nb::make_tuple(dict_of(root), datasets);
  }

 private:
  Sweep sweep_;
  RunOptions options_;
  std::mutex running_;
};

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
      .def_static("read", &read_sweep, nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
                  WithoutGil())
      .def_static("from_arrays", &from_arrays, WithoutGil())
      .def("input_paths", [](const Sweep& sweep) {
        std::vector<std::filesystem::path> paths;
        for (const InputFile& input : sweep.plan().inputs) {
          paths.emplace_back(input.path);
        }
        return paths;
      });
  nb::class_<Prepared>(module, "Prepared")
      .def(nb::init<Sweep, nb::handle, nb::handle>())
      .def("run", &Prepared::run, nb::arg(), nb::arg(), nb::arg().none(), nb::arg())
      .def("describe", &Prepared::describe);
  module.def("system_keys", &components::system_keys);
  module.def("output_keys", &components::output_keys);
  module.def("run", &run_sweep);
  // Paths, because they carry the bytes of an argument that is not UTF-8.
  module.def("run_command_line", &run_program, WithoutGil());
}
