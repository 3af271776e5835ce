#include "input/frame.hpp"

#include "input/dates.hpp"
#include "input/text.hpp"

namespace kickdrift {

void require_same_frame(const Frame& first, const Frame& second) {
  const auto compare = [&](const std::string& a, const std::string& b, const char* kind,
                           const char* remedy) {
    if (!a.empty() && !b.empty() && a != b) {
      second.place.fail("mixed {}: {} here, but {} at {}; {}", kind, shown(b), shown(a),
                        first.place.describe(), remedy);
    }
  };
  compare(first.center, second.center, "centres",
          "export them about one centre, or name a file's centre with its key 'around'");
  compare(first.plane, second.plane, "planes", "export them with one reference plane");
  compare(first.time_scale, second.time_scale, "time scales", "export them all in TDB");
  if (first.epoch && second.epoch && !same_epoch(*first.epoch, *second.epoch)) {
    second.place.fail(
        "mixed epochs: {} here, but {} at {}; pick one that all the files have with "
        "the key 'epoch'",
        static_cast<double>(*second.epoch), static_cast<double>(*first.epoch),
        first.place.describe());
  }
}

}  // namespace kickdrift
