"""Transits beside TTVFast, and what observers and calls from Python cost."""

import functools
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
import run_files
import ttvfast
from product import ROOT, Array, Product, Result, Timed

STAR = 0.09
DAYS = 1600
# Like TRAPPIST-1: mass over the star's, period, e, peri and mean anomaly, in Jacobi elements.
PLANETS = (
    (4.6e-5, 1.51082, 0.007, 137, 181),
    (4.4e-5, 2.42195, 0.002, 130, 113),
    (1.3e-5, 4.04919, 0.007, 151, 279),
    (2.4e-5, 6.10102, 0.005, 309, 24),
    (3.5e-5, 9.20756, 0.01, 181, 260),
    (4.4e-5, 12.35241, 0.003, 30, 11),
    (1.1e-5, 18.77298, 0.004, 177, 63),
)


def seven_planets(members: int, method: str) -> str:
    planets = "".join(
        f"{{ m = {m * STAR}, period = {period}, e = {e}, peri = {peri}, mean_anomaly = {anomaly},"
        " inc = 90, around = 'inner' },\n"
        for m, period, e, peri, anomaly in PLANETS
    )
    return f"""
        system = {{ units = "au-day-msun" }}
        ensemble = {{ samples = {members} }}
        body = [{{ m = {STAR}, x = {{ uniform = [0, 1e-9] }} }}, {planets}]
        integrate = {{ {method}, t_end = {DAYS} }}
        output = {{ transits = true }}
    """


def transit_times(result: Result) -> Array:
    times: Array = result.data["transit_time"][0]
    return times[np.isfinite(times)]


@functools.cache
def converged_times() -> Array:
    return transit_times(Product().run(seven_planets(1, "tolerance = 1e-15")))


def largest_error(times: Array) -> Array:
    """In seconds, and infinite if a transit is missing."""
    truth = converged_times()
    return np.array([abs(times - truth).max() * 86400 if times.shape == truth.shape else np.inf])


def beside_ttvfast(product: Product) -> tuple[Timed, Timed]:
    method = 'split = "kepler", scheme = "wisdom-holman-modified-kick", dt = 0.085'
    ours = product.run(seven_planets(256 * product.crowd, method))
    # Its wrapper has a G of its own.
    mass = ours.data["mass"][0] * 0.01720209895**2 / 0.000295994511
    state = np.hstack([ours.data[f"initial_{part}"][0] for part in ("position", "velocity")])
    planets = [
        ttvfast.models.Planet(m, *s) for m, s in zip(mass[1:], state[1:] - state[0], strict=True)
    ]
    began = time.perf_counter()
    found = ttvfast.ttvfast(planets, mass[0], 0, PLANETS[0][1] / 100, DAYS, input_flag=2)
    seconds = time.perf_counter() - began
    planet, _, times = np.array(found["positions"][:3])
    theirs = np.concatenate([times[(planet == k) & (times > 0)] for k in range(len(PLANETS))])
    return (
        Timed(ours.seconds / ours.members, largest_error(transit_times(ours))),
        Timed(seconds, largest_error(theirs)),
    )


def with_and_without(product: Product, observer: str) -> list[Result]:
    if observer == "resolved":
        # So strict that no member meets it, and both runs take the same steps.
        key, text = "stop = { resolved = 1e-30 }", run_files.scattering(4096 * product.crowd)
    else:
        text = run_files.planets(3, "kepler", 512 * product.crowd, 60000)
        key, text = 'output = { extremes = ["e"] }', text.replace("output = { megno = false }", "")
    return [product.run(f"{start}\n{text}") for start in (key, "")]


def median_seconds(call: Callable[[], object]) -> float:
    times = []
    for _ in range(200):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def call_seconds(function: str) -> float:
    """For 32 members of three bodies, which take one step."""
    sys.path.insert(0, str(ROOT / "build" / "python"))
    import kickdrift

    method = {"split": "kepler", "dt": 0.1, "t_end": 0.1}
    mass = np.linspace(1e-5, 1e-4, 32)
    if function == "integrate":
        masses = np.column_stack([np.ones(32), mass, mass])
        q, v = [[0, 0, 0], [1, 0, 0], [4, 0, 0]], [[0, 0, 0], [0, 1, 0], [0, 0.5, 0]]
        options = {**method, "backend": "cpu", "threads": 1}
        return median_seconds(lambda: kickdrift.integrate(masses, q, v, **options))  # type: ignore[arg-type]
    sweep = {
        "parameters": {"mb": 1e-5, "mc": 1e-5},
        "body": [{"m": 1}, {"m": "mb", "a": 1, "e": 0.1}, {"m": "mc", "a": 2, "e": 0.1}],
        "integrate": method,
    }
    model = kickdrift.prepare(sweep, ["mb", "mc"], backend="cpu", threads=1)
    return median_seconds(lambda: model(mb=mass, mc=mass))
