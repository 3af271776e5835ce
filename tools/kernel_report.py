"""Reports on the CUDA kernels without a GPU: registers from ptxas, and counts from the emulator.

With --check it assembles only the hot kernels, and exits with status 1 if one spills, if a time
loop touches global or local memory, or if the tiled force loop does more arithmetic than it should.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

ARCHITECTURES = ("sm_80", "sm_90")
# The last argument is a kernel's `Features`; those with 4 serve the rare options.
HOT = re.compile(
    r"^thread_per_member<Splitting<(Kinetic|Kepler)Flow>|^tiled_pass<double"
    r"|^thread_per_body<\w+<(Kinetic|Kepler)Flow>, double, [138]>"
)


@dataclass
class Usage:
    registers: int
    spilled_bytes: int

    @property
    def occupancy(self) -> float:
        """Both architectures hold 64 warps and 4 x 16,384 registers, given out 256 at a time."""
        per_warp = -(-self.registers * 32 // 256) * 256
        return min(4 * (16384 // per_warp), 64) / 64


def short_name(name: str) -> str:
    name = re.sub(r"kickdrift::kernels::|\(anonymous namespace\)::|^void ", "", name)
    return name[: name.rfind(">(") + 1] if ">(" in name else name


def assemble(ptxas: str, module: Path, only_hot: bool) -> dict[str, list[Usage]]:
    mangled = re.findall(r"\.entry (\w+)", module.read_text())
    names = subprocess.check_output(["c++filt"], input="\n".join(mangled), text=True).splitlines()
    wanted = {
        entry: short_name(name)
        for entry, name in zip(mangled, names, strict=True)
        if (HOT if only_hot else re.compile("^thread_per|^tiled_pass")).search(short_name(name))
    }
    usage: dict[str, list[Usage]] = {}
    for architecture in ARCHITECTURES if wanted else ():
        command = [ptxas, "-v", f"-arch={architecture}", "-e", ",".join(wanted), str(module)]
        log = subprocess.run(
            [*command, "-o", str(module.with_suffix(".cubin"))],
            capture_output=True,
            text=True,
            check=True,
        ).stderr
        pattern = r"entry function '(\w+)'.*?(\d+) bytes spill stores.*?Used (\d+) registers"
        for entry, spilled, registers in re.findall(pattern, log, re.DOTALL):
            usage.setdefault(wanted[entry], []).append(Usage(int(registers), int(spilled)))
    return usage


def planets(bodies: int, integrate: str, steps: int) -> str:
    lines = ["ensemble = {samples = 64}", f"integrate = {{{integrate}, dt = 1, t_end = {steps}}}"]
    lines += ["[[body]]\nm = {uniform = [1, 1.001]}"]
    lines += [f"[[body]]\nm = 1e-5\na = {4 * 1.6**i}" for i in range(bodies - 1)]
    return "\n".join(lines)


TILED = "512 bodies, leapfrog"
WORKLOADS = {
    "3 bodies, leapfrog": planets(3, "scheme = 'leapfrog'", 1000),
    "3 bodies, chin-4c": planets(3, "scheme = 'chin-4c'", 300),
    "5 bodies, leapfrog": planets(5, "scheme = 'leapfrog'", 1000),
    "3 bodies, Wisdom-Holman": planets(3, "split = 'kepler'", 300),
    "3 bodies, with MEGNO": "output = {megno = true}\n" + planets(3, "split = 'kepler'", 300),
    "9 bodies, leapfrog": planets(9, "scheme = 'leapfrog'", 300),
    "9 bodies, Wisdom-Holman": planets(9, "split = 'kepler'", 300),
    "3 bodies, regularized": planets(3, "split = 'regularized', scheme = 'multi-product-12'", 20),
    TILED: "cluster = [{n = 512}]\nintegrate = {steps = 8, t_end = 0.002}",
}


def count(build: Path, folder: Path, run_file: str, kind: str = "") -> dict[str, Any]:
    """The counters of the kernel that did the most work, among those with `kind` in the name."""
    (folder / "run.toml").write_text(run_file)
    emulator: list[str | Path] = [build / "ptx-emulate", "--counters", folder / "counts.json"]
    run: list[str | Path] = [
        build / "kickdrift",
        "run",
        folder / "run.toml",
        "-o",
        folder / "run.h5",
    ]
    subprocess.run([*emulator, *run, "--backend", "cuda", "--overwrite", "--quiet"], check=True)
    kernels = json.loads((folder / "counts.json").read_text())["kernels"]
    chosen = [counts for name, counts in kernels.items() if kind in name]
    return dict(max(chosen, key=lambda kernel: kernel["thread_instructions"]))


def traffic(counts: dict[str, Any], space: str) -> int:
    return int(sum(counts[f"{space}_bytes"].values()))


def faults_in(name: str, counts: dict[str, Any]) -> list[str]:
    faults = []
    if traffic(counts, "local") > 0:
        faults.append(f"{name}: uses local memory")
    # A thread loads and stores the records of at most five bodies, however many steps it takes.
    if name != TILED and traffic(counts, "global") > 2500 * counts["threads"]:
        faults.append(f"{name}: the time loop touches global memory")
    return faults


def faults_in_pair_loop(build: Path, folder: Path) -> list[str]:
    """One step that begins with its kick, so that no drift is mixed into the force.

    A body's own work is the same among 512 bodies as among 384, and the difference is 128 pairs.
    """
    step = "integrate = {scheme = 'symplectic-euler-1a', steps = 1, t_end = 0.01}"
    force = "Sum)1>"
    counts = {
        n: count(build, folder, f"cluster = [{{n = {n}}}]\n{step}", force) for n in (512, 384)
    }

    def per_pair(*kinds: str) -> Fraction:
        each = {n: Fraction(sum(c["fp64"][kind] for kind in kinds), n) for n, c in counts.items()}
        return (each[512] - each[384]) / 128

    cost = per_pair("add", "mul", "fma"), per_pair("sqrt"), per_pair("div")
    if cost[0] <= 12 and cost[1] == cost[2] == 1:
        return []
    return [f"{TILED}: a pair takes {cost[0]} operations, {cost[1]} roots and {cost[2]} divisions"]


def report_registers(arguments: argparse.Namespace, folder: Path) -> list[str]:
    program = [arguments.build / "kickdrift", "devices"]
    dump = [arguments.build / "ptx-emulate", "--dump-ptx", folder, *program]
    subprocess.run(dump, check=True, stdout=subprocess.DEVNULL)
    usage: dict[str, list[Usage]] = {}
    for module in sorted(folder.glob("*.ptx")):
        usage |= assemble(arguments.ptxas, module, arguments.check)
    print(f"| Kernel | Registers on {', '.join(ARCHITECTURES)} | Bytes spilled | Occupancy |")
    print("|---|---|---|---|")
    faults = [] if usage else ["the program holds no PTX"]
    for name, each in sorted(usage.items()):
        cells = zip(
            *((u.registers, u.spilled_bytes, f"{u.occupancy:.0%}") for u in each), strict=True
        )
        print(f"| `{name}` | " + " | ".join(", ".join(map(str, cell)) for cell in cells) + " |")
        if HOT.search(name) and any(u.spilled_bytes for u in each):
            faults.append(f"{name}: spills")
    return faults


def report_counts(build: Path, folder: Path) -> list[str]:
    print("\n| Workload (emulated) | FP64 share | Global bytes a thread | Local | Active lanes |")
    print("|---|---|---|---|---|")
    faults = []
    for name, run_file in WORKLOADS.items():
        counts = count(build, folder, run_file)
        print(
            f"| {name} | {counts['fp64']['total'] / counts['thread_instructions']:.0%} "
            f"| {traffic(counts, 'global') / counts['threads']:.0f} | {traffic(counts, 'local')} "
            f"| {counts['active_lane_share']:.0%} |"
        )
        faults += faults_in(name, counts)
    return faults + faults_in_pair_loop(build, folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--ptxas", default="ptxas")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        faults = report_registers(arguments, Path(name)) + report_counts(
            arguments.build, Path(name)
        )
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
