// `ensemble.from`: bodies whose states are those of chosen members of an earlier result.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "input/limits.hpp"
#include "output/result_reader.hpp"
#include "sweep/identifiers.hpp"
#include "sweep/member_table.hpp"
#include "sweep/source_physics.hpp"
#include "sweep/table_keys.hpp"

namespace kickdrift {
namespace {

class ResultSeed {
 public:
  ResultSeed(RunFile& file, const Node& node, const Node& name)
      : file_(file), node_(node), reader_(resolve_path(file, name)), names_(reader_.bodies()) {
    const Node* state = node.find("state");
    is_final_ = state != nullptr && as_choice(*state, {"initial", "final"}) == 1;
    require_same_system(file.problem(), reader_.header(), node.place);
    choose_rows();
    read_states();
    drop_stateless();
    if (rows_.empty()) {
      node.place.fail("no member of {} fits the choice; 'kickdrift info' counts its statuses",
                      shown(name.text));
    }
    choose_bodies();
  }

  void read_radii(const std::filesystem::path& result_folder) {
    if (reader_.layout().find("body_radius") != nullptr) {
      radius_ = read(has_final("final_radius") ? "final_radius" : "body_radius");
    }
    // Members that an earlier version finished have none stored.
    const auto is_blank = [](Wide radius) { return std::isnan(radius.hi); };
    if (radius_.size() == mass_.size() && std::ranges::none_of(radius_, is_blank)) {
      return;
    }
    radius_.clear();
    const std::array folders = {result_folder, file_.folder};
    if (const auto radii = recover_radii(reader_, member_numbers(), folders)) {
      radius_.assign(radii->begin(), radii->end());
      return;
    }
    const std::vector<const Node*> entries = one_or_many(file_.root.find("body"));
    if (std::ranges::none_of(entries, [](const Node* body) { return body->find("radius"); })) {
      file_.plan().warnings.push_back(node_.place.say(
          "the result does not store its bodies' radii, and the tables or arrays that may have "
          "given them are not beside it, so nothing will collide; give each radius in a [[body]], "
          "or set radii = false in 'from'"));
    }
  }

  std::vector<DraftBody> bodies() {
    Axis axis{.key = "source_member", .values = {}};
    for (const std::uint64_t member : member_numbers()) {
      axis.values.push_back(static_cast<double>(member));
    }
    const std::vector<Wide> numbers(axis.values.begin(), axis.values.end());
    axis_ = file_.values.add_axis(std::move(axis), node_.order, node_.place);
    add_parameter("source_member", numbers);
    for (const Column& column : reader_.layout().columns) {
      // What the result itself took from an earlier one would clash with the new source_member.
      if (!column.key.empty() && !column.key.starts_with("source_")) {
        const std::string name = "source_" + identifier_of(column.key);
        add_parameter(name, column.type == ValueType::int64 ? read_identifiers(column, name)
                                                            : read(column.name));
      }
    }
    if (is_final_) {
      warn_of_other_times();
    }
    const std::vector<std::int32_t> primaries = reader_.primaries();
    std::vector<DraftBody> bodies;
    std::vector<std::int32_t> place(names_.size(), no_primary);
    place[0] = 0;  // What orbited the first body orbits the one in its place.
    for (const std::size_t i : kept_) {
      place[i] = static_cast<std::int32_t>(bodies.size());
      DraftBody& body = bodies.emplace_back();
      BodyRule& rule = body.rule;
      body.name = names_[i];
      const bool known = i < primaries.size() && primaries[i] >= inner_primary &&
                         primaries[i] < static_cast<std::int32_t>(i);
      const std::int32_t primary = known ? primaries[i] : 0;
      body.reported_primary = bodies.size() == 1 && i > 0 ? no_primary
                              : primary < 0               ? primary
                                                          : place[primary];
      rule.place = node_.place;
      rule.slots[Field::m] = slot_for(mass_, i);
      rule.slots[Field::radius] = radius_.empty() ? absent : slot_for(radius_, i);
      for (std::size_t k = 0; k < 3; ++k) {
        rule.slots[cartesian_fields[k]] = slot_for(position_, 3 * i + k);
        rule.slots[cartesian_fields[k + 3]] = slot_for(velocity_, 3 * i + k);
      }
    }
    return bodies;
  }

