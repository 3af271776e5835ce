#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "core/nearest.hpp"
#include "kickdrift/error.hpp"
#include "schemes/catalogue.hpp"

namespace kickdrift {
namespace {

void add_multi_products(std::vector<Scheme>& all) {
  std::vector<int> substeps = {1};
  for (int order = 4; order <= 16; order += 2) {
    substeps.push_back(order / 2);
    std::vector<std::string> names = {fmt::format("multi-product-{}", order),
                                      std::to_string(order)};
    if (order > 4) {  // M4 is the same map as a tableau.
      names.push_back(fmt::format("M{}", order));
    }
    all.push_back(
        catalogue::named(names, scheme_multi_product(substeps, ProductBase::position_verlet)));
  }
  substeps = {1};
  for (int order = 3; order <= 9; order += 2) {
    substeps.push_back(order);
    all.push_back(catalogue::named({fmt::format("multi-product-{}", order)},
                                   scheme_multi_product(substeps, ProductBase::odd)));
  }
}

bool same_letters(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](unsigned char x, unsigned char y) {
    return std::tolower(x) == std::tolower(y);
  });
}

}  // namespace

Scheme catalogue::named(std::vector<std::string> names, Scheme scheme) {
  scheme.name = names.front();
  names.erase(names.begin());
  scheme.aliases = std::move(names);
  return scheme;
}

const std::vector<Scheme>& schemes() {
  static const std::vector<Scheme> registry = [] {
    std::vector<Scheme> all;
    catalogue::add_splittings(all);
    catalogue::add_compositions(all);
    catalogue::add_gradient_schemes(all);
    catalogue::add_tableaux(all);
    add_multi_products(all);
    catalogue::add_near_integrable(all);
    return all;
  }();
  return registry;
}

const Scheme& find_scheme(std::string_view name) {
  const auto matches = [&](const std::string& known) { return same_letters(known, name); };
  std::vector<std::string> names;
  for (const Scheme& scheme : schemes()) {
    if (matches(scheme.name) ||
        std::any_of(scheme.aliases.begin(), scheme.aliases.end(), matches)) {
      return scheme;
    }
    names.push_back(scheme.name);
    names.insert(names.end(), scheme.aliases.begin(), scheme.aliases.end());
  }
  const std::string meant = likely_meant(name, names);
  throw InputError(fmt::format("unknown scheme \"{}\"{} `kickdrift schemes` lists them all", name,
                               meant.empty() ? "." : "; did you mean \"" + meant + "\"?"));
}

}  // namespace kickdrift
