"""Counts what the GPU kernels do, without a GPU.

The emulator counts how often a warp issues each line of PTX, and ptxas says which sm_80 machine
instructions come from each line. A slot is a lane of a double-precision instruction, idle or not.
Each figure is a difference between two runs, which leaves out loading, storing and the self-check.

With --check the exit status is 1 if a kernel is past one of its limits.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

FP64 = ("DADD", "DMUL", "DFMA", "DSETP")
LOCAL = ("LDL", "STL")
GLOBAL = ("LDG", "STG", "LD", "ST")
MOST_LOCAL_SHARE = 0.1
MOST_SLOTS_FOR_A_PAIR = 26


@dataclass(frozen=True)
class Workload:
    name: str
    bodies: int
    settings: str
    most_slots: int
    most_spilled: int = 0
    has_team: bool = False

    def run_file(self, steps: int) -> str:
        lines = ["ensemble.samples = 64", "integrate.dt = 1", f"integrate.t_end = {steps}"]
        lines += [self.settings, "[[body]]\nm = {uniform = [1, 1.001]}"]
        lines += [f"[[body]]\nm = 1e-5\na = {4 * 1.6**i}" for i in range(self.bodies - 1)]
        return "\n".join(lines)


KEPLER = "integrate.split = 'kepler'\n"
MEGNO = "output.megno = true\n"
STOP = "stop.encounter_hill = 1\n"
REGULARIZED = "integrate.split = 'regularized'\nintegrate.scheme = 'multi-product-12'\n"
WORKLOADS = [
    Workload("Leapfrog", 3, "integrate.scheme = 'leapfrog'", 175),
    Workload("`chin-4c`", 3, "integrate.scheme = 'chin-4c'", 600),
    Workload("Leapfrog", 6, "integrate.scheme = 'leapfrog'", 630, most_spilled=128),
    Workload("Wisdom-Holman", 3, KEPLER, 460),
    Workload("Wisdom-Holman, MEGNO", 3, KEPLER + MEGNO, 870),
    Workload("Wisdom-Holman, encounter stop", 3, KEPLER + STOP, 600),
    Workload("Wisdom-Holman, both", 3, KEPLER + MEGNO + STOP, 1000),
    Workload(
        "Regularized, escape stop", 3, REGULARIZED + "stop.escape = 100", 6500, most_spilled=512
    ),
    Workload("Wisdom-Holman", 6, KEPLER, 1470, most_spilled=256),
    Workload("Wisdom-Holman", 9, KEPLER, 4950, has_team=True),
]


@dataclass
class MachineCode:
    registers: int
    spilled: int
    instructions: list[tuple[int, str]]  # The line of PTX, and the opcode.


@dataclass
class Tools:
    build: Path
    ptxas: str
    nvdisasm: str
    folder: Path

    def emulate(self, run_file: str, kernel: str) -> tuple[Counter[int], int]:
        """The issues by line of the kernels with that in their names, and the member-steps."""
        (self.folder / "run.toml").write_text(run_file)
        for module in self.folder.glob("*.ptx"):
            module.unlink()
        emulator = "--capability 8.0 --multiprocessors 1 --dump-ptx . --counters counts.json"
        run = "run run.toml --backend cuda --overwrite --quiet --json --kernel"
        command = [str(self.build / "ptx-emulate"), *emulator.split()]
        command += [str(self.build / "kickdrift"), *run.split()]
        command += ["compiled" if kernel == "kickdrift_kernel" else "generic"]
        environment = os.environ | {"KICKDRIFT_CACHE": str(self.folder)}
        summary = json.loads(subprocess.check_output(command, cwd=self.folder, env=environment))
        issues: Counter[int] = Counter()
        for name, counts in json.loads((self.folder / "counts.json").read_text())[
            "kernels"
        ].items():
            if kernel in name:
                issues.update({int(line): n for line, n in counts["issues_by_line"].items()})
        return issues, summary["member_steps"]

    def assemble(self, pattern: str) -> MachineCode:
        """The last run's kernels whose mangled names match."""
        [(module, entries)] = [
            (path, found)
            for path in self.folder.glob("*.ptx")
            if (found := re.findall(rf"\.entry (\w*{pattern}\w*)", path.read_text()))
        ]
        cubin = str(module.with_suffix(".cubin"))
        command = [self.ptxas, "-v", "-lineinfo", "-arch=sm_80", "-e", ",".join(entries)]
        log = subprocess.check_output(
            [*command, str(module), "-o", cubin], stderr=subprocess.STDOUT, text=True
        )
        return MachineCode(
            max(map(int, re.findall(r"Used (\d+) registers", log))),
            max(map(int, re.findall(r"(\d+) bytes spill stores", log))),
            usual_path(subprocess.check_output([self.nvdisasm, "-c", "-gp", cubin], text=True)),
        )


