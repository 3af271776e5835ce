"""Each contest runs the product and then its rival once, and checks both answers."""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import encounters
import forces
import measures
import numpy as np
import peers
import run_files
import work
from product import Array, Product, Result, Timed


@dataclass
class Round:
    ours: float  # Seconds for each unit of work.
    theirs: float
    check: str
    right: bool = True


@dataclass
class Contest:
    name: str
    rival: str
    unit: str
    play: Callable[[Product], Round]
    targets: tuple[float, float] | None = None  # With AVX2, and with full-rate AVX-512.
    arithmetic: work.Work | None = None  # In a unit.


def gap(a: Array, b: Array) -> float:
    return float(np.abs(a - b).max())


def agreement(ours: Result, theirs: peers.PeerResult, bound: float, per_member: float) -> Round:
    difference = gap(ours.data["final_position"][: len(theirs.position)], theirs.position)
    return Round(
        ours.seconds / ours.members / per_member,
        theirs.seconds / per_member,
        f"positions differ by {difference:.0e}",
        difference < bound,
    )


def planets(product: Product, bodies: int, method: str, steps: int) -> Round:
    split = "kinetic" if method == "leapfrog" else "kepler"
    ours = product.run(run_files.planets(bodies, split, 512 * product.crowd, steps))
    theirs = peers.whfast512(ours) if method == "whfast512" else peers.rebound_steps(ours, method)
    # The maps are the same, so only rounding separates them; it grows as steps^1.5. WHFast512
    # takes a fixed number of iterations, and so errs by more.
    return agreement(ours, theirs, 1e-4 if method == "whfast512" else 1e-6, steps)


def megno(product: Product) -> Round:
    steps = 40000
    ours = product.run(run_files.planets(3, "kepler", 512 * product.crowd, steps, megno=True))
    theirs = peers.rebound_steps(ours, "whfast", megno=True)
    result = agreement(ours, theirs, 1e-6, steps)
    value = ours.data["megno"][0]
    result.check += f"; MEGNO {value:.2f} and {theirs.megno:.2f}"
    result.right &= abs(value - 2) < 0.1 and abs(theirs.megno - 2) < 0.1
    return result


def early_stops(product: Product) -> Round:
    steps = 40000
    ours = product.run(run_files.early_stops(5120, steps, doomed=True))
    full = product.run(run_files.early_stops(520, steps, doomed=False))
    early = float(np.mean(ours.data["steps"] < steps / 100))
    return Round(
        ours.seconds / ours.member_steps,
        full.seconds / full.member_steps,
        f"{early:.0%} stop in the first hundredth",
        early >= 0.89 and not full.data["status"].any(),
    )


