"""Times the whole `kickdrift run` process, and reads what it wrote."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build" / "kickdrift"
Array = NDArray[np.float64]


@dataclass
class Result:
    seconds: float
    megabytes: float
    member_steps: int
    device: str
    data: dict[str, Array]

    @property
    def members(self) -> int:
        return len(self.data["final_time"])


@dataclass
class Timed:
    seconds: float  # For each unit of work.
    errors: Array


@dataclass(frozen=True)
class Product:
    """One way of running the program."""

    options: tuple[str, ...] = ("--backend", "cpu")
    threads: int = 1  # 0 for every core.
    crowd: int = 1  # Multiplies an ensemble's members, to fill a GPU.

    def run(self, run_file: str) -> Result:
        with tempfile.TemporaryDirectory() as folder:
            source, output = Path(folder) / "run.toml", Path(folder) / "run.h5"
            source.write_text(run_file)
            command = [str(PROGRAM), "run", str(source), "-o", str(output), "--quiet", "--json"]
            command += ["--threads", str(self.threads)] if self.threads else []
            memory = Path(folder) / "kilobytes"
            meter = ["/usr/bin/time", "--format=%M", f"--output={memory}"]
            start = time.perf_counter()
            done = subprocess.run(
                [*meter, *command, *self.options], stdout=subprocess.PIPE, check=True
            )
            seconds = time.perf_counter() - start
            with h5py.File(output) as file:
                data = {name: file[name][...] for name in file if file[name].dtype.kind in "fi"}
                device = str(file.attrs["device"])
            megabytes = int(memory.read_text()) / 1024
        return Result(seconds, megabytes, json.loads(done.stdout)["member_steps"], device, data)


def has_real_gpu() -> bool:
    """Whether the cuda back end runs, and on hardware: an emulator's times mean nothing."""
    if subprocess.run([PROGRAM, "devices"], capture_output=True, check=False).returncode != 0:
        return False
    probe = "body = [{m = 1}]\nintegrate = {dt = 1, t_end = 1}"
    device = Product(("--backend", "auto")).run(probe).device
    return "emulator" not in device and device != Product().run(probe).device
