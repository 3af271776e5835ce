import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import kickdrift
from kickdrift._progress import ProgressDisplay

ENDLESS = {"integrate.t_end": 1e9}


@pytest.mark.filterwarnings("ignore:.*name of its dataset")
def test_axes_are_restored_in_the_order_of_the_dict(sweep):
    sweep["parameters"] = {"mass": {"values": np.array([1e-3, 2e-3])}}
    sweep["body"][1]["m"] = "mass"
    data = kickdrift.run(sweep)
    assert data.status.dims == ("b.a", "b.e", "parameters.mass")
    assert data["b.a"].units == "au"
    np.testing.assert_array_equal(data.member.values.ravel(), np.arange(24))
    planet = data.sel(body="b", axis="x")
    assert (planet.mass == data["parameters.mass"]).all()
    # Each starts at its pericentre, to a few roundings.
    assert abs(planet.initial_position - data["b.a"] * (1 - data["b.e"])).max() < 1e-15
    assert os.listdir() == []


@pytest.mark.parametrize("name", ["sample", "row", "source_member"])
@pytest.mark.parametrize("samples", [1, 2])
def test_an_axis_may_be_named_like_one_that_counts_members(sweep, name, samples):
    sweep["parameters"] = {name: {"values": [0.125, 0.0625]}}
    sweep["ensemble"] = {"samples": samples}
    sweep["body"][1] |= {"a": 1, "e": name, "peri": {"uniform": [0, 360]}}
    data = kickdrift.run(sweep)
    assert data[name].values.tolist() == [0.125, 0.0625]
    assert data.status.dims[0] == name
    assert len(set(data.status.dims)) == samples
    assert kickdrift.plot(data).axes[0].get_xlabel() == name


def test_a_draw_named_sample_is_not_replaced_by_the_count(sweep):
    sweep["parameters"] = {"sample": {"uniform": [10, 20]}}
    sweep["ensemble"] = {"samples": 3}
    sweep["body"][1]["peri"] = "sample"
    data = kickdrift.run(sweep)
    assert data.status.dims == ("b.a", "b.e", "sweep.sample")
    assert data["sweep.sample"].values.tolist() == [0, 1, 2]
    assert (data["sample"] >= 10).all()


def test_a_shard_keeps_its_members(sweep):
    whole = kickdrift.run(sweep)
    part = kickdrift.run(sweep, shard=(1, 5), variables=["steps"])
    assert list(part.member) == [1, 6, 11]
    assert "mass" not in part
    np.testing.assert_array_equal(part.steps, whole.steps.values.ravel()[1::5])


@pytest.mark.filterwarnings("ignore:.*name of its dataset")
def test_names_and_overrides_stay_text(sweep):
    name = 'C/2020 "F3" \\ é 🪐'
    sweep["body"][1]["name"] = name
    data = kickdrift.run(sweep, overrides={"integrate.scheme": "chin-c", "stop.escape": None})
    assert list(data.body) == ["star", name]
    assert data.status.shape == (4, 3)
    assert (data.status == 0).all()
    assert data.attrs["scheme"] != "leapfrog"


def test_bad_input_raises_ordinary_exceptions(sweep):
    with pytest.raises(ValueError, match="missing.toml"):
        kickdrift.run("missing.toml")
    with pytest.raises(kickdrift.InputError, match=r"(?s)t_end.*is: tend = 1"):
        kickdrift.run({**sweep, "integrate": {"dt": 1, "tend": 1}})
    with pytest.raises(TypeError, match="cannot hold a set"):
        kickdrift.run({**sweep, "stop": {"escape": {1}}})
    with pytest.raises(kickdrift.InputError, match="threads"):
        kickdrift.run(sweep, threads=-1)
    with pytest.raises(kickdrift.RunError, match="cannot write"):
        kickdrift.run(sweep, "/proc/out.h5")
    with pytest.raises(FileNotFoundError):
        kickdrift.open_result("missing.h5")


def test_no_file_is_lost(sweep):
    text = kickdrift.run(sweep, "out.h5").attrs["run_file"]
    with pytest.raises(kickdrift.InputError, match="exists"):
        kickdrift.run(sweep, "out.h5")
    Path("sweep.toml").write_text(text)
    with pytest.raises(kickdrift.InputError, match="is an input"):
        kickdrift.run("sweep.toml", "sweep.toml", overwrite=True)
    with pytest.raises(ValueError, match="not a kickdrift result"):
        kickdrift.open_result("sweep.toml")
    assert kickdrift.run("sweep.toml", "out.h5", overwrite=True).attrs["complete"] == 1


def test_warnings_are_python_warnings(sweep):
    sweep["parameters"] = {"mass": {"values": [1e-3, 2e-3]}}
    sweep["body"][1]["m"] = "mass"
    with pytest.warns(UserWarning, match="parameters.mass") as caught:
        kickdrift.run(sweep)
    assert caught[0].filename == __file__


def test_a_misspelt_variable_does_not_cost_the_run(sweep):
    with pytest.warns(UserWarning, match="no variable 'step'"):
        assert "steps" in kickdrift.run(sweep, variables=["step"])


def test_another_thread_can_interrupt_a_run_which_then_resumes(sweep):
    started = threading.Event()
    reports = []

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def report(progress):
        reports.append(progress)
        started.set()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        kickdrift.run(sweep, "out.h5", overrides=ENDLESS, progress=report)
    signal.signal(signal.SIGINT, previous)
    assert reports[0].members == 12
    assert kickdrift.open_result("out.h5").attrs["complete"] == 0

    def stop(progress):
        raise LookupError(progress.members_done)

    with pytest.raises(LookupError) as stopped:
        kickdrift.run(sweep, "out.h5", overrides=ENDLESS, resume=True, progress=stop)
    assert stopped.value.args[0] >= reports[-1].members_done


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    display = ProgressDisplay()
    display(kickdrift.Progress(8, 2, 100, 3, float("nan")))
    display(kickdrift.Progress(8, 4, 200, 4, 61))
    shown = capsys.readouterr().err
    assert "25.0% in 0:00:03" in shown
    assert ("50.0% in 0:00:04, 0:01:01 left" in shown) == terminal


def test_an_extended_run_equals_an_unbroken_one(sweep):
    kickdrift.run(sweep, "out.h5", overrides={"integrate.t_end": 1})
    extended = kickdrift.run(sweep, "out.h5", resume=True)
    xr.testing.assert_equal(extended, kickdrift.run(sweep))


def test_the_package_is_also_the_program():
    def call(*words):
        return subprocess.run([sys.executable, "-m", "kickdrift", *words], capture_output=True)

    assert call("--version").stdout.decode() == f"kickdrift {kickdrift.__version__}\n"
    assert call("run", b"missing\xff.toml").returncode == 2
