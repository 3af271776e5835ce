#include "kickdrift/sweep.hpp"

#include <algorithm>
#include <limits>

#include "input/limits.hpp"
#include "input/text.hpp"
#include "sweep/generator.hpp"
#include "sweep/identifiers.hpp"
#include "sweep/member_table.hpp"
#include "sweep/run_file.hpp"
#include "sweep/warnings.hpp"

namespace kickdrift {
namespace {

std::string decode_run_file(const std::string& bytes, const Place& place, Words& warnings) {
  const DecodedText decoded = decode_text(bytes, place);
  if (decoded.guessed) {
    warnings.push_back(
        place.say("the file is not UTF-8, so it was read as Windows-1252; if names "
                  "look wrong, save it as UTF-8"));
  }
  // Text pasted from a web page has no-break spaces, which TOML does not count as spaces.
  std::string text;
  for (std::size_t i = 0; i < decoded.text.size(); ++i) {
    const bool no_break = decoded.text[i] == '\xC2' && decoded.text[i + 1] == '\xA0';
    text += no_break ? ' ' : decoded.text[i];
    i += no_break ? 1 : 0;
  }
  return text;
}

/// The comment at the head of a run file, which says what the run is.
std::string opening_comment(std::string_view text) {
  std::string comment;
  while (text.starts_with('#')) {
    comment.append(take_line(text)).push_back('\n');
  }
  return comment.empty() ? comment : comment + "\n";
}

/// Names the values of counted bodies, in the order in which the generator records them.
void name_counted_values(Definition& definition) {
  for (const BodyRule& rule : definition.rules) {
    for (std::size_t index = 0; index < rule.count && rule.count <= most_recorded_copies; ++index) {
      for (std::uint32_t i = rule.first_variable; i < rule.end_variable; ++i) {
        const std::string& key = definition.body_variables[i].key;
        definition.plan.varying.push_back(definition.plan.body_names[rule.first_body + index] +
                                          key.substr(key.rfind('.')));
      }
    }
  }
}

/// Two values under one key would share a dataset and a random stream.
void refuse_repeated_keys(const Definition& definition, const Place& file) {
  std::vector<std::string> keys = definition.plan.varying;
  std::sort(keys.begin(), keys.end());
  if (const auto twice = std::adjacent_find(keys.begin(), keys.end()); twice != keys.end()) {
    file.fail(
        "two values that vary are both called {}; rename the parameter, column, body or force",
        shown(*twice));
  }
}

void read_sections(RunFile& file, const ReadOptions& options) {
  const InitialStates* states = options.states;
  read_units(file);
  const Node& ensemble = file.section("ensemble");
  check_keys(ensemble, "[ensemble]", {"samples", "seed", "table", "from"});
  if (const Node* seed = ensemble.find("seed")) {
    using Range = std::numeric_limits<std::int64_t>;
    file.definition.seed = as_whole(*seed, Range::min(), Range::max());
  }
  const Node* samples = ensemble.find("samples");
  const std::int64_t draws = samples != nullptr ? as_whole(*samples, 1, input_limits::samples) : 1;
  file.values.check_members(file.root, draws);
  if (file.supplies != nullptr && !file.supplies->inputs.empty()) {
    const Place& place = file.section("parameters").place;
    const std::size_t axis = file.values.add_axis(counting_axis("row", 1), 0, place);
    for (const std::string& name : file.supplies->inputs) {
      file.definition.inputs.push_back(file.values.add_input(name, axis, place));
    }
  }
  if (draws > 1) {
    constexpr std::uint64_t last = std::numeric_limits<std::uint64_t>::max();
    file.values.add_axis(counting_axis("sample", draws), last, samples->place);
  }
  std::optional<MemberTable> table;
  if (const Node* node = ensemble.find("table")) {
    table.emplace(file, *node);
    file.values.set_columns(table->names(),
                            [&](const std::string& name) { return table->find(name); });
  }
  std::vector<DraftBody> bodies;
  if (const Node* from = ensemble.find("from")) {
    if (states != nullptr) {
      from->place.fail("the bodies come from arrays, so they cannot also come from a result");
    }
    bodies = read_result_seed(file, *from, options);
  } else if (states != nullptr) {
    bodies = read_state_seed(file, *states);
  }
  file.values.check_members(file.root, 1);
  read_body_tables(file, bodies);
  read_bodies(file, std::move(bodies));
  read_settings(file);
  file.values.finish();
  if (table) {
    table->record_unused();
  }
  place_identifiers(file.definition);
  if (const std::vector<Axis>& axes = file.plan().axes;
      !file.definition.inputs.empty() && axes.size() > 1) {
    file.root.place.fail(
        "with inputs there is a member for each row, so the axis '{}' cannot be swept too; make it "
        "an input, or a constant",
        axes.back().key);
  }
}

}  // namespace

const Node& RunFile::section(std::string_view name) const {
  return *root.find(name);
}

Sweep Sweep::from_file(const std::filesystem::path& file,
                       const std::vector<std::string>& overrides) {
  return from_text(read_bytes(file, input_limits::run_file_bytes, Place("run file")), file,
                   overrides);
}

Sweep Sweep::from_text(const std::string& text, const std::filesystem::path& file,
                       const std::vector<std::string>& overrides) {
  return Definition::read(text, file, overrides, {});
}

Sweep Sweep::from_text(const std::string& text, const std::filesystem::path& file,
                       const std::vector<std::string>& overrides, const Supplies& supplies) {
  return Definition::read(text, file, overrides, {.supplies = &supplies});
}

Sweep Sweep::with_inputs(std::span<const double> values) const {
  const std::size_t inputs = definition_->inputs.size();
  if (inputs == 0 || values.empty() || values.size() % inputs != 0) {
    throw InputError(
        fmt::format("{} values do not make rows for {} inputs", values.size(), inputs));
  }
  const std::size_t rows = values.size() / inputs;
  auto definition = std::make_shared<Definition>(*definition_);
  for (std::size_t i = 0; i < inputs; ++i) {
    const auto own = values.subspan(i * rows, rows);
    std::ranges::find(definition->variables, definition->inputs[i], &Variable::slot)
        ->levels.assign(own.begin(), own.end());
  }
  definition->plan.members = definition->strides[0].size = rows;
  definition->plan.axes = {counting_axis("row", rows)};
  Sweep sweep;
  sweep.definition_ = std::move(definition);
  return sweep;
}

Sweep sweep_of_states(const InitialStates& states, const std::string& settings) {
  return Definition::read(settings, "<settings>", {}, {.states = &states});
}

Sweep Sweep::Definition::read(const std::string& text, const std::filesystem::path& file,
                              const std::vector<std::string>& overrides,
                              const ReadOptions& options) {
  const Place place(file.string());
  if (text.size() > input_limits::run_file_bytes) {
    place.fail("a run file is limited to {} MiB; put long lists in tables",
               input_limits::run_file_bytes >> 20);
  }
  auto definition = std::make_shared<Definition>();
  const std::string decoded = decode_run_file(text, place, definition->plan.warnings);
  Node root = parse_toml(decoded, place);
  for (const std::string& assignment : overrides) {
    apply_override(root, assignment);
  }
  const Words tables = {"system", "parameters", "ensemble", "integrate", "stop", "output"};
  Words sections = tables;
  sections.insert(sections.end(), {"body", "cluster", "force"});
  check_keys(root, "the top level of a run file", sections);
  if (root.children.empty()) {
    place.fail("the run file is empty; it needs bodies and an [integrate] table");
  }
  settle_order(root);

  definition->plan.run_file =
      overrides.empty() ? decoded : opening_comment(decoded) + write_toml(root);
  for (const std::string& name : tables) {
    if (root.find(name) == nullptr) {
      root.children.emplace_back().key = name;
      root.children.back().place = place;
    }
  }
  root.children.reserve(root.children.size() + 1);  // Inherited forces must not move the tables.
  RunFile run_file{root, file.parent_path(), *definition,
                   ValueReader(*definition, *root.find("parameters"))};
  run_file.supplies = options.supplies;
  const Node* from = root.find("ensemble")->find("from");
  if (from != nullptr && !options.as_source && options.states == nullptr &&
      inherit_physics(run_file, *from, root)) {
    // The result then states its own physics, for readers and for a run that starts from it.
    Node stored = root;
    std::erase_if(stored.children, [](const Node& table) {
      return table.kind == Node::Kind::table && table.children.empty();
    });
    definition->plan.run_file = opening_comment(decoded) + write_toml(stored);
  }
  read_sections(run_file, options);
  name_counted_values(*definition);
  refuse_repeated_keys(*definition, place);
  if (!options.as_source) {
    warn_of_angle_units(*definition, root);
    warn_of_idle_keys(*definition, root);
    probe_members(*definition);
  }

  Sweep sweep;
  sweep.definition_ = std::move(definition);
  return sweep;
}

const SweepPlan& Sweep::plan() const {
  return definition_->plan;
}

Batch Sweep::generate(std::span<const std::uint64_t> numbers) const {
  return generate(numbers, 1);
}

Batch Sweep::generate(std::span<const std::uint64_t> numbers, int threads) const {
  return generate_members(*definition_, numbers, {}, threads);
}

}  // namespace kickdrift