  /// Of what was read, since the rest of a large file does not matter to the run.
  std::uint64_t checksum() const {
    std::string sums;
    for (const std::vector<Wide>* values : {&mass_, &position_, &velocity_, &radius_}) {
      if (!values->empty()) {
        sums += std::to_string(checksum_of(
            {reinterpret_cast<const char*>(values->data()), values->size() * sizeof(Wide)}));
      }
    }
    return checksum_of(sums);
  }

 private:
  std::vector<std::uint64_t> member_numbers() const {
    std::vector<std::uint64_t> numbers = rows_;
    for (std::uint64_t& number : numbers) {
      number = reader_.header().shard.member(number);
    }
    return numbers;
  }

  void choose_rows() {
    const Shard shard = reader_.header().shard;
    const std::uint64_t rows = reader_.layout().rows;
    Words statuses(status_names.begin(), status_names.end());
    std::vector<bool> wanted(statuses.size(), node_.find("status") == nullptr);
    for (const Node* status : one_or_many(node_.find("status"))) {
      wanted[as_choice(*status, statuses)] = true;
    }
    const Words outcomes(scattering_names.begin(), scattering_names.end());
    std::set<std::size_t> wanted_outcomes;
    for (const Node* outcome : one_or_many(node_.find("outcome"))) {
      wanted_outcomes.insert(as_choice(*outcome, outcomes));
    }
    std::uint64_t suspects = 0;
    const auto consider = [&](std::uint64_t first, std::uint64_t count) {
      const Block block = reader_.read(column("status", ValueType::int8), 0, first, count);
      const std::vector<std::int8_t> bits = suspect_bits(reader_, first, count);
      const Block kinds = wanted_outcomes.empty()
                              ? Block{}
                              : reader_.read(column("outcome", ValueType::int8), 0, first, count);
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t index = values_of<std::int8_t>(block)[i] + 1;
        const bool is_suspect = bits[i] != 0;
        if (index < wanted.size() && wanted[index] &&
            (wanted_outcomes.empty() ||
             wanted_outcomes.contains(values_of<std::int8_t>(kinds)[i])) &&
            flag_or(node_, "suspect", is_suspect) == is_suspect) {
          rows_.push_back(first + i);
          suspects += is_suspect ? 1 : 0;
        }
      }
      if (rows_.size() * names_.size() > input_limits::bodies) {
        node_.place.fail(
            "the chosen members hold more than the limit of {} bodies in all; narrow "
            "the choice with 'members' or 'status'",
            input_limits::bodies);
      }
    };
    const Node* members = node_.find("members");
    for (const Node* member : one_or_many(members)) {
      const std::uint64_t number = as_whole(*member, 0, input_limits::members);
      if (number % shard.count != shard.index || number / shard.count >= rows) {
        member->place.fail("the result does not hold member {}", number);
      }
      consider(number / shard.count, 1);
    }
    for (std::uint64_t first = 0; members == nullptr && first < rows; first += rows_per_scan) {
      consider(first, std::min(rows_per_scan, rows - first));
    }
    if (suspects > 0 && is_final_ && node_.find("suspect") == nullptr) {
      file_.plan().warnings.push_back(node_.place.say(
          "{} of the {} chosen members are suspect, so their final states mean little; leave "
          "them out with suspect = false in 'from'",
          suspects, rows_.size()));
    }
  }

  const Column& column(const std::string& name, ValueType type) const {
    const Column& found = reader_.column(name);
    if (found.type != type) {
      node_.place.fail("the dataset {} of the result has been changed to another type",
                       shown(name));
    }
    return found;
  }

