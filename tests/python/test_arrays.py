from decimal import Decimal

import numpy as np
import pytest
import rebound

import kickdrift


def circular_binaries(radius):
    """A test particle around a unit mass."""
    position, velocity = np.zeros((2, len(radius), 2, 3))
    position[:, 1, 0] = radius
    velocity[:, 1, 1] = radius**-0.5
    return position, velocity


def test_circular_orbits_follow_keplers_law():
    radius = np.linspace(1, 2, 37)
    position, velocity = circular_binaries(radius)
    data = kickdrift.integrate([1, 0], position, velocity, t_end=5, dt=0.1, split="kepler")
    assert data.final_position.dims == ("member", "body", "axis")
    phase = 5 * radius**-1.5
    expected = np.stack([radius * np.cos(phase), radius * np.sin(phase), 0 * phase], axis=-1)
    # The drift is exact here, which leaves the rounding of 50 steps.
    np.testing.assert_allclose(data.final_position[:, 1], expected, rtol=0, atol=1e-13)


def test_any_layout_of_arrays_gives_the_bits_of_a_run_file():
    random = np.random.default_rng(1)
    position, velocity = random.normal(size=(2, 3, 4, 5)).transpose(0, 3, 2, 1)
    mass = random.uniform(size=(5, 4)).astype(np.float32)
    data = kickdrift.integrate(mass, position, velocity, t_end=1, steps=20, softening=0.1, G=2)
    np.testing.assert_array_equal(data.initial_position, position)
    keys = ["m", "x", "y", "z", "vx", "vy", "vz"]
    rows = np.column_stack([mass[3], position[3], velocity[3]])
    alone = kickdrift.run(
        {
            "system": {"softening": 0.1, "G": 2},
            "body": [dict(zip(keys, map(Decimal, row), strict=True)) for row in rows],
            "integrate": {"t_end": 1, "steps": 20},
        }
    )
    np.testing.assert_array_equal(data.final_position[3], alone.final_position[0])


def test_oblateness_speeds_up_an_equatorial_circle():
    speed = (1 + 1.5 * 0.1) ** 0.5  # At r = R, v^2 = (GM / r) (1 + 3 J2 / 2).
    states = [[0, 0, 0], [1, 0, 0]], [[0, 0, 0], [0, speed, 0]]
    force = [{"kind": "oblateness", "j2": 0.1, "radius": 1}]
    data = kickdrift.integrate([1, 0], *states, t_end=2, tolerance=1e-13, force=force)
    assert data.final_position[1, 0] == pytest.approx(np.cos(2 * speed), abs=1e-11)


def test_one_system_has_no_member_dimension():
    data = kickdrift.integrate(
        1,
        [[1, 0, 0]],
        [[0, 0, 0]],
        model="oscillator",
        system={"omega": 2},
        t_end=1,
        steps=1000,
    )
    assert data.final_position.dims == ("body", "axis")
    # Leapfrog's phase error is omega t (omega dt)^2 / 24 = 3.3e-7.
    assert float(data.final_position[0, 0]) == pytest.approx(np.cos(2), abs=4e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"position": np.zeros((3, 2, 2))}, "member, body, 3"),
        ({"mass": [1, 0, 0]}, "disagree"),
        ({"velocity": np.zeros((4, 2, 3))}, "disagree"),
        ({"mass": [[1, 0], [1, 0], [1, -1]]}, "mass of .body1. in member 2"),
        ({"velocity": np.full((2, 3), np.nan)}, "must be finite"),
        ({"mass": [1j, 0]}, "complex"),
        ({"names": ["a"]}, "1 names for 2 bodies"),
        ({"names": ["a", "a"]}, "'a'"),
        ({"position": np.zeros((0, 2, 3)), "velocity": np.zeros((2, 3))}, "empty"),
        ({"sceme": "leapfrog"}, "scheme"),
    ],
)
def test_bad_arrays_are_refused(change, message):
    position, velocity = circular_binaries(np.array([1.0, 2, 3]))
    good = {"mass": [1, 0], "position": position, "velocity": velocity, "t_end": 1, "dt": 0.1}
    with pytest.raises(kickdrift.InputError, match=message):
        kickdrift.integrate(**{**good, **change})


def test_a_result_is_not_resumed_with_other_arrays():
    position, velocity = circular_binaries(np.array([1.0, 2]))
    kickdrift.integrate([1, 0], position, velocity, t_end=1, dt=0.1, output="out.h5")
    with pytest.raises(kickdrift.InputError, match="mass"):
        kickdrift.integrate(
            [2, 0], position, velocity, t_end=2, dt=0.1, output="out.h5", resume=True
        )


def planets(a):
    simulation = rebound.Simulation()
    simulation.G = 3
    simulation.t = 2
    simulation.add(m=1)
    simulation.add(m=1e-3, a=1, e=0.2, inc=0.3)
    simulation.add(m=1e-3, a=a, f=1)
    return simulation


def test_simulations_end_where_rebound_takes_them():
    simulations = [planets(2), planets(3)]
    data = kickdrift.integrate_rebound(simulations, t_end=12, tolerance=1e-13)
    for simulation, final in zip(simulations, data.final_position, strict=True):
        assert simulation.t == 2
        simulation.integrate(12)
        # A hundred steps of error 1e-13, which grows up to tenfold along the orbit.
        np.testing.assert_allclose(final, [p.xyz for p in simulation.particles], rtol=0, atol=1e-10)


def test_what_rebound_would_do_differently_is_refused():
    passive, forced, other = planets(2), planets(2), planets(2)
    passive.N_active = 2
    forced.additional_forces = lambda _: None
    other.G = 1
    for source, message in [(passive, "N_active"), (forced, "forces"), ([planets(2), other], "G")]:
        with pytest.raises(kickdrift.InputError, match=message):
            kickdrift.integrate_rebound(source, t_end=3, dt=0.1)
