#!/usr/bin/env python3
"""Memory and time per member of a very large sweep, and the cost of checkpoints.

Runs one sweep of three-body systems at a tenth of the size and at full size, a million test
particles, and a sweep of long runs with and without checkpoints. Exits with status 1 if a target is
missed. Ten million members need 4 GB of disk, and as much again if their state is kept.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MOST_MEGABYTES = 500
MOST_PARTICLE_MEGABYTES = 600
MOST_SLOWDOWN = 1.2
MOST_CHECKPOINT_SHARE = 0.02
DEFAULT_CHECKPOINT_SECONDS = 60

SWEEP = """
[ensemble]
samples = {members}
[[body]]
m = 1
[[body]]
m = 1e-5
a = 1
mean_anomaly = {{ uniform = [0, 360] }}
[[body]]
m = 1e-5
a = 1.6
e = {{ uniform = [0, 0.05] }}
[integrate]
scheme = "leapfrog"
dt = 0.01
t_end = {t_end}
[output]
checkpoint_seconds = {checkpoint_seconds}
"""

PARTICLES = """
body = [{ m = 1 }, { m = 1e-3, a = 5 }, { count = 1000000, a = { uniform = [1, 2] } }]
integrate = { split = "kepler", dt = 0.1, t_end = 1 }
"""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    device: str


def measure(
    arguments: argparse.Namespace,
    members: int,
    steps: int,
    checkpoint_seconds: float = DEFAULT_CHECKPOINT_SECONDS,
) -> Measurement:
    text = SWEEP.format(members=members, t_end=steps / 100, checkpoint_seconds=checkpoint_seconds)
    return measure_run(arguments, text, members)


def measure_run(arguments: argparse.Namespace, text: str, members: int) -> Measurement:
    """The wall time and peak resident memory of one whole process."""
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        Path(folder, "sweep.toml").write_text(text)
        command = [arguments.program.resolve(), "run", "sweep.toml", "--json", "--quiet"]
        start = time.perf_counter()
        with subprocess.Popen(
            [*command, "--backend", arguments.backend], cwd=folder, stdout=subprocess.PIPE
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output, _ = process.communicate()
    if process.returncode != 0:
        sys.exit(f"kickdrift exited with status {process.returncode}")
    summary = json.loads(output)
    if summary["status_counts"]["finished"] != members:
        sys.exit(f"not every member finished: {summary['status_counts']}")
    return Measurement(seconds, usage.ru_maxrss * 1024 / 1e6, summary["device"])


def verdict(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}")
    return met


def check_size(arguments: argparse.Namespace) -> bool:
    per_member = []
    for members in (arguments.members // 10, arguments.members):
        run = measure(arguments, members, arguments.steps)
        per_member.append(run.seconds / members)
        print(
            f"{members:>12,} members of {arguments.steps:,} steps: {run.seconds:7.2f} s, "
            f"{per_member[-1] * 1e6:.2f} us each, {run.megabytes:.0f} MB, on {run.device}"
        )
    slowdown = per_member[1] / per_member[0]
    small = verdict(f"memory under {MOST_MEGABYTES} MB", run.megabytes < MOST_MEGABYTES)
    linear = verdict(
        f"time per member {slowdown:.2f} times the smaller run's, at most {MOST_SLOWDOWN}",
        slowdown <= MOST_SLOWDOWN,
    )
    return small and linear


def check_particles(arguments: argparse.Namespace) -> bool:
    megabytes = statistics.median(measure_run(arguments, PARTICLES, 1).megabytes for _ in range(3))
    return verdict(
        f"a million test particles in {megabytes:.0f} MB, at most {MOST_PARTICLE_MEGABYTES}",
        megabytes <= MOST_PARTICLE_MEGABYTES,
    )


def check_checkpoints(arguments: argparse.Namespace) -> bool:
    """Checkpoints a minute apart cost less than timing noise, so this takes many more and scales.

    A checkpoint holds only the batch under way, so each batch must outlast the interval.
    """
    members = arguments.checkpoint_members
    interval = 0.25
    trial = measure(arguments, members, 2000)
    steps = round(2000 * arguments.checkpoint_run_seconds / trial.seconds)
    ratios = [
        measure(arguments, members, steps, interval).seconds
        / measure(arguments, members, steps, 1e9).seconds
        for _ in range(3)
    ]
    frequent = statistics.median(ratios) - 1
    default = frequent * interval / DEFAULT_CHECKPOINT_SECONDS
    print(f"{members:>12,} members of {steps:,} steps, saved every {interval} s: {frequent:+.1%}")
    return verdict(
        f"scaled to every {DEFAULT_CHECKPOINT_SECONDS} s, {default:+.3%}, "
        f"under {MOST_CHECKPOINT_SHARE:.0%}",
        default < MOST_CHECKPOINT_SHARE,
    )


def main() -> int:
    root = Path(__file__).resolve().parents[1]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=root / "build" / "kickdrift")
    parser.add_argument("--folder", type=Path, default=root / "build", help="where results go")
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--members", type=int, default=10_000_000)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--checkpoint-members", type=int, default=32768)
    parser.add_argument("--checkpoint-run-seconds", type=float, default=15)
    arguments = parser.parse_args()
    met = [check(arguments) for check in (check_size, check_particles, check_checkpoints)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
