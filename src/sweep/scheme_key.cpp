// The `scheme` key: a name, a family or a list of stages.

#include <functional>

#include "input/key_hints.hpp"
#include "input/text.hpp"
#include "sweep/named_scheme.hpp"
#include "sweep/run_file.hpp"

namespace kickdrift {
namespace {

/// The schemes library knows no lines, so its refusals get theirs here.
Scheme scheme_at(const Place& place, const std::function<Scheme()>& make) {
  try {
    return make();
  } catch (const InputError& error) {
    place.fail("{}", error.what());
  }
}

Stage read_stage(const Node& node, ValueReader& values) {
  const std::vector<Node>& parts = node.children;
  const char* usage = R"(a stage is ["drift", c], ["kick", b], ["kick", b, gradient] or )"
                      R"(["shifted-kick", b, shift])";
  if (node.kind != Node::Kind::array || parts.size() < 2 || parts.size() > 3) {
    node.place.fail("{}", usage);
  }
  Stage stage;
  stage.kind = static_cast<StageKind>(as_choice(parts[0], {"drift", "kick", "shifted-kick"}));
  if (stage.kind == (parts.size() == 3 ? StageKind::drift : StageKind::shifted_kick)) {
    node.place.fail("{}", usage);
  }
  stage.coefficient = values.read_constant(parts[1]);
  stage.gradient = parts.size() == 3 ? values.read_constant(parts[2]) : Wide();
  return stage;
}

Scheme read_4acb(const Node& node, ValueReader& values) {
  check_keys(node, "the family 4acb", {"family", "t0", "alpha"});
  const Wide t0 = values.read_constant(require_key(node, "the family 4acb", "t0"));
  std::optional<Wide> alpha = Wide();
  if (const Node* given = node.find("alpha")) {
    alpha =
        given->text == "correctable" ? std::nullopt : std::optional(values.read_constant(*given));
  }
  return scheme_at(node.place, [&] { return scheme_4acb(t0, alpha); });
}

Scheme read_multi_product(const Node& node) {
  const char* title = "the family multi-product";
  check_keys(node, title, {"family", "substeps", "order", "base"});
  auto base = ProductBase::position_verlet;
  const Node* given_base = node.find("base");
  if (given_base != nullptr) {
    base = static_cast<ProductBase>(
        as_choice(*given_base, {"position-verlet", "velocity-verlet", "odd"}));
  }
  std::vector<int> substeps;
  const Node* size = at_most_one(node, {"substeps", "order"});
  if (size == nullptr || size->key == "substeps") {
    for (const Node* count : one_or_many(&require_key(node, title, "substeps"))) {
      substeps.push_back(static_cast<int>(as_whole(*count, 1, 10'000)));
    }
  } else {
    const auto order = static_cast<int>(as_whole(*size, 1, 100));
    const bool odd = order % 2 == 1;
    if (given_base != nullptr && odd != (base == ProductBase::odd)) {
      size->place.fail("odd orders have the base 'odd' and even ones a Verlet base; remove 'base'");
    }
    base = odd ? ProductBase::odd : base;
    for (int term = 1; term <= (order + 1) / 2; ++term) {
      substeps.push_back(odd ? 2 * term - 1 : term);
    }
  }
  return scheme_at(node.place, [&] { return scheme_multi_product(substeps, base); });
}

Scheme read_triple_jump(const Node& node, ValueReader& values) {
  const char* title = "the family triple-jump";
  check_keys(node, title, {"family", "order", "base"});
  const auto order = static_cast<int>(as_whole(require_key(node, title, "order"), 2, 100));
  const Node* given = node.find("base");
  const Scheme base = given != nullptr ? read_scheme(*given, values) : find_scheme("leapfrog");
  return scheme_at(node.place, [&] { return scheme_triple_jump(order, base); });
}

}  // namespace

Scheme named_scheme(const std::string& name) {
  try {
    return find_scheme(name);
  } catch (const InputError&) {
    Words names;
    for (const Scheme& scheme : schemes()) {
      names.push_back(scheme.name);
      names.insert(names.end(), scheme.aliases.begin(), scheme.aliases.end());
    }
    throw InputError(fmt::format("unknown scheme {}{} `kickdrift schemes` lists them all",
                                 shown(name), key_hint(name, names, HintScope::these_keys)));
  }
}

Scheme read_scheme(const Node& node, ValueReader& values) {
  if (node.kind != Node::Kind::table) {
    const std::string& name = as_text(node);
    return scheme_at(node.place, [&] { return named_scheme(name); });
  }
  if (const Node* family = node.find("family")) {
    switch (as_choice(*family, {"4acb", "multi-product", "triple-jump"})) {
      case 0:
        return read_4acb(node, values);
      case 1:
        return read_multi_product(node);
      default:
        return read_triple_jump(node, values);
    }
  }
  check_keys(node, "a scheme", {"family", "stages"});
  std::vector<Stage> stages;
  for (const Node* stage : one_or_many(&require_key(node, "a scheme with no family", "stages"))) {
    stages.push_back(read_stage(*stage, values));
  }
  return scheme_at(node.place, [&] { return scheme_from_stages(stages); });
}

}  // namespace kickdrift
