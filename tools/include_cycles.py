"""Fails if files, or the folders of src, include each other, directly or by way of others."""

import graphlib
import re
import subprocess
import sys
from pathlib import Path


def includes() -> dict[Path, set[Path]]:
    listed = subprocess.check_output(["git", "ls-files", "src", "kernels", "include"], text=True)
    files = {Path(name) for name in listed.splitlines() if re.search(r"\.(.pp|cuh?)$", name)}
    return {
        file: files
        & {
            Path(root, name)
            for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE)
            for root in ("", "src", "include")
        }
        for file in files
    }


def folder_of(file: Path) -> Path:
    return Path(*file.parts[: 2 if file.parts[0] == "src" else 1])


def main() -> int:
    files = includes()
    folders: dict[Path, set[Path]] = {}
    for file, included in files.items():
        # A user's model is the one public header that brings kernels with it.
        if file.name != "user_model.hpp":
            others = {folder_of(other) for other in included} - {folder_of(file)}
            folders.setdefault(folder_of(file), set()).update(others)
    for graph in (files, folders):
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            print("these include each other:", *error.args[1], file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
