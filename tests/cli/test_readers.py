"""Result files as xarray and h5py see them."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("KICKDRIFT_PROGRAM", ROOT / "build" / "kickdrift")
ENGINES = ["h5netcdf", "netcdf4"]

SWEEP = """
[system]
units = "au-day-msun"
[parameters]
a = { grid = [1, 4], n = 3, log = true }
[[body]]
name = "Sun"
m = 1
[[body]]
name = "C/2020 F3"
a = "a"
e = { values = [0.1, 0.2] }
[integrate]
scheme = "kahan-li-8"
dt = 1
t_end = 10
[output]
snapshots = 3
elements = true
"""


def kickdrift(folder, *arguments):
    subprocess.run([PROGRAM, *arguments, "--quiet"], cwd=folder, check=True)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("readers")
    (folder / "sweep.toml").write_text(SWEEP)
    kickdrift(folder, "run", "sweep.toml")
    return folder / "sweep.h5"


@pytest.mark.parametrize("engine", ENGINES)
def test_xarray_labels_every_dimension(result, engine):
    data = xr.load_dataset(result, engine=engine)
    assert data.position.dims == ("time", "member", "body", "axis")
    assert data.final_e.dims == ("member", "body")
    assert data.time.values.tolist() == [0, 5, 10]
    assert data.member.values.tolist() == list(range(6))
    assert data.final_velocity.units == "au/day"
    assert data.status.dtype == np.int8
    assert data.status.flag_meanings.split()[list(data.status.flag_values).index(0)] == "finished"
    # The comet starts at pericentre; a few roundings separate the two sides.
    pericentre = data["parameters.a"] * (1 - data["C%2F2020 F3.e"])
    np.testing.assert_allclose(
        data.initial_position.sel(body="C/2020 F3", axis="x"), pericentre, rtol=1e-14
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_the_grid_can_be_restored_as_the_manual_shows(result, engine):
    data = xr.load_dataset(result, engine=engine)
    axes = [data[name] for name in np.atleast_1d(data.attrs["sweep_axes"])]
    semi_major = data.final_a.sel(body="C/2020 F3").values.reshape([axis.size for axis in axes])
    grid = xr.DataArray(semi_major, coords=[(axis.key, axis.values) for axis in axes])
    assert grid.dims == ("a", "C/2020 F3.e")
    assert [axis.logarithmic for axis in axes] == [1, 0]
    # A two-body orbit keeps its size, to rounding at this step.
    np.testing.assert_allclose(grid, [[1, 1], [2, 2], [4, 4]], rtol=1e-13)


def test_attributes_are_plain_text_and_numbers(result):
    with h5py.File(result) as file:
        attributes = dict(file.attrs)
    expected = {
        "format": "kickdrift",
        "format_version": 1,
        "complete": 1,
        "run_file": SWEEP,
        "scheme": "kahan-li-8",
        "split": "kinetic",
        "precision": "double",
        "math": "exact",
    }
    assert {name: attributes[name] for name in expected} == expected
    assert attributes["G"] == pytest.approx(0.01720209895**2, rel=1e-9)  # Gauss's constant.


def test_merged_shards_are_the_whole_to_another_reader(result):
    parts = [f"sweep.part-{index}-of-4.h5" for index in range(4)]
    for index in range(4):
        kickdrift(result.parent, "run", "sweep.toml", "--shard", f"{index}/4")
    assert xr.load_dataset(result.parent / parts[1]).member.values.tolist() == [1, 5]
    kickdrift(result.parent, "merge", *parts, "-o", "merged.h5")
    xr.testing.assert_equal(xr.load_dataset(result.parent / "merged.h5"), xr.load_dataset(result))


def test_the_bits_of_suspect_are_named(result):
    data = xr.load_dataset(result)
    for flags, dimensions in (data.suspect, ("member",)), (data.body_suspect, ("member", "body")):
        assert (flags.dims, flags.units) == (dimensions, "1")
        assert (np.atleast_1d(flags.flag_masks)[0], flags.flag_meanings.split()[0]) == (1, "energy")
        assert not flags.any()


def test_hdf5_finds_each_scale_attached_both_ways(result):
    with h5py.File(result) as file:
        for i, name in enumerate(["time", "member", "body", "axis"]):
            assert h5py.h5ds.is_attached(file["position"].id, file[name].id, i)


@pytest.mark.parametrize("engine", ENGINES)
def test_long_names_are_shortened_and_stay_apart(tmp_path, engine):
    names = ["é" * 150 + middle + "é" * 150 for middle in "12"] + ["n" * 250]
    text = "[integrate]\ndt = 0.1\nt_end = 1\n[[body]]\nm = 1\n"
    for i, name in enumerate(names):
        text += f"[[body]]\nname = '{name}'\na = {{ values = [{i + 2}, 9] }}\n"
    (tmp_path / "long.toml").write_text(text, encoding="utf-8")
    kickdrift(tmp_path, "run", "long.toml")
    data = xr.load_dataset(tmp_path / "long.h5", engine=engine)
    assert max(len(name.encode()) for name in data.variables) < 256
    first = {x.key: x.values[0] for x in data.data_vars.values() if "key" in x.attrs}
    assert first == {f"{name}.a": i + 2 for i, name in enumerate(names)}
    assert [data[name].key for name in data.attrs["sweep_axes"]] == list(first)
