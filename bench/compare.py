"""Times kickdrift beside its peers, in turns, and prints medians as a Markdown table.

Exits with status 1 if an answer is wrong. A missed target is marked, since speed depends on the
machine.
"""

import argparse
import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import run_files
from contests import Contest, all_contests
from matplotlib.figure import Figure
from product import ROOT, Product, has_real_gpu

PEERS = (
    "leapfrog",
    "whfast",
    "whfast512",
    "ias15",
    "trace",
    "heyoka",
    "reboundx",
    "galpy",
    "ttvfast",
)


@dataclass
class Row:
    contest: Contest
    ours: float
    theirs: float
    ratio: float
    check: str
    right: bool


def play(contest: Contest, product: Product, rounds: int) -> Row:
    played = [contest.play(product) for _ in range(rounds)]
    return Row(
        contest,
        statistics.median(r.ours for r in played),
        statistics.median(r.theirs for r in played),
        statistics.median(r.theirs / r.ours for r in played),
        played[-1].check,
        all(r.right for r in played),
    )


def duration(seconds: float) -> str:
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((u for u in units if seconds >= u[0]), (1e-9, "ns"))
    return f"{seconds / scale:.3g} {unit}"


def table_line(row: Row, peaks: dict[str, float], device: str, on_cpu: bool) -> str:
    contest = row.contest
    target = contest.targets[bool(peaks["full_rate_avx512"])] if contest.targets else 0
    verdict = f"{target:.3g}{'' if row.ratio >= target else ', missed'}" if target else ""
    shares = ["", ""]
    if contest.arithmetic and on_cpu:
        used = contest.arithmetic.shares(row.ours, peaks, avx512="avx512" in device)
        shares = [f"{share:.0%}" for share in used]
    cells = [
        contest.name,
        contest.rival,
        f"{duration(row.ours)} a {contest.unit}",
        duration(row.theirs),
        f"**{row.ratio:.3g}**",
        verdict,
        *shares,
        row.check if row.right else f"WRONG: {row.check}",
    ]
    return f"| {' | '.join(cells)} |"


def draw(rows: list[Row], device: str, path: Path) -> None:
    rows = [row for row in rows if row.contest.rival in PEERS]
    figure = Figure(figsize=(8, 0.3 * len(rows) + 1.2), layout="constrained")
    axes = figure.subplots()
    labels = [f"{row.contest.name} ({row.contest.rival})" for row in rows]
    bars = axes.barh(labels, [row.ratio - 1 for row in rows], left=1, log=True)
    axes.bar_label(bars, [f"{row.ratio:.3g}" for row in rows], padding=3)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xlabel="Times as fast as the peer, per core", xlim=(0.5, 1000))
    axes.invert_yaxis()
    figure.suptitle(device, fontsize="medium")
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("--only", default="", help="contests whose name or rival holds this text")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--simd", help="a SIMD target other than the best")
    parser.add_argument("--chart", type=Path, help="also draw the ratios into this picture")
    arguments = parser.parse_args()

    peaks = json.loads(subprocess.check_output([ROOT / "build" / "peaks"]))
    simd = ("--simd", arguments.simd) if arguments.simd else ()
    products = [Product(("--backend", "cpu", *simd), threads=1)]
    if has_real_gpu():
        products.append(Product(("--backend", "cuda"), threads=0, crowd=256))
    packages = (
        f"{name} {version(name)}" for name in ("rebound", "reboundx", "heyoka", "galpy", "ttvfast")
    )
    print(
        f"{', '.join(packages)}. One core peaks at "
        f"{peaks['fma'] / 1e9:.1f} billion FMAs a second ({peaks['mixed_fma'] / 1e9:.1f} with one "
        f"other instruction each), {peaks['division'] / 1e6:.0f} million divisions, or "
        f"{peaks['root_and_division'] / 1e6:.0f} million pairs of a square root and a division."
    )
    right = True
    for product in products:
        device = product.run(run_files.cluster(2, 1)).device
        print(f"\n{device}\n")
        print(
            "| Workload | Rival | Ours | Theirs | Ratio | Target | Multipliers | Divider | Check |"
        )
        print("|---|---|---|---|---|---|---|---|---|")
        rows = []
        for contest in all_contests():
            if arguments.only.lower() not in f"{contest.name} {contest.rival}".lower():
                continue
            if product.threads == 0 and contest.rival == "two runs":
                continue
            try:
                rows.append(play(contest, product, arguments.rounds))
                print(table_line(rows[-1], peaks, device, product is products[0]), flush=True)
            except RuntimeError as error:
                if contest.rival != "whfast512":
                    raise
                print(f"| {contest.name} | whfast512 | | | | | | | It does not run: {error} |")
        right &= all(row.right for row in rows)
        if arguments.chart and product is products[0]:
            draw(rows, device, arguments.chart)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
