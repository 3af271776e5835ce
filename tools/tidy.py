"""Runs clang-tidy once on each C++ translation unit of a build folder."""

import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def distinct_commands(build: Path) -> list[dict[str, str]]:
    """A kernel source is compiled for many targets, and its first command stands for them all.

    Clang 14 cannot parse the CUDA 13 headers, so .cu files are left to nvcc's warnings. The
    arithmetic that they run is in headers that the CPU kernels include too.
    """
    commands: dict[str, dict[str, str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = Path(entry["file"])
        is_ours = "site-packages" not in source.parts and source.stem != "embedded_headers"
        if source.suffix in (".cpp", ".cxx") and is_ours:
            # Clang does not know these options of GCC's.
            entry["command"] = re.sub(r" -m(move|store)-max=\d+", "", entry["command"])
            commands.setdefault(entry["file"], entry)
    return list(commands.values())


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    commands = distinct_commands(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "compile_commands.json").write_text(json.dumps(commands))

        def passes(entry: dict[str, str]) -> bool:
            options = ["--quiet", f"--config-file={root / '.clang-tidy'}", "--extra-arg=-w"]
            result = subprocess.run(
                ["clang-tidy", "-p", folder, *options, entry["file"]],
                capture_output=True,
                text=True,
                check=False,
            )
            if result.returncode != 0:
                print(result.stdout or result.stderr, flush=True)
            return result.returncode == 0

        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            results = list(pool.map(passes, commands))
    print(f"clang-tidy: {sum(results)} of {len(results)} translation units are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
