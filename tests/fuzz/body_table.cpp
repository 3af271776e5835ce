#include "harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::array<std::string, 6> keys = {"",
                                           ", decimal = ',', fill = { m = 0, mean_anomaly = 1 }",
                                           ", epoch = 2460000.5, propagate = true",
                                           ", columns = ['m', 'x', 'y', 'vx', 'vy']",
                                           ", columns = { node = 'Omega' }, around = 'Sun'",
                                           ", where = 'e < 0.5'"};
  for (const std::string& key : keys) {
    kickdrift::fuzz::read_as_table(
        data, size,
        std::string(size % 2 == 0 ? "system.units = 'si'\n" : "") + "system.bodies = { file = ",
        key + " }\n[[body]]\nname = 'Sun'\nm = 1");
  }
  return 0;
}
