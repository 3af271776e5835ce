"""Close encounters in the hybrid split, beside TRACE from the same initial states."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import peers
from product import Array, Product, Result, Timed

G = 39.476926414252  # In au, Julian years and solar masses.
COMETS_TOGETHER = 16  # In one of TRACE's simulations.
ANGLES = "\n".join(f"{key} = {{ uniform = [0, 360] }}" for key in ("node", "peri", "mean_anomaly"))


@dataclass(frozen=True)
class Workload:
    bodies: str  # Besides the star.
    dt: float
    t_end: float
    escape: float

    def run_file(self, members: int) -> str:
        return f"""
            system = {{ units = "au-yr-msun", center = true }}
            ensemble = {{ samples = {members} }}
            integrate = {{ split = "hybrid", dt = {self.dt}, t_end = {self.t_end} }}
            stop = {{ escape = {self.escape}, on_escape = "remove", on_collision = "merge" }}
            [[body]]
            m = 1
            radius = 0.00465
            [[body]]
            {self.bodies}
            {ANGLES}
        """


GIANTS = Workload(
    """count = 3
    m = { log_uniform = [5e-4, 5e-3] }
    radius = 4.78e-4
    a = "3 * 1.32^index"
    e = { uniform = [0, 0.05] }
    inc = { rayleigh = 2 }""",
    0.2,
    2e4,
    1000,
)
EMBRYOS = Workload(
    """count = 30
    m = 2e-7
    radius = 2e-4
    a = { uniform = [0.7, 1] }
    e = { rayleigh = 0.02 }
    inc = { rayleigh = 0.573 }""",
    0.016,
    800,
    100,
)


def comets(count: int) -> Workload:
    bodies = f"""m = 9.5e-4
        radius = 4.78e-4
        a = 5.2
        [[body]]
        count = {count}
        a = {{ uniform = [4.5, 6.5] }}
        e = 0.3
        inc = {{ rayleigh = 5 }}"""
    return Workload(bodies, 0.2, 1e4, 1000)


def trace(workload: Workload, mass: Array, radius: Array, q: Array, v: Array) -> tuple[Any, float]:
    """Returns the simulation at its end, and the seconds that it took."""
    sim = peers.simulation_of(mass, q, v, G)
    for particle, r in zip(sim.particles, radius, strict=True):
        particle.r = r
    if (massive := np.count_nonzero(mass)) < sim.N:
        sim.N_active = massive
    sim.integrator = "trace"
    sim.dt = workload.dt
    sim.collision, sim.collision_resolve, sim.track_energy_offset = "direct", "merge", 1
    sim.root_size, sim.boundary = 2 * workload.escape, "open"
    began = time.perf_counter()
    sim.integrate(workload.t_end)
    return sim, time.perf_counter() - began


def initial(start: Result) -> list[Array]:
    return [
        start.data[key] for key in ("mass", "body_radius", "initial_position", "initial_velocity")
    ]


def planets(product: Product, workload: Workload, members: int, theirs: int) -> tuple[Timed, Timed]:
    ours = product.run(workload.run_file(members * product.crowd))
    seconds, errors = 0.0, []
    for mass, radius, q, v in list(zip(*initial(ours), strict=True))[:theirs]:
        sim, taken = trace(workload, mass, radius, q, v)
        seconds += taken
        errors.append(abs(sim.energy() / peers.energies(mass, q[None], v[None], G)[0] - 1))
    return (
        Timed(ours.seconds / ours.members, ours.data["energy_error"]),
        Timed(seconds / theirs, np.array(errors, dtype=float)),
    )


def jacobi_constants(mass: Array, q: Array, v: Array) -> Array:
    """Of all but the first two bodies, which are on a circle, for states over (..., body, axis)."""
    r, w = q[..., 1:2, :] - q[..., :1, :], v[..., 1:2, :] - v[..., :1, :]
    spin = np.cross(r, w) / (r**2).sum(-1, keepdims=True)
    depth = sum(
        G * mass[i] / np.linalg.norm(q[..., 2:, :] - q[..., i : i + 1, :], axis=-1) for i in (0, 1)
    )
    turning = (spin * np.cross(q[..., 2:, :], v[..., 2:, :])).sum(-1)
    return np.asarray((v[..., 2:, :] ** 2).sum(-1) / 2 - depth - turning)


def massless(product: Product, total: int, each: int, theirs: int) -> tuple[Timed, Timed]:
    """The errors are of the comets that are left."""
    workload = comets(each)
    ours = product.run(workload.run_file(total * product.crowd // each))
    mass, radius, q, v = initial(ours)
    first = jacobi_constants(mass[0], q, v)
    last = jacobi_constants(mass[0], ours.data["final_position"], ours.data["final_velocity"])
    our_errors = abs(last / first - 1)[ours.data["body_status"][:, 2:] == 0]

    seconds, errors = 0.0, []
    for start in range(0, theirs, COMETS_TOGETHER):
        chosen = slice(start, start + COMETS_TOGETHER)
        given = [
            np.concatenate([x[0, :2], x[:, 2:].reshape(-1, *x.shape[2:])[chosen]])
            for x in (mass, radius, q, v)
        ]
        sim, taken = trace(workload, *given)
        seconds += taken
        ends = jacobi_constants(mass[0], peers.positions(sim), peers.velocities(sim))
        # Removing a comet renumbers the rest, so each is matched with the nearest constant.
        errors += list(abs(ends[:, None] / first.ravel()[chosen] - 1).min(axis=1))
    return Timed(ours.seconds / first.size, our_errors), Timed(seconds / theirs, np.array(errors))