def test_particles(product: Product) -> Round:
    steps = 4000
    ours = product.run(run_files.test_particles(steps))
    # A tenth of the steps is enough to time the rival and to compare answers.
    short = product.run(run_files.test_particles(steps // 10))
    result = agreement(short, peers.rebound_steps(short, "whfast"), 1e-6, 20000 * steps / 10)
    result.ours = ours.seconds / (20000 * steps)
    return result


def direct(product: Product, math: str) -> Round:
    ours = product.run(run_files.cluster(4096, 64, math))
    short = product.run(run_files.cluster(4096, 8, math))
    pairs = 4096 * 4095 / 2
    theirs = peers.rebound_steps(short, "leapfrog", softening=0.05)
    result = agreement(short, theirs, 1e-12, pairs * 8)
    result.ours = ours.seconds / (pairs * 64)
    return result


def one_system(product: Product) -> Round:
    steps = 500000
    ours = product.run(run_files.planets(9, "kepler", 1, steps))
    return agreement(ours, peers.rebound_steps(ours, "whfast"), 1e-5, steps)


def scattering(product: Product, rival: str) -> Round:
    ours = product.run(run_files.scattering(8192 * product.crowd))
    theirs = peers.ias15(ours, 32) if rival == "ias15" else peers.heyoka_batches(ours, 512, 1e-15)
    error = float(np.median(ours.data["energy_error"]))
    return Round(
        ours.seconds / ours.members,
        theirs.seconds,
        f"median energy errors {error:.0e} and {theirs.energy_error:.0e}",
        error < (1e-12 if rival == "ias15" else theirs.energy_error),
    )


def at_no_worse_error(
    play: Callable[[Product], tuple[Timed, Timed]],
) -> Callable[[Product], Round]:
    def judged(product: Product) -> Round:
        ours, theirs = play(product)
        own, other = (np.percentile(side.errors, [50, 90]) for side in (ours, theirs))
        check = f"median errors {own[0]:.0e} and {other[0]:.0e}"
        if ours.errors.size > 1:
            check += f"; 90% below {own[1]:.0e} and {other[1]:.0e}"
        return Round(ours.seconds, theirs.seconds, check, bool((own <= other).all()))

    return judged


def typed_potential(product: Product) -> Round:
    typed, built_in = forces.typed_and_built_in(product)
    difference = gap(typed.data["final_position"], built_in.data["final_position"])
    return Round(
        typed.seconds / typed.member_steps,
        built_in.seconds / built_in.member_steps,
        f"positions differ by {difference:.0e}",
        difference < 1e-6,  # Rounding, as for the planets.
    )


def observer_cost(product: Product, observer: str) -> Round:
    watched, plain = measures.with_and_without(product, observer)
    difference = gap(watched.data["final_position"], plain.data["final_position"])
    return Round(
        watched.seconds / watched.member_steps,
        plain.seconds / plain.member_steps,
        f"positions differ by {difference:.0e}",
        difference == 0,
    )


def call_cost(_: Product, function: str, allowed: float) -> Round:
    return Round(measures.call_seconds(function), allowed, "")


@functools.cache
def outer_truth() -> Array:
    """In double-double, with a step at which the scheme errs by under 1e-15 au."""
    text = run_files.outer_solar_system(2, "saba-10-6-4", 16000, "double-double")
    return np.asarray(Product().run(text).data["final_position"][0])


def outer_solar_system(product: Product, scheme: str, steps: int, tolerance: float) -> Round:
    ours = product.run(run_files.outer_solar_system(4096 * product.crowd, scheme, steps))
    theirs = peers.heyoka_batches(ours, 64, tolerance, run_files.OUTER_G, planets=True)
    truth = outer_truth()
    our_error = gap(ours.data["final_position"][0], truth)
    their_error = gap(theirs.position[0], truth[1:] - truth[0])
    return Round(
        ours.seconds / ours.members,
        theirs.seconds,
        f"errors {our_error:.1e} and {their_error:.1e} au",
        our_error <= their_error,
    )


def two_threads(product: Product, text: str) -> Round:
    """Beside two runs of one thread at the same time, which share the machine in the same way."""
    together = Product(product.options, threads=2).run(text)
    with ThreadPoolExecutor(2) as pool:
        apart = list(pool.map(product.run, [text, text]))
    same = np.array_equal(together.data["final_position"], apart[0].data["final_position"])
    rate = sum(1 / run.seconds for run in apart)
    return Round(together.seconds, 1 / rate, "same bits" if same else "different bits", same)


def compensation(product: Product) -> Round:
    """What the default costs, and what it buys, against the same map in double-double."""
    text = run_files.planets(3, "kinetic", 256, 400000)
    ours = product.run(text)
    plain = Product((*product.options, "--set", "integrate.compensated=false")).run(text)
    wide = ("--set", "integrate.precision=double-double", "--set", "ensemble.samples=4")
    truth = Product((*product.options, *wide)).run(text).data["final_position"]
    errors = [gap(run.data["final_position"][:4], truth) for run in (ours, plain)]
    return Round(
        ours.seconds / ours.member_steps,
        plain.seconds / plain.member_steps,
        f"rounding errors {errors[0]:.0e} and {errors[1]:.0e}",
        errors[0] < errors[1],
    )


@functools.cache  # It takes a minute, and is as steady as that suggests.
def scaling(product: Product) -> Round:
    every_core = Product(product.options, threads=0)
    large = every_core.run(run_files.cluster(100000, 1))
    small = every_core.run(run_files.cluster(25000, 1))
    return Round(
        large.seconds / (100000**2 / 2),
        small.seconds / (25000**2 / 2),
        f"{large.megabytes:.0f} and {small.megabytes:.0f} MB; a step and two energies",
        large.megabytes < 4 * small.megabytes,
    )


def all_contests() -> list[Contest]:
    bind = functools.partial
    contests = []
    for method, name, effort, targets in (
        ("leapfrog", "Leapfrog", 1.2e6, {3: (20, 40), 6: None, 9: (7.5, 12)}),
        ("whfast", "Wisdom-Holman", 4e5, {3: (18, 36), 6: None, 9: (9, 18)}),
        ("whfast512", "Wisdom-Holman", 4e5, {3: (0, 4), 9: (0, 3)}),
    ):
        for n, target in targets.items():
            step = work.leapfrog(n) if method == "leapfrog" else work.wisdom_holman(n)
            play = bind(planets, bodies=n, method=method, steps=int(effort / step.divisions))
            contests.append(Contest(f"{name}, {n} bodies", method, "step", play, target, step))
    contests += [
        Contest("With MEGNO, 3 bodies", "whfast", "step", megno, (16, 32), work.MEGNO_STEP),
        Contest("Map with early stops", "no stops", "step", early_stops, (1 / 1.5, 1 / 1.5)),
        Contest(
            "Test particles",
            "whfast",
            "particle step",
            test_particles,
            (11, 22),
            work.PARTICLE_STEP,
        ),
        Contest(
            "Direct summation",
            "leapfrog",
            "pair",
            bind(direct, math="exact"),
            (2.5, 4.5),
            2 * work.PULL,
        ),
        Contest("Direct summation, fast math", "leapfrog", "pair", bind(direct, math="fast")),
        Contest("One system of 9 bodies", "whfast", "step", one_system, (1, 1)),
        Contest("Scattering", "ias15", "member", bind(scattering, rival="ias15"), (20, 40)),
        Contest("Scattering", "heyoka", "member", bind(scattering, rival="heyoka"), (5, 5)),
    ]
    for name, unit, goal, both in (
        (
            "Giants",
            "member",
            15,
            bind(encounters.planets, workload=encounters.GIANTS, members=1024, theirs=48),
        ),
        (
            "Embryos",
            "member",
            8,
            bind(encounters.planets, workload=encounters.EMBRYOS, members=64, theirs=6),
        ),
        (
            "Comets, as members",
            "comet",
            8,
            bind(encounters.massless, total=2048, each=1, theirs=256),
        ),
        (
            "Comets, as a swarm",
            "comet",
            8,
            bind(encounters.massless, total=2048, each=2048, theirs=256),
        ),
    ):
        contests.append(Contest(name, "trace", unit, at_no_worse_error(both), (goal, goal)))
    for name, effect in (
        ("Migration", ""),
        ("J2 with gr, beside gr", "gr"),
        ("J2 with gr, beside gr_potential", "gr_potential"),
    ):
        judged = at_no_worse_error(bind(forces.beside_reboundx, relativity=effect))
        contests.append(Contest(name, "reboundx", "step", judged, (16, 16)))
    contests += [
        Contest("Milky Way", "galpy", "orbit", at_no_worse_error(forces.beside_galpy), (40, 40)),
        Contest("J2, typed", "built in", "step", typed_potential, (2 / 3, 2 / 3)),
        Contest(
            "Transits", "ttvfast", "system", at_no_worse_error(measures.beside_ttvfast), (25, 25)
        ),
    ]
    for name, share in ("resolved", 1 / 1.1), ("extremes of e", 1 / 1.25):
        cost = bind(observer_cost, observer=name)
        contests.append(Contest(f"With {name}", "no observer", "step", cost, (share, share)))
    for name, seconds in ("prepare", 1e-4), ("integrate", 5e-3):
        cost = bind(call_cost, function=name, allowed=seconds)
        contests.append(Contest(f"Python's {name}", "allowance", "call", cost, (1, 1)))
    for scheme, steps, tolerance in (
        ("wisdom-holman-modified-kick", 1000, 1e-11),
        ("wisdom-holman-modified-kick", 1600, 1e-13),
        ("saba-10-6-4", 1000, 1e-15),
    ):
        play = bind(outer_solar_system, scheme=scheme, steps=steps, tolerance=tolerance)
        name = f"Outer solar system, tolerance {tolerance:.0e}"
        each = 8 * steps * work.wisdom_holman(6) if scheme == "saba-10-6-4" else None
        contests.append(Contest(name, "heyoka", "member", play, (4, 4), each))
    for name, text in (
        ("an ensemble", run_files.planets(3, "kinetic", 512, 800000)),
        ("4,096 bodies", run_files.cluster(4096, 64)),
    ):
        play = bind(two_threads, text=text)
        contests.append(Contest(f"Two threads, {name}", "two runs", "run", play, (0.9, 0.9)))
    contests += [
        Contest("Compensated sums", "plain sums", "step", compensation),
        Contest("100,000 bodies", "25,000 bodies", "pair", scaling),
    ]
    return contests
