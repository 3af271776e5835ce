#include "kernels/cuda/tiled.hpp"

#include <utility>

#include "kernels/forces/gravity.hpp"
#include "kernels/splits/straight.hpp"
#include "kernels/transfer.hpp"

namespace kickdrift::kernels {
namespace {

constexpr int tile = 128;
/// Threads to a body where they share it. With more, adding in order takes longer than the pairs.
constexpr int sharers = 8;

/// A body between passes. Each pass reads one array of these and writes another, so a block can
/// drift its partners for itself and need not wait for the blocks that own them.
template <class T>
struct Moving {
  Vec3<T> q;
  Vec3<T> v;
  Phase<LeadOf<T>> low;
  Vec3<T> a;
  Vec3<T> g;
  T mu;
  T relativity;
};

/// A member's progress within one call.
struct Course {
  int steps;      ///< That it will have taken at the end; a lost state lowers it.
  int lost;       ///< Whether a massive body has become non-finite.
  int particles;  ///< Massless bodies that have not stopped.
};

enum class Sum { none, force, general_force, gradient, potential };

/// One launch: an optional drift, a sum over partners, and an optional kick.
struct Pass {
  Operation drift;
  Operation kick;
  bool drifts = false;
  bool kicks = false;
  bool ends_step = false;
  int step = 0;
};

template <class T>
struct Arrays {
  MemberRecord* members;
  BodyRecord* bodies;
  const int* due;
  Course* courses;
  Moving<T>* from;
  Moving<T>* to;
  Program program;
  int block_bodies;  ///< In a pass.