def usual_path(listing: str) -> list[tuple[int, str]]:
    """Leaves out the subroutines that finish a root or a quotient of extreme numbers."""
    instructions = []
    line, is_subroutine = 0, False
    for text in listing.splitlines():
        if found := re.search(r'//## File ".*", line (\d+)', text):
            line = int(found[1])
        elif re.match(r"[\w$]+:", text):
            is_subroutine = "__cuda_sm" in text
        elif found := re.match(r"\s+/\*[0-9a-f]+\*/\s+(?:@\S+\s+)?(\w+)", text):
            instructions += [] if is_subroutine else [(line, found[1])]
    return instructions


class Lanes:
    """Lanes issued, by opcode, for each unit of work."""

    def __init__(self, code: MachineCode, *weighted_runs: tuple[Counter[int], float]) -> None:
        self.by_opcode: dict[str, float] = {}
        for line, opcode in code.instructions:
            lanes = sum(32 * issues[line] * weight for issues, weight in weighted_runs)
            self.by_opcode[opcode] = self.by_opcode.get(opcode, 0) + lanes

    def of(self, *opcodes: str) -> float:
        return sum(self.by_opcode.get(opcode, 0) for opcode in opcodes or self.by_opcode)


def report_workload(tools: Tools, workload: Workload) -> list[str]:
    name = "kickdrift_kernel"
    short, fewer = tools.emulate(workload.run_file(100), name)
    long, more = tools.emulate(workload.run_file(300), name)
    code = tools.assemble(name)
    lanes = Lanes(code, (long, 1 / (more - fewer)), (short, -1 / (more - fewer)))
    slots, local = lanes.of(*FP64), lanes.of(*LOCAL) / lanes.of()
    print(
        f"| {workload.name} | {workload.bodies} | {slots:,.0f} | {lanes.of():,.0f} "
        f"| {code.registers} | {code.spilled} | {local:.1%} |",
        flush=True,
    )
    limits = {
        f"{slots:.0f} slots, not 1 to {workload.most_slots}": 1 <= slots <= workload.most_slots,
        f"spills {code.spilled} bytes": code.spilled <= workload.most_spilled,
        f"{local:.0%} of its instructions use local memory": local < MOST_LOCAL_SHARE,
        # A launch more or less would add a few accesses over all steps.
        "its time loop touches global memory": lanes.of(*GLOBAL) < 0.005 * lanes.of(),
        "it has a barrier": workload.has_team or "BAR" not in lanes.by_opcode,
    }
    return [f"{workload.name}, {workload.bodies}: {k}" for k, holds in limits.items() if not holds]


def report_pair(tools: Tools) -> list[str]:
    """A body's own work is the same among 512 bodies as among 384, so the rest is 128 pairs."""

    def force_passes(bodies: int, steps: int) -> Counter[int]:
        step = f"integrate = {{scheme = 'leapfrog', steps = {steps}, t_end = 0.001}}"
        return tools.emulate(f"cluster = [{{n = {bodies}}}]\n{step}", "tiled_pass<double")[0]

    runs = [
        (force_passes(bodies, steps), sign * way / (bodies * 128))
        for bodies, sign in ((512, 1), (384, -1))
        for steps, way in ((4, 1), (3, -1))
    ]
    code = tools.assemble("tiled_passId")
    lanes = Lanes(code, *runs)
    slots = lanes.of(*FP64)
    print(
        f"| Tiled, for each pair | | {slots:.0f} | {lanes.of():.0f} "
        f"| {code.registers} | {code.spilled} | {lanes.of(*LOCAL) / lanes.of():.1%} |"
    )
    is_lean = 1 <= slots <= MOST_SLOTS_FOR_A_PAIR and code.spilled == 0
    return [] if is_lean else [f"tiled: {slots:.1f} slots a pair, {code.spilled} bytes spilled"]


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    installed = root.glob(".venv/lib/*/site-packages/nvidia/*/bin/nvdisasm")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=root / "build")
    parser.add_argument("--ptxas", default="ptxas")
    parser.add_argument("--nvdisasm", default=str(next(installed, "nvdisasm")))
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    print("| Step | Bodies | FP64 slots | All instructions | Registers | Bytes spilled | Local |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        tools = Tools(arguments.build.resolve(), arguments.ptxas, arguments.nvdisasm, Path(folder))
        faults = [fault for each in WORKLOADS for fault in report_workload(tools, each)]
        faults += report_pair(tools)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