  /// Over (chosen row, the rest), with the low parts of a double-double result.
  std::vector<Wide> read(const std::string& name) const {
    std::vector<Wide> values;
    for (std::size_t i = 0, run = 1; i < rows_.size(); i += run) {
      for (run = 1; i + run < rows_.size() && rows_[i + run] == rows_[i] + run;) {
        ++run;
      }
      const Block block = reader_.read(column(name, ValueType::real), 0, rows_[i], run);
      const auto part = values_of<double>(block);
      values.insert(values.end(), part.begin(), part.end());
    }
    if (name.starts_with("final_") && reader_.layout().find(name + "_lo") != nullptr) {
      const std::vector<Wide> low = read(name + "_lo");
      for (std::size_t i = 0; i < std::min(values.size(), low.size()); ++i) {
        values[i].lo = low[i].hi;
      }
    }
    return values;
  }

  std::vector<Wide> read_identifiers(const Column& column, const std::string& name) const {
    std::vector<Wide> values;
    Block block;
    for (const std::uint64_t row : rows_) {
      if (row < block.first_row || row - block.first_row >= values_of<std::int64_t>(block).size()) {
        block = reader_.read(column, 0, row,
                             std::min<std::uint64_t>(1024, reader_.layout().rows - row));
      }
      const Quad value = values_of<std::int64_t>(block)[row - block.first_row];
      values.push_back(to_wide(value));
    }
    keep_as_identifier(file_.plan(), name, values);
    return values;
  }

  void read_states() {
    const std::string when = is_final_ ? "final_" : "initial_";
    mass_ = read(has_final("final_mass") ? "final_mass" : "mass");
    position_ = read(when + "position");
    velocity_ = read(when + "velocity");
    if (mass_.size() != rows_.size() * names_.size() || position_.size() != 3 * mass_.size() ||
        velocity_.size() != position_.size()) {
      node_.place.fail("the datasets of the result do not have the shapes that a run gives them");
    }
  }

  bool has_final(const char* dataset) const {
    return is_final_ && reader_.layout().find(dataset) != nullptr;
  }

  /// The bodies that the `m`th chosen member still has, with the centre of its last steps first.
  std::vector<std::size_t> bodies_left(std::size_t m, bool& has_lost_centre) const {
    const Block statuses = reader_.read(column("body_status", ValueType::int8), 0, rows_[m], 1);
    const Block partners = reader_.read(column("body_partner", ValueType::int32), 0, rows_[m], 1);
    const auto mass = [&](std::size_t i) { return mass_[m * names_.size() + i].hi; };
    std::vector<std::size_t> left;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const auto status = static_cast<Status>(values_of<std::int8_t>(statuses)[i]);
      if (mass(i) == 0 || (status != Status::collision && status != Status::escape)) {
        left.push_back(i);
      }
    }
    std::size_t first = 0;
    for (std::size_t turn = 0; turn < names_.size() && mass(first) != 0; ++turn) {
      const auto partner = static_cast<std::size_t>(values_of<std::int32_t>(partners)[first]);
      first = partner < names_.size() ? partner : first;
    }
    if (left.empty()) {
      node_.place.fail("member {} of the result has no body left", member_numbers()[m]);
    }
    auto centre = std::ranges::find(left, first);
    has_lost_centre = centre == left.end();
    centre = has_lost_centre ? std::ranges::max_element(left, {}, mass) : centre;
    std::rotate(left.begin(), centre, centre + 1);
    return left;
  }

  /// All members of a run have the same bodies.
  void choose_bodies() {
    kept_.resize(names_.size());
    std::iota(kept_.begin(), kept_.end(), 0);
    bool has_lost_centre = false;
    for (std::size_t m = 0; has_final("body_partner") && m < rows_.size(); ++m) {
      const std::vector<std::size_t> left = bodies_left(m, has_lost_centre);
      if (m > 0 && left != kept_) {
        node_.place.fail(
            "members {} and {} of the result have lost different bodies, and cannot share a run; "
            "use 'members' to choose some whose body_status is alike",
            member_numbers()[0], member_numbers()[m]);
      }
      kept_ = left;
    }
    if (has_lost_centre && file_.problem().light_speed.hi != 0) {
      file_.plan().warnings.push_back(node_.place.say(
          "gr ended when the first body was removed, but here it acts about {}; set gr = false "
          "to go on as before",
          shown(names_[kept_[0]])));
    }
  }

