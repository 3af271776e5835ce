"""REBOUND and heyoka at their best settings, from the product's own initial states.

Only the integration is timed: not setting up, and not heyoka's compilation.
"""

import functools
import time
from dataclasses import dataclass
from typing import Any

import heyoka
import numpy as np
import rebound
from product import Array, Result


@dataclass
class PeerResult:
    seconds: float  # For each member.
    position: Array  # (member, body, axis)
    energy_error: float = np.nan  # The median.
    megno: float = np.nan


def simulation_of(mass: Array, position: Array, velocity: Array, g: float) -> Any:
    sim = rebound.Simulation()
    sim.G = g
    for m, q, v in zip(mass, position, velocity, strict=True):
        sim.add(m=m, x=q[0], y=q[1], z=q[2], vx=v[0], vy=v[1], vz=v[2])
    return sim


def simulation(start: Result, members: list[int], g: float = 1) -> Any:
    mass, q, v = (
        start.data[key][members] for key in ("mass", "initial_position", "initial_velocity")
    )
    return simulation_of(mass.ravel(), q.reshape(-1, 3), v.reshape(-1, 3), g)


def positions(sim: Any) -> Array:
    result = np.zeros((sim.N, 3))
    sim.serialize_particle_data(xyz=result)
    return result


def velocities(sim: Any) -> Array:
    result = np.zeros((sim.N, 3))
    sim.serialize_particle_data(vxvyvz=result)
    return result


def rebound_steps(
    start: Result, method: str, softening: float = 0, megno: bool = False
) -> PeerResult:
    """The first member, for as many steps as the product took."""
    sim = simulation(start, [0])
    steps = int(start.data["steps"][0])
    sim.dt = start.data["final_time"][0] / steps
    sim.softening = softening
    sim.integrator = method
    if (massive := np.count_nonzero(start.data["mass"][0])) < sim.N:
        sim.N_active = massive
    if megno:
        sim.init_megno(seed=1)
    elif method == "whfast":
        sim.integrator.safe_mode = 0
    began = time.perf_counter()
    sim.steps(steps)
    sim.synchronize()
    seconds = time.perf_counter() - began
    return PeerResult(seconds, positions(sim)[None], megno=sim.megno() if megno else np.nan)


def whfast512(start: Result) -> PeerResult:
    """Raises RuntimeError on a processor without AVX-512."""
    bodies = start.data["mass"].shape[1]
    systems = 8 // (bodies - 1)
    sim = simulation(start, list(range(systems)))
    steps = int(start.data["steps"][0])
    sim.dt = start.data["final_time"][0] / steps
    sim.exact_finish_time = 0
    sim.integrator = "whfast512"
    sim.integrator.N_systems = systems
    sim.integrator.concatenate_steps = steps
    began = time.perf_counter()
    sim.steps(1)
    sim.synchronize()
    seconds = time.perf_counter() - began
    return PeerResult(seconds / systems, positions(sim).reshape(systems, bodies, 3))


def ias15(start: Result, members: int, g: float = 1) -> PeerResult:
    seconds, ends, errors = 0.0, [], []
    for member in range(members):
        sim = simulation(start, [member], g)
        energy = sim.energy()
        began = time.perf_counter()
        sim.integrate(start.data["final_time"][member])
        seconds += time.perf_counter() - began
        ends.append(positions(sim))
        errors.append(abs(sim.energy() / energy - 1))
    return PeerResult(seconds / members, np.array(ends), float(np.median(errors)))


def energies(mass: Array, q: Array, v: Array, g: float) -> Array:
    """For states over (member, body, axis), in extended precision."""
    fine_q, fine_v = q.astype(np.longdouble), v.astype(np.longdouble)
    i, j = np.triu_indices(len(mass), 1)
    distance = np.sqrt(((fine_q[:, i] - fine_q[:, j]) ** 2).sum(-1))
    total = (mass * (fine_v**2).sum(-1)).sum(-1) / 2 - g * (mass[i] * mass[j] / distance).sum(-1)
    return np.asarray(total)


@functools.cache
def taylor(mass: tuple[float, ...], g: float, tolerance: float, lanes: int, planets: bool) -> Any:
    model = heyoka.model.np1body if planets else heyoka.model.nbody
    system = model(len(mass), masses=list(mass), Gconst=g)
    return heyoka.taylor_adaptive_batch(system, np.zeros((len(system), lanes)), tol=tolerance)


def heyoka_batches(
    start: Result, members: int, tolerance: float, g: float = 1, planets: bool = False
) -> PeerResult:
    """The faster of two batch sizes. With `planets`, positions are relative to the first body."""
    mass = start.data["mass"][0]
    q, v = start.data["initial_position"][:members], start.data["initial_velocity"][:members]
    initial = np.concatenate([q, v], axis=-1)
    if planets:
        initial = initial[:, 1:] - initial[:, :1]
    results = []
    for lanes in (heyoka.recommended_simd_size(), 2 * heyoka.recommended_simd_size()):
        integrator = taylor(tuple(mass), g, tolerance, lanes, planets)
        final = np.empty_like(initial)
        began = time.perf_counter()
        for first in range(0, members, lanes):
            integrator.set_time(0.0)
            integrator.state[:] = initial[first : first + lanes].reshape(lanes, -1).T
            integrator.propagate_until(float(start.data["final_time"][0]))
            final[first : first + lanes] = integrator.state.T.reshape(lanes, -1, 6)
        result = PeerResult((time.perf_counter() - began) / members, final[..., :3])
        if not planets:
            ratio = energies(mass, final[..., :3], final[..., 3:], g) / energies(mass, q, v, g)
            result.energy_error = float(np.median(abs(ratio - 1)))
        results.append(result)
    return min(results, key=lambda result: result.seconds)
