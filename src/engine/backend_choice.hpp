#pragma once

#include "engine/dispatcher.hpp"
#include "kickdrift/run.hpp"

namespace kickdrift {

/// A process's place among the ranks on its machine.
struct Seat {
  int index = 0;
  int count = 1;
  std::vector<int> ranks_on_cores;  ///< For each core that it may use, how many ranks may.
};

/// Its share of those cores, and of the cores' worth of time that all the ranks are allowed.
int threads_at(const Seat& seat, double quota);

/// The back ends of a process. One that has a seat takes one GPU, or its share of the cores.
BackendChoice choose_for_run(const Sweep& sweep, const RunOptions& options, const Seat* seat);

Demand demand_of(const Backend& backend, const Problem& problem, const RunOptions& options);

/// The hardware that takes part in a run.
struct Hardware {
  std::string backend;
  std::string device;
  std::string record_format;
  std::uint64_t workers = 0;

  /// Throws InputError if the two would not give the same bits.
  void add(const Hardware& more);
};

template <class Archive>
void visit_fields(Archive& archive, Hardware& hardware) {
  archive(hardware.backend, hardware.device, hardware.record_format, hardware.workers);
}

Hardware hardware_of(const BackendChoice& choice);

/// Those that were asked for, or else one for each core that the process may use.
int threads_of(int requested);

}  // namespace kickdrift
