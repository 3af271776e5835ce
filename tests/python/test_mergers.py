"""Mergers and removals beside REBOUND's IAS15, stopped at each event by bisection."""

import numpy as np
import pytest
import rebound

import kickdrift

ESCAPE = 12


def system(*planets):
    simulation = rebound.Simulation()
    simulation.add(m=1, r=0.05)
    for planet in planets:
        simulation.add(primary=simulation.particles[0], **planet)
    return simulation


def arrays(simulation):
    particles = simulation.particles
    return [np.array([getattr(p, key) for p in particles]) for key in ("m", "r", "xyz", "vxyz")]


def event_in(simulation):
    m, r, q, _ = arrays(simulation)
    for i in range(len(m)):
        others = np.arange(len(m)) != i
        if i > 0 and np.linalg.norm(q[i] - m[others] @ q[others] / m[others].sum()) > ESCAPE:
            return i, None
        for j in range(i):
            if np.linalg.norm(q[i] - q[j]) < r[i] + r[j]:
                return i, j
    return None


def moved(simulation, time):
    copy = simulation.copy()
    copy.integrate(time)
    return copy


def through_one_event(simulation, t_end):
    """The time of the event, and the survivors at the end. The later body is the lighter."""
    step = 0.002
    while step > 1e-14:
        later = moved(simulation, simulation.t + step)
        assert later.t < t_end
        if found := event_in(later):
            (body, partner), step = found, step / 2
        else:
            simulation = later
    m, r, q, v = arrays(simulation)
    if partner is not None:
        pair = [body, partner]
        q[partner], v[partner] = (m[pair] @ x[pair] / m[pair].sum() for x in (q, v))
        m[partner], r[partner] = m[pair].sum(), np.cbrt((r[pair] ** 3).sum())
    rest = rebound.Simulation()
    rest.t = simulation.t
    for i in set(range(len(m))) - {body}:
        rest.add(
            m=m[i], **dict(zip(("x", "y", "z", "vx", "vy", "vz"), [*q[i], *v[i]], strict=True))
        )
    return simulation.t, body, moved(rest, t_end)


OUTER = {"m": 1e-3, "a": 3, "f": 2}
CASES = {
    "merger": [{"m": 2e-3, "r": 0.02, "a": 1}, {"m": 1e-3, "r": 0.02, "a": 1.15, "f": 0.3}, OUTER],
    "fall": [{"m": 1e-3, "r": 0.01, "a": 1, "e": 0.97, "f": 3}, OUTER],
    "ejection": [{"m": 1e-3, "a": -0.5, "e": 3, "f": -1}, OUTER],
}


@pytest.mark.parametrize("case", CASES)
def test_an_event_agrees_with_ias15(case):
    simulation = system(*CASES[case])
    time, body, rest = through_one_event(simulation, 12)
    simulation.collision, simulation.collision_resolve = "direct", "merge"
    stop = {"stop": {"escape": ESCAPE, "on_escape": "remove"}} if case == "ejection" else {}

    def error(**method):
        data = kickdrift.integrate_rebound(simulation, t_end=12, **method, **stop)
        assert data.status == 0
        survivors = np.delete(data.final_position.values, body, axis=0)
        misses = [*(survivors - arrays(rest)[2]).flat, data.body_final_time[body] - time]
        return np.abs(misses).max()

    assert error(split="regularized", tolerance=1e-13) < 1e-9
    # Of second order, so a quarter of the step leaves a sixteenth of the error.
    assert error(split="kepler", dt=0.0005) < error(split="kepler", dt=0.002) / 8
    # At steps that the Kepler split cannot take, down to what the adaptive ones leave.
    hybrid = [error(split="hybrid", dt=dt, encounter_tolerance=1e-13) for dt in (0.16, 0.04, 0.01)]
    assert hybrid[0] < 1e-3
    assert hybrid[1] < hybrid[0] / 4
    assert hybrid[2] < hybrid[1] / 4


@pytest.mark.parametrize("resolve", ["halt", "hardsphere", lambda *_: 0, None])
def test_a_simulation_that_does_not_merge_stops(resolve):
    simulation = system(*CASES["fall"])
    simulation.collision = "direct"
    if resolve is not None:
        simulation.collision_resolve = resolve
    data = kickdrift.integrate_rebound(simulation, t_end=12, split="regularized", tolerance=1e-10)
    assert data.status == 3
    assert "final_mass" not in data


def test_a_merger_shows_in_elements_and_in_a_run_that_goes_on_from_it(tmp_path):
    simulation = system(*CASES["merger"])
    simulation.collision, simulation.collision_resolve = "direct", "merge"
    method = {"split": "regularized", "tolerance": 1e-13, "elements": True}
    first = tmp_path / "first.h5"
    data = kickdrift.integrate_rebound(simulation, t_end=8, snapshots=2, output=first, **method)
    _, _, rest = through_one_event(system(*CASES["merger"]), 8)
    assert data.final_mass.values.tolist() == [1, 3e-3, 1e-3, 1e-3]
    for a in (data.final_a, data.a[-1]):
        assert a[1] == pytest.approx(rest.particles[1].a, abs=1e-9)
        assert np.isnan(a[2])

    later = kickdrift.run(
        {
            "ensemble": {"from": {"file": str(first), "state": "final"}},
            "integrate": {"t_end": 4, "tolerance": 1e-13},
        }
    )
    assert later.body.values.tolist() == ["body0", "body1", "body3"]
    np.testing.assert_allclose(later.final_position[0], arrays(moved(rest, 12))[2], atol=1e-9)


def test_a_run_goes_on_about_the_body_that_absorbed_the_first(tmp_path):
    bodies = [{"m": 1, "radius": 0.1}, {"m": 1e-3, "a": 5}, {"m": 2, "radius": 0.1, "x": 0.5}]
    bodies += [{"m": 1e-3, "a": 9}]
    method = {"split": "regularized", "tolerance": 1e-13}

    def until(t_end, **more):
        return {"integrate": {"t_end": t_end, **method}, "output": {"elements": True}, **more}

    merging = {"system": {"gr": True, "c": 100}, "body": bodies, "stop": {"on_collision": "merge"}}
    kickdrift.run(until(1, **merging), tmp_path / "first.h5")
    source = {"from": {"file": str(tmp_path / "first.h5"), "state": "final"}}
    later, whole = kickdrift.run(until(99, ensemble=source)), kickdrift.run(until(100, **merging))
    # Some hundred steps of 1e-13; relativity about the wrong body would give 1e-2.
    expected = whole.final_position.squeeze().values[[2, 1, 3]]
    np.testing.assert_allclose(later.final_position.squeeze(), expected, atol=1e-9)
    assert np.isfinite(later.final_a.squeeze()[1])


def test_the_picture_counts_each_fate():
    simulations = [system(*CASES[case][:1], OUTER) for case in ("fall", "ejection", "ejection")]
    for simulation in simulations:
        simulation.collision = "direct"
    stop = {"escape": ESCAPE, "on_escape": "remove", "on_collision": "merge"}
    data = kickdrift.integrate_rebound(
        simulations, t_end=12, split="regularized", tolerance=1e-10, stop=stop, elements=True
    )
    fates, eccentricities = kickdrift.plot(data).axes
    assert [bar.get_height() for bar in fates.patches] == [3, 2, 0, 1]
    assert sum(bar.get_height() for bar in eccentricities.patches) == 3