  __device__ MemberRecord& member() const { return members[due[blockIdx.y]]; }
  __device__ BodyRecord& record(int i) const {
    return bodies[std::size_t(due[blockIdx.y]) * program.bodies + i];
  }
  __device__ std::size_t place(int i) const { return std::size_t(blockIdx.y) * program.bodies + i; }
};

template <class T>
__global__ void begin_tiled(const Arrays<T> arrays, int steps) {
  const int i = blockIdx.x * tile + threadIdx.x;
  if (i >= arrays.program.bodies) {
    return;
  }
  const BodyRecord& record = arrays.record(i);
  Moving<T> b{};
  load(b.q, b.low.q, 0, record.q);
  load(b.v, b.low.v, 0, record.v);
  load(b.mu, 0, record.mu);
  load(b.relativity, 0, record.relativity);
  arrays.from[arrays.place(i)] = b;
  Course& course = arrays.courses[blockIdx.y];
  if (i == 0) {
    const std::int64_t left = arrays.member().target - arrays.member().steps;
    course.steps = left < steps ? static_cast<int>(left) : steps;
  }
  if (i >= arrays.program.massive && record.status == Status::pending) {
    atomicAdd(&course.particles, 1);
  }
}

template <class T>
__global__ void end_tiled(const Arrays<T> arrays) {
  const int i = blockIdx.x * tile + threadIdx.x;
  if (i < arrays.program.bodies && arrays.record(i).status == Status::pending) {
    const Moving<T>& b = arrays.from[arrays.place(i)];
    store(b.q, b.low.q, 0, arrays.record(i).q);
    store(b.v, b.low.v, 0, arrays.record(i).v);
  }
  if (i == 0) {
    const Course& course = arrays.courses[blockIdx.y];
    const bool none_left = arrays.program.has_particles && course.particles == 0;
    arrays.member().steps += course.steps;
    arrays.member().status = course.lost != 0 ? Status::non_finite
                             : none_left      ? Status::finished
                                              : Status::pending;
  }
}

/// One instruction moves two aligned doubles.
template <class X>
struct alignas(16) Slot {
  X value;
};

/// Adds a tile's first `count` partners but the one at `self`, which may lie outside it.
template <class Op, class Partner, class Total>
__device__ __forceinline__ Total add_alone(const Op& op, const Partner& own,
                                           const Slot<Partner>* partners, int count, int self,
                                           Total sum) {
  const auto with = [&](const Partner& partner) {
    return op.add(sum, op.link(own, partner), partner);
  };
  if (count == tile && (self < 0 || self >= tile)) {
#pragma unroll 4
    for (int j = 0; j < tile; ++j) {
      sum = with(Partner(partners[j].value));
    }
  } else {
    KD_ROLLED
    for (int j = 0; j < count; ++j) {
      sum = select(j == self, sum, with(Partner(partners[j].value)));
    }
  }
  return sum;
}

/// The same sum in the same order, for a body's first thread. All its threads find the links, which
/// are five sixths of the work.
template <class Op, class Partner, class Total>
__device__ __forceinline__ Total add_shared(const Op& op, const Partner& own,
                                            const Slot<Partner>* partners, int count, int self,
                                            Total sum) {
  using Link = decltype(op.link(own, own));
  constexpr int bodies = tile / sharers;
  constexpr int links_each = sizeof(Link) <= 32 ? 4 : 1;  // As shared memory allows.
  constexpr int round = links_each * sharers;
  __shared__ Slot<Link> links[round][bodies];
  const int body = threadIdx.x % bodies;
  const int sharer = threadIdx.x / bodies;
  for (int first = 0; first < count; first += round) {
    KD_UNROLL
    for (int k = 0; k < round; k += sharers) {
      const Partner partner = partners[min(first + k + sharer, count - 1)].value;
      links[k + sharer][body].value = op.link(own, partner);
    }
    __syncthreads();
    const int end = sharer == 0 ? min(round, count - first) : 0;
#pragma unroll 2
    for (int k = 0; k < end; ++k) {
      sum = select(first + k == self, sum,
                   op.add(sum, links[k][body].value, partners[first + k].value));
    }
    __syncthreads();
  }
  return sum;
}

/// Adds `op` over the massive bodies in ascending order, a tile at a time. The whole block calls.
template <class T, class Op, class Source>
__device__ __forceinline__ auto sum_tiles(const Arrays<T>& arrays, const Op& op, int i,
                                          Source source) {
  using Partner = decltype(source(0));
  __shared__ Slot<Partner> partners[tile];
  const Partner own = source(i);
  auto sum = op.zero();
  for (int first = 0; first < arrays.program.massive; first += tile) {
    const int count = min(tile, arrays.program.massive - first);
    __syncthreads();
    if (threadIdx.x < count) {
      partners[threadIdx.x].value = source(first + threadIdx.x);
    }
    __syncthreads();
    sum = arrays.block_bodies == tile ? add_alone(op, own, partners, count, i - first, sum)
                                      : add_shared(op, own, partners, count, i - first, sum);
  }
  return sum;
}

/// The only stop for large systems.
template <class T>
__device__ void note_if_lost(const Arrays<T>& arrays, const Moving<T>& b, int i, int step) {
  const Program& program = arrays.program;
  Course& course = arrays.courses[blockIdx.y];
  if (is_finite(lead(b.v.x))) {
    return;
  }
  if (i < program.massive) {
    atomicExch(&course.lost, 1);
    atomicMin(&course.steps, step + 1);
  } else if (BodyRecord& record = arrays.record(i);
             program.has_particles && record.status == Status::pending) {
    const MemberRecord& member = arrays.member();
    const auto h = static_cast<LeadOf<T>>(member.h.hi);
    const auto span = fused(LeadOf<T>(program.span), h, LeadOf<T>(member.partial.hi));
    record.status = Status::non_finite;
    record.stop_elapsed = static_cast<double>(member.steps + step) * h + span;
    if (atomicSub(&course.particles, 1) == 1) {
      atomicMin(&course.steps, step + 1);
    }
  }
}

template <class T, Sum S>
__global__ void __launch_bounds__(tile, 1) tiled_pass(const Arrays<T> arrays, const Pass pass) {
  using B = Body<T>;
  const Program& program = arrays.program;
  const int unclamped = blockIdx.x * arrays.block_bodies + threadIdx.x % arrays.block_bodies;
  const int i = min(unclamped, program.bodies - 1);
  const bool owns = unclamped == i && threadIdx.x < arrays.block_bodies;
  const Moving<T>* from = arrays.from + arrays.place(0);
  Moving<T> b = from[i];
  // A launch lowers `steps` only to a value past its own step, so the block agrees on this.
  const bool active = pass.step < arrays.courses[blockIdx.y].steps;
  if (active) {
    const MemberRecord& member = arrays.member();
    const auto step_of = [&](const Operation& op) {
      return constant<T>(op.partial ? member.partial : member.h);
    };
    const T drift = constant<T>(pass.drift.first()) * step_of(pass.drift);
    const auto drifted = [&](Moving<T> other) {
      if (pass.drifts) {
        drift_body(program.compensated, other, drift);
      }
      return other;
    };
    const auto point = [&](int j) {
      return PointMass<T>{drifted(from[j]).q, from[j].mu, from[j].relativity};
    };
    const Law<T> law = {constant<T>(member.softening2), S != Sum::force && program.relativity,
                        S != Sum::force && program.fast_math};
    b = drifted(b);
    if constexpr (S == Sum::gradient) {
      b.g = sum_tiles(arrays, AttractionGradient<T, &B::q, &B::a, &B::g>{{}, law}, i, [&](int j) {
        return DisplacedMass<T>{point(j), from[j].a};
      });
    } else if constexpr (S == Sum::potential) {
      const T depth = sum_tiles(arrays, FineAttraction<T>{law}, i, [&](int j) {
                        return DisplacedMass<T>{point(j), promote_all<T>(from[j].low.q)};
                      }).depth;
      if (owns) {
        arrays.record(i).depth = read(depth, 0);
      }
    } else if constexpr (S != Sum::none) {
      b.a = sum_tiles(arrays, Attraction<T, &B::q, &B::a>{{}, law}, i, point);
    }
    if (pass.kicks) {
      const T h = step_of(pass.kick);
      const T dt = constant<T>(pass.kick.first()) * h;
      if (pass.kick.action == Action::gradient_kick) {
        gradient_kick_body(program.compensated, b, dt, gradient_weight(pass.kick, h));
      } else {
        kick_body(program.compensated, b, dt);
      }
    }
  }
  if (owns) {
    arrays.to[arrays.place(i)] = b;
    if (active && pass.ends_step) {
      note_if_lost(arrays, b, i, pass.step);
    }
  }
}

template <class T>
class TiledRun {
 public:
  TiledRun(const Launch& launch, bool shares_bodies, void* work, cudaStream_t stream)
      : launch_(launch), stream_(stream) {
    const std::size_t size = std::size_t(launch.count) * launch.program.bodies;
    auto* states = static_cast<Moving<T>*>(work);
    auto* courses = reinterpret_cast<Course*>(states + 2 * size);
    arrays_ = {
        launch.members, launch.bodies, launch.due,     courses,
        states,         states + size, launch.program, shares_bodies ? tile / sharers : tile};
  }

