import io
import json
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import kickdrift


def labels(figure):
    figure.savefig(io.BytesIO())
    return [(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes]


def legend(figure):
    return [text.get_text().strip() for text in figure.axes[0].get_legend().get_texts()]


def test_a_map_sets_stopped_members_apart(sweep):
    data = kickdrift.run(sweep)
    figure = kickdrift.plot(data)
    assert labels(figure) == [
        ("semi-major axis of b [au]", "eccentricity of b"),
        ("", "relative energy error"),
    ]
    assert legend(figure) == ["stopped: escape (1)"]
    values, causes = (mesh.get_array() for mesh in figure.axes[0].collections)
    # Only a = 2, e = 0.3 reaches 2.5: the top right cell, though 0.3 is first in the list.
    assert np.argwhere(values.mask).tolist() == [[2, 3]]
    assert np.argwhere(causes[..., 3]).tolist() == [[2, 3]]
    assert values[1, 2] == data.energy_error.sel({"b.e": 0.1})[2]
    assert legend(kickdrift.plot(data.where(data.status == 0))) == ["left out (1)"]


def test_fewer_axes_give_a_curve_or_a_histogram(sweep):
    data = kickdrift.run({**sweep, "output": {"elements": True}})
    curve = kickdrift.plot(data.sel({"b.e": 0.3}))
    assert labels(curve) == [("semi-major axis of b [au]", "final time [yr]")]
    assert legend(curve) == ["finished (3)", "stopped: escape (1)"]
    histogram = kickdrift.plot(data, kind="histogram", variable="final_a", body="b")
    assert labels(histogram) == [("semi-major axis of b [au]", "members")]
    assert sum(bar.get_height() for bar in histogram.axes[0].patches) == 12
    assert labels(kickdrift.plot(kickdrift.run(sweep, shard=(0, 2))))[0][1] == "members"


def test_orbits_come_with_the_energy_error_that_the_run_found(sweep):
    sweep["system"]["softening"] = 0.1
    data = kickdrift.run({**sweep, "output": {"snapshots": 50}}, "out.h5")
    figure = kickdrift.plot("out.h5", member=3)
    assert labels(figure) == [("x [au]", "y [au]"), ("time [yr]", "relative energy error")]
    drawn = figure.axes[1].lines[0].get_ydata()[-1]
    # Both are differences of energies that are rounded to 1e-16.
    assert drawn == pytest.approx(data.energy_error.values.ravel()[3], rel=0, abs=1e-14)
    assert labels(kickdrift.plot(data, kind="bodies")) == [("final x [au]", "final y [au]")]


def crosses(figure):
    marks = [line for line in figure.axes[0].lines if line.get_label().startswith("suspect")]
    return [point for line in marks for point in line.get_xydata().tolist()]


def test_every_picture_marks_suspect_members_and_bodies(sweep):
    sweep["body"].append({"name": "dust", "a": 0.5})
    kickdrift.run({**sweep, "output": {"snapshots": 5}}, "out.h5")
    with h5py.File("out.h5", "r+") as file:
        file["suspect"][:] = np.arange(12) == 1  # a = 1, e = 0
        file["body_suspect"][:] = 0
        file["body_suspect"][9, 2] = 1  # a = 2, e = 0.3
    data = kickdrift.open_result("out.h5")
    for source in "out.h5", data:
        figure = kickdrift.plot(source)
        assert crosses(figure) == [[1, 0], [2, 0.3]]
        assert legend(figure)[-1] == "suspect (2)"
    assert crosses(kickdrift.plot(data, variable="mass", body="b")) == [[1, 0]]
    assert crosses(kickdrift.plot(data.where(data.status == 0))) == [[1, 0]]
    assert crosses(kickdrift.plot(data, kind="curve", variable="member")) == [[1, 1], [2, 9]]
    bars = kickdrift.plot(data, kind="histogram").axes[0].patches
    assert sum(bar.get_height() for bar in bars if bar.get_hatch()) == 2
    for kind in "orbits", "bodies":
        figures = [kickdrift.plot(data, kind=kind, member=member) for member in (0, 1, 9)]
        assert [len(crosses(figure)) for figure in figures] == [0, 2, 1]
        assert ["suspect: energy" in x.get_suptitle() for x in figures] == [False, True, False]
    assert crosses(kickdrift.plot(data.drop_vars(["suspect", "body_suspect"]))) == []


def test_names_are_not_mathematics(sweep):
    sweep["body"][1]["name"] = r"_$\nosuch{$"
    data = kickdrift.run({**sweep, "output": {"snapshots": 5}})
    assert labels(kickdrift.plot(data))[0][1] == r"eccentricity of _\$\nosuch{\$"
    orbits = kickdrift.plot(data, "orbits.svg", member=0)
    assert legend(orbits) == ["star", r"_\$\nosuch{\$"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": "megno"}, "no variable 'megno'"),
        ({"variable": "mass"}, "choose a body"),
        ({"variable": "mass", "body": "c"}, "no body 'c'"),
        ({"member": 12}, "member 12"),
        ({"kind": "orbits"}, "need snapshots"),
        ({"kind": "cost"}, "compare"),
    ],
)
def test_what_cannot_be_drawn_is_refused(sweep, options, message):
    kickdrift.run(sweep, "out.h5")
    with pytest.raises(ValueError, match=message):
        kickdrift.plot("out.h5", **options)


def test_the_cost_chart_has_every_scheme(program, root):
    example = root / "examples/figure-eight.toml"
    report = program("compare", example, "--json", "--schemes=leapfrog,chin-c", "--effort=0.02")
    Path("cost.json").write_text(report.stdout)
    figure = kickdrift.plot("cost.json")
    assert labels(figure) == [("force evaluations per member", "median relative error")]
    assert {trial["scheme"] for trial in json.loads(report.stdout)["trials"]} <= set(legend(figure))


def test_the_command_draws_beside_the_result_and_loses_nothing(program, sweep):
    name = "-a $(b); c"
    kickdrift.run(sweep, f"{name}.h5")
    Path("numpy.py").write_text("raise SystemExit('the current folder was imported')")
    picture = Path(f"{name}.png")
    kickdrift.plot(f"{name}.h5", picture, kind="histogram")
    histogram = picture.read_bytes()
    assert program("plot", "--", f"{name}.h5").returncode == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert picture.read_bytes() != histogram
    refused = program("plot", "-o", "numpy.py", "--", f"{name}.h5")
    assert refused.returncode == 2
    assert "--overwrite" in refused.stderr


def test_the_command_says_what_is_missing(program):
    no_python = program("plot", "out.h5", KICKDRIFT_PYTHON="./absent")
    assert no_python.returncode == 1
    assert "needs Python" in no_python.stderr
    # With -S, Python sees no installed packages.
    Path("bare").write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    Path("bare").chmod(0o755)
    no_packages = program("plot", "out.h5", KICKDRIFT_PYTHON="./bare")
    assert no_packages.returncode == 1
    assert "pip install matplotlib" in no_packages.stderr
