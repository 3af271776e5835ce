import runpy
import tempfile

import numpy as np
import pandas as pd
import pytest

import kickdrift


@pytest.fixture
def planets():
    inner = {"m": "mb", "period": 10, "e": 0.03, "inc": 89.5, "peri": 40, "mean_anomaly": 10}
    outer = {"m": 6e-5, "period": 20.4, "e": 0.05, "inc": 89, "node": 1, "peri": 200}
    return {
        "system": {"units": "au-day-msun", "center": True},
        "parameters": {"mb": 3e-5},
        "body": [
            {"name": "star", "m": 1},
            {"name": "b", **inner},
            {"name": "c", **outer, "mean_anomaly": 130, "around": "inner"},
        ],
        "integrate": {"split": "kepler", "corrector": 7, "dt": 0.1, "t_end": 1500},
        "output": {"transits": True},
    }


@pytest.fixture
def scatterings(root):
    changes = {"parameters.speed": {"values": [1, 6]}, "ensemble.samples": 300}
    changes |= {"integrate.tolerance": 1e-8, "integrate.t_end": 400}
    return kickdrift.run(root / "examples/binary-single.toml", "s.h5", overrides=changes)


def test_radial_velocities_at_given_times_are_those_of_heyoka(planets):
    with open("rv.csv", "w") as table:
        table.write("time,rv\n100,1\n700.5,2\n1400.25,3\n")
    planets["output"] = {"radial_velocity": True, "times": {"table": "rv.csv", "column": "time"}}
    data = kickdrift.run(planets)
    assert data.time.values.tolist() == [100, 700.5, 1400.25]
    speeds = data.radial_velocity.values[:, 0] * 149597870700 / 86400
    assert speeds == pytest.approx([4.1579922, 1.1409319, -3.5981872], abs=1e-5)


def test_a_prepared_sweep_gives_the_bits_of_a_run(planets):
    masses = [1e-5, 3e-5, 8e-5]
    model = kickdrift.prepare(planets, inputs=["mb"])
    model(mb=[5e-5] * 7)
    out = model(mb=masses)
    data = kickdrift.run(planets, "a.h5", overrides={"parameters.mb": {"values": masses}})
    assert out["transit_count"][1].tolist() == [0, 150, 74]
    # An input is a double, and a number in a file a decimal.
    assert out["transit_time"] == pytest.approx(data.transit_time.values, abs=1e-10, nan_ok=True)
    assert out["transit_time"][1].tobytes() == model(mb=3e-5)["transit_time"][0].tobytes()


def test_a_prepared_sweep_refuses_slips_and_marks_impossible_members(planets):
    with pytest.raises(kickdrift.InputError, match="mb"):
        kickdrift.prepare(planets, inputs=["mbb"])
    model = kickdrift.prepare(planets, inputs=["mb"])
    with pytest.raises(kickdrift.InputError, match="the inputs are mb, not m"):
        model(m=[1e-5])
    with pytest.raises(kickdrift.InputError, match="row of them"):
        model(mb=np.ones((2, 2)))
    assert model(mb=[-1, np.nan, 1e-5])["status"].tolist() == [6, 6, 0]


def test_a_run_with_no_output_touches_no_file_and_is_the_stored_one(planets, monkeypatch, tmp_path):
    planets["parameters"]["mb"] = {"values": [1e-5, 2e-5]}
    planets["output"] |= {"extremes": ["e", "r"], "closest": ["b"], "snapshots": 3}
    stored = kickdrift.run(planets, "a.h5")
    monkeypatch.setattr(tempfile, "tempdir", "/nowhere")
    held = kickdrift.run(planets)
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"]
    assert held.equals(stored)
    assert {x: held[x].attrs.keys() for x in held} == {x: stored[x].attrs.keys() for x in stored}


@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_columns_serve_as_the_table_of_members(kind):
    periods = np.array([1, 2.5, 1 / 3])
    data = kickdrift.run(
        {
            "ensemble": {"table": kind({"T": periods})},
            "body": [{"m": 1}, {"period": "T"}],
            "integrate": {"split": "kepler", "steps": 10, "t_end": "T"},
            "output": {"snapshots": 3},
        }
    )
    assert data.final_time.values.tolist() == periods.tolist()
    assert data.member_time.values[1] == pytest.approx(periods / 2)
    x = data.position.values[:, :, 1, 0]
    assert x / x[0] == pytest.approx(np.outer([1, -1, 1], [1, 1, 1]))


def test_cross_sections_are_shares_of_the_disc(scatterings, program):
    sections = kickdrift.cross_sections(scatterings)
    assert sections.cross_section.sum("outcome").values == pytest.approx(36 * np.pi)
    share = (scatterings.outcome == 2).mean("sample").values
    exchange = sections.sel(outcome="exchange")
    assert share[0] > 0
    assert exchange.cross_section.values == pytest.approx(36 * np.pi * share)
    assert exchange.error.values == pytest.approx(36 * np.pi * np.sqrt(share * (1 - share) / 299))
    # Below the critical speed there is not the energy for it.
    assert sections["count"].sel(outcome="ionized", speed=1) == 0
    assert "exchange" in program("info", "s.h5").stdout


def test_outcomes_timing_and_extremes_are_drawn(scatterings, planets):
    shares = [bars.lines[0].get_ydata() for bars in kickdrift.plot(scatterings).axes[0].containers]
    assert np.sum(shares, axis=0) == pytest.approx([1, 1])
    timing = kickdrift.plot(kickdrift.run(planets))
    # The two planets' times swing by 50 and 37 minutes about a line.
    swings = [np.nanmax(np.abs(axes.lines[0].get_ydata())) for axes in timing.axes]
    assert swings == pytest.approx([50, 37], abs=6)
    planets["parameters"]["mb"] = {"values": [1e-5, 2e-5]}
    planets["output"] = {"extremes": ["e"]}
    assert "eccentricity" in kickdrift.plot(kickdrift.run(planets)).axes[0].get_ylabel()


def test_transits_are_exported_and_those_beyond_the_room_are_reported(planets, program):
    planets["output"]["max_transits"] = 100
    with pytest.warns(UserWarning, match="max_transits"):
        data = kickdrift.run(planets, "a.h5")
    assert data.transit_count.values.tolist() == [[0, 150, 74]]
    assert program("export", "a.h5", "--transits", "-o", "t.csv").returncode == 0
    table = pd.read_csv("t.csv")
    assert table.groupby("body").size().to_dict() == {"b": 100, "c": 74}
    assert table.transit_time[0] == pytest.approx(1.0390044552, abs=1e-7)


def test_the_example_recovers_the_masses(root):
    example = runpy.run_path(root / "examples/transit_masses.py")
    samples = example["fit"](steps=120)
    assert (samples.std(axis=0) < 0.02 * example["TRUE_MASSES"]).all()
    assert (abs(samples.mean(axis=0) - example["TRUE_MASSES"]) < 4 * samples.std(axis=0)).all()