  void drop_stateless() {
    const std::size_t width = 3 * names_.size();
    std::vector<std::uint64_t> kept;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      bool finite = true;
      for (std::size_t k = i * width; k < (i + 1) * width; ++k) {
        finite = finite && std::isfinite(position_[k].hi) && std::isfinite(velocity_[k].hi);
      }
      if (finite) {
        kept.push_back(rows_[i]);
      } else if (const Node* members = node_.find("members")) {
        members->place.fail("member {} of the result is pending, or its state is not finite",
                            reader_.header().shard.member(rows_[i]));
      }
    }
    if (kept.size() < rows_.size()) {
      file_.plan().warnings.push_back(
          node_.place.say("{} members of the result are pending or not finite, and are left out",
                          rows_.size() - kept.size()));
      rows_ = std::move(kept);
      read_states();
    }
  }

  void warn_of_other_times() const {
    const bool per_body = reader_.layout().find("body_final_time") != nullptr;
    std::vector<Wide> times = read(per_body ? "body_final_time" : "final_time");
    if (per_body && kept_.size() < names_.size()) {
      const std::vector<Wide> all = std::exchange(times, {});
      for (std::size_t first = 0; first < all.size(); first += names_.size()) {
        std::ranges::transform(kept_, std::back_inserter(times),
                               [&](std::size_t i) { return all[first + i]; });
      }
    }
    if (std::adjacent_find(times.begin(), times.end(), std::not_equal_to()) != times.end()) {
      file_.plan().warnings.push_back(
          node_.place.say("the chosen members or their test particles ended at different times, "
                          "but all start again at t_start"));
    } else if (file_.problem().model == "restricted-three-body" && times.front() != Wide() &&
               file_.section("integrate").find("t_start") == nullptr) {
      file_.plan().warnings.push_back(node_.place.say(
          "the masses of this model move with the time, but the run starts again at 0; set "
          "t_start = {}",
          times.front().hi));
    }
  }

  void add_parameter(const std::string& name, std::vector<Wide> levels) {
    if (levels.size() == rows_.size()) {
      file_.values.name_slot(name,
                             file_.values.add_levels(name, axis_, std::move(levels), node_.place));
    }
  }

  Slot slot_for(const std::vector<Wide>& values, std::size_t offset) {
    std::vector<Wide> levels;
    for (std::size_t i = offset; i < values.size(); i += values.size() / rows_.size()) {
      levels.push_back(values[i]);
    }
    return file_.values.add_unnamed(axis_, std::move(levels), node_.place);
  }

  RunFile& file_;
  const Node& node_;
  ResultReader reader_;
  Words names_;
  bool is_final_ = false;
  std::vector<std::uint64_t> rows_;
  std::vector<std::size_t> kept_;  ///< The bodies to take, in their new order.
  std::vector<Wide> mass_;
  std::vector<Wide> radius_;  ///< Empty for none.
  std::vector<Wide> position_;
  std::vector<Wide> velocity_;
  std::size_t axis_ = 0;
};

const Node& result_name(const Node& from) {
  if (from.kind != Node::Kind::table) {
    return from;
  }
  check_keys(from, "ensemble.from",
             {"file", "members", "status", "outcome", "suspect", "state", "radii"});
  return require_key(from, "ensemble.from", "file");
}

}  // namespace

bool inherit_physics(const RunFile& file, const Node& from, Node& root) {
  const ResultReader source(resolve_path(file, result_name(from)));
  const Place place = from.place;
  const bool has_more = inherit_system(*root.find("system"), source, place);
  return inherit_forces(root, source, place) || has_more;
}

std::vector<DraftBody> read_result_seed(RunFile& file, const Node& node,
                                        const ReadOptions& options) {
  const Node& name = result_name(node);
  ResultSeed seed(file, node, name);
  if (!options.as_source && flag_or(node, "radii", true)) {
    seed.read_radii(resolve_path(file, name).parent_path());
  }
  file.plan().inputs.push_back({name.text, seed.checksum()});
  return seed.bodies();
}

}  // namespace kickdrift
