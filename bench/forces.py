"""Forces beyond point-mass gravity, beside REBOUNDx and galpy from the same initial states."""

import math
import time
import warnings
from typing import Any

import numpy as np
import peers
import reboundx
from galpy.orbit import Orbit
from galpy.potential import MWPotential2014
from product import Array, Product, Result, Timed

STEPS = 200000
MIGRATION = """{ kind = "migration", tau_e = -1e3 },
    { kind = "migration", name = "outer", on = "c", tau_a = -6e5 }"""
OBLATENESS = """{ kind = "oblateness", j2 = 1e-4, radius = 0.1 }"""
TYPED = """{ kind = "potential", source = "star", formula = "5e-7 * (3 * z^2 / r^2 - 1) / r^3" }"""
CONVERGED: dict[str, Array] = {}


def pair(forces: str, members: int, gr: bool = False, steps: int = STEPS) -> str:
    """Two planets a little outside their 2:1 resonance. `STEPS` are 30 an orbit."""
    return f"""
        system = {{ center = true{", gr = true, c = 1e4" if gr else ""} }}
        ensemble = {{ samples = {members} }}
        integrate = {{ split = "kepler", steps = {steps}, t_end = {STEPS * math.tau / 30} }}
        force = [{forces}]
        [[body]]
        name = "star"
        m = 1
        [[body]]
        m = 2e-4
        a = 1
        e = 0.02
        inc = 0.573
        [[body]]
        name = "c"
        around = "inner"
        m = 2e-4
        a = 1.62
        e = 0.02
        inc = 1.146
        mean_anomaly = {{ uniform = [90, 90.001] }}
    """


def add_effects(sim: Any, relativity: str) -> Any:
    """Migration, or else J2 with that form of relativity. The result must outlive the run."""
    extras = reboundx.Extras(sim)
    star, *planets = sim.particles
    if relativity:
        extras.add_force(extras.load_force("gravitational_harmonics"))
        star.params["J2"], star.params["R_eq"] = 1e-4, 0.1
        force = extras.load_force(relativity)
        force.params["c"] = 1e4
        extras.add_force(force)
    else:
        extras.add_force(extras.load_force("modify_orbits_forces"))
        for planet in planets:
            planet.params["tau_e"] = -1e3
        planets[1].params["tau_a"] = -6e5
    return extras


def whfast(start: Result, relativity: str) -> tuple[float, Array]:
    sim = peers.simulation(start, [0])
    sim.integrator = "whfast"
    sim.integrator.safe_mode = 0
    sim.dt = math.tau / 30
    extras = add_effects(sim, relativity)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It advises a slower way with velocity in the kick.
        began = time.perf_counter()
        sim.steps(STEPS)
        sim.synchronize()
        seconds = time.perf_counter() - began
    del extras
    return seconds / STEPS, peers.positions(sim)


def converged(start: Result, relativity: str) -> Array:
    if relativity not in CONVERGED:
        sim = peers.simulation(start, [0])
        sim.integrator = "ias15"
        extras = add_effects(sim, relativity)
        sim.integrate(STEPS * math.tau / 30)
        CONVERGED[relativity] = peers.positions(sim)
        del extras
    return CONVERGED[relativity]


def beside_reboundx(product: Product, relativity: str) -> tuple[Timed, Timed]:
    """Times are for one of their steps. Errors are from IAS15 with the same forces.

    Their kick freezes the velocity, so under migration we reach their error with fewer steps.
    """
    forces, gr = (OBLATENESS, True) if relativity else (MIGRATION, False)
    ours = product.run(pair(forces, 256 * product.crowd, gr, 210000 if gr else 125000))
    seconds, theirs = whfast(ours, relativity)
    own = ours.data["final_position"][0] - converged(ours, "gr_potential" if gr else "")
    return (
        Timed(ours.seconds / ours.members / STEPS, abs(own).max()),
        Timed(seconds, abs(theirs - converged(ours, relativity)).max()),
    )


def typed_and_built_in(product: Product) -> list[Result]:
    return [product.run(pair(forces, 256 * product.crowd)) for forces in (TYPED, OBLATENESS)]


def galaxy(orbits: int) -> str:
    """A disc's stars, spread by the fractional parts of multiples of roots."""
    u = {p: f"mod(k * sqrt({p}), 1)" for p in (2, 3, 5, 7, 11, 13)}
    return f"""
        integrate = {{ scheme = "blanes-moan-rkn-6-11", dt = 0.09, t_end = 100 }}
        output = {{ snapshots = 11 }}
        force = [{{ kind = "milky-way" }}]
        [parameters]
        k = {{ grid = [1, {orbits}], n = {orbits} }}
        R = "0.5 + {u[2]}"
        vR = "0.4 * {u[3]} - 0.2"
        vT = "0.7 + 0.4 * {u[5]}"
        phi = "2 * pi * {u[13]}"
        [[body]]
        x = "R * cos(phi)"
        y = "R * sin(phi)"
        z = "0.1 * {u[7]} - 0.05"
        vx = "vR * cos(phi) - vT * sin(phi)"
        vy = "vR * sin(phi) + vT * cos(phi)"
        vz = "0.3 * {u[11]} - 0.15"
    """


def galpy_orbits(q: Array, v: Array) -> Any:
    radius = np.hypot(q[:, 0], q[:, 1])
    outward = (q[:, 0] * v[:, 0] + q[:, 1] * v[:, 1]) / radius
    around = (q[:, 0] * v[:, 1] - q[:, 1] * v[:, 0]) / radius
    angle = np.arctan2(q[:, 1], q[:, 0])
    return Orbit(np.column_stack([radius, outward, around, q[:, 2], v[:, 2], angle]))


def beside_galpy(product: Product) -> tuple[Timed, Timed]:
    """The errors are the changes of the first orbits' energies, as galpy measures them."""
    ours = product.run(galaxy(8000 * product.crowd))
    start, end = (
        galpy_orbits(*(ours.data[f"{when}_{part}"][:200, 0] for part in ("position", "velocity")))
        for when in ("initial", "final")
    )
    energy = start.E(pot=MWPotential2014)
    began = time.perf_counter()
    start.integrate(
        np.linspace(0, 100, 11),
        MWPotential2014,
        method="symplec6_c",
        dt=0.05,
        numcores=1,
        progressbar=False,
    )
    seconds = (time.perf_counter() - began) / len(energy)
    return (
        Timed(ours.seconds / ours.members, abs(end.E(pot=MWPotential2014) - energy)),
        Timed(seconds, abs(start.E(100.0, pot=MWPotential2014) - energy)),
    )