  void queue() {
    cudaMemsetAsync(arrays_.courses, 0, launch_.count * sizeof(Course), stream_);
    begin_tiled<<<grid(tile), tile, 0, stream_>>>(arrays_, launch_.steps);
    for (int step = 0; step < launch_.steps; ++step) {
      queue_step(step);
    }
    end_tiled<<<grid(tile), tile, 0, stream_>>>(arrays_);
  }

 private:
  dim3 grid(int block_bodies) const {
    return dim3((launch_.program.bodies + block_bodies - 1) / block_bodies, launch_.count);
  }

  void queue_step(int step) {
    const DeviceProgram& program = launch_.program;
    Pass pass = {.step = step};
    for (int i = 0; i < program.length; ++i) {
      const Operation& op = program.table[i];
      const bool is_last = i + 1 == program.length;
      const bool finds = !(op.reuse && step > 0);
      if (op.action == Action::drift) {
        if (pass.drifts) {
          send<Sum::none>(pass);
        }
        pass.drift = op;
        pass.drifts = true;
        if (!is_last) {
          continue;
        }
      } else if (op.action == Action::gradient_kick && finds) {
        send_force(pass);
      }
      pass.kick = op;
      pass.kicks = op.action == Action::kick || op.action == Action::gradient_kick;
      pass.ends_step = is_last;
      if (op.action == Action::measure) {
        send<Sum::potential>(pass);
      } else if (!pass.kicks || !finds) {
        send<Sum::none>(pass);
      } else if (op.action == Action::gradient_kick) {
        send<Sum::gradient>(pass);
      } else {
        send_force(pass);
      }
    }
  }

  /// The usual force has a kernel of its own, with no branch in its inner loop.
  void send_force(Pass& pass) {
    if (launch_.program.relativity || launch_.program.fast_math) {
      send<Sum::general_force>(pass);
    } else {
      send<Sum::force>(pass);
    }
  }

  template <Sum S>
  void send(Pass& pass) {
    tiled_pass<T, S><<<grid(arrays_.block_bodies), tile, 0, stream_>>>(arrays_, pass);
    std::swap(arrays_.from, arrays_.to);
    pass = {.step = pass.step};
  }

  const Launch& launch_;
  cudaStream_t stream_;
  Arrays<T> arrays_;
};

template <class Work>
auto with_number(const Program& program, Work work) {
  return program.arithmetic == Arithmetic::single    ? work(0.0F)
         : program.arithmetic == Arithmetic::double_ ? work(0.0)
                                                     : work(DoubleDouble<double>(0.0));
}

}  // namespace

std::size_t tiled_bytes(const Program& program, std::size_t members) {
  return with_number(program, [&](auto number) {
    return members * (2 * sizeof(Moving<decltype(number)>) * program.bodies + sizeof(Course));
  });
}

bool should_share_bodies(const Program& program, std::size_t members, int multiprocessors) {
  return members * ((program.bodies + tile - 1) / tile) < 2 * std::size_t(multiprocessors);
}

void launch_tiled(const Launch& launch, bool shares_bodies, void* work, cudaStream_t stream) {
  with_number(launch.program, [&](auto number) {
    TiledRun<decltype(number)>(launch, shares_bodies, work, stream).queue();
  });
}

}  // namespace kickdrift::kernels
