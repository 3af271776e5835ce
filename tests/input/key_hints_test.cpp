#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

std::string refusal_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  try {
    sweep_of(text, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(KeyHints, KnowOtherCodesNames) {
  for (const auto& [text, hint] : std::vector<std::pair<std::string, std::string>>{
           {"M = 1", "'mean_anomaly'?"},
           {"Omega = 1", "'node'?"},
           {"omega = 1", "'peri'?"},
           {"Q = 1", "'a'?"},
           {"f = 1", "'true_anomaly'?"},
           {"mass = 1", "'m'?"},
           {"X = 1", "'x'?"},
           {"ecentricity = 1", "'e'?"},
           {"primary = 'star'", "'around'?"},
           {"dt = 1", "'dt' in [integrate]?"},
           {"[[cluster]]\nM = 1", "'m'?"},
           {"[stop]\nexit_max_distance = 1", "'escape'?"},
           {"[stop]\ncollision = true", "'radius' in [[body]]?"},
           {"[integrate]\ntmax = 1", "'t_end'?"},
           {"[integrate]\nsplit = 'WHFast'", "'kepler'?"},
           {"[integrate]\ndt = 1\nt_end = 1\nscheme = 'WHFast'", "'wisdom-holman'? It goes with"},
           {"[integrate]\ndt = 1\nt_end = 1\nscheme = 'ias15'", "'multi-product-12'?"},
           {"[system]\nmodel = 'CR3BP'", "'restricted-three-body'?"},
           {"[[body]]\na = 1\naround = 'com'", "'inner'?"},
           {"[[particles]]", "'body'?"}}) {
    EXPECT_THAT(refusal_of(star + text), testing::HasSubstr("did you mean " + hint));
  }
  EXPECT_THAT(refusal_of(star, {"body.star.M=1"}), testing::HasSubstr("'mean_anomaly'?"));
  EXPECT_THAT(refusal_of(star, {"tmax=1"}), testing::HasSubstr("'t_end' in [integrate]?"));
}

TEST(KeyHints, AreNotGivenForAKeyWithNoCounterpart) {
  for (const char* text :
       {"J2 = 1", "d = 1", "x = 'speed'", "spin = 1", "[integrate]\nmin_steps = 1",
        "[output]\ncolour = 1", "[[body]]\na = 1\naround = 'Jupiter'", "[system]\nunits = 'cgs'"}) {
    EXPECT_THAT(refusal_of(star + text),
                testing::AllOf(testing::HasSubstr("run.toml:"),
                               testing::Not(testing::HasSubstr("did you"))));
  }
}

}  // namespace
}  // namespace kickdrift::sweeps
