"""Runs a sweep."""

import operator
import os
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from . import _core
from ._progress import Progress, ProgressDisplay
from ._result import open_result
from ._toml import document_text, quoting_lines, value_text

StrPath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to run: the options of `kickdrift run`. Each can also be given as a keyword."""

    backend: str = "auto"
    threads: int = 0
    simd: str = ""
    devices: Sequence[int] = ()
    kernel: str = "auto"
    batch: int = 0
    shard: tuple[int, int] = (0, 1)
    resume: bool = False
    overwrite: bool = False
    keep_state: bool = True
    progress: bool | Callable[[Progress], object] = True
    variables: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if self.resume and self.overwrite:
            raise _core.InputError("resume and overwrite exclude each other")
        if len(self.shard) != 2:
            raise _core.InputError("shard is (index, count), such as (0, 4)")
        counts = {
            "threads": [self.threads],
            "batch": [self.batch],
            "shard": self.shard,
            "devices": self.devices,
        }
        for name, values in counts.items():
            if not all(0 <= operator.index(value) < 2**31 for value in values):
                raise _core.InputError(f"{name} = {getattr(self, name)} is out of range")
        kinds: dict[str, type] = dict.fromkeys(("backend", "simd", "kernel"), str)
        kinds |= dict.fromkeys(("resume", "overwrite", "keep_state"), bool)
        for name, kind in kinds.items():
            if not isinstance(getattr(self, name), kind):
                raise TypeError(f"{name} must be a {kind.__name__}, not {getattr(self, name)!r}")


def run(
    source: StrPath | Mapping[str, Any],
    output: StrPath | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Integrates a run file, or a dict with the same tables, and returns the result.

    The result is also kept in the file `output`, if that is given. `overrides` changes single
    keys, as in `{"integrate.dt": 0.01}`; None removes one. `options` are those of `Options`.
    """
    assignments = [
        f"{key}={'' if value is None else value_text(value)}"
        for key, value in (overrides or {}).items()
    ]
    if isinstance(source, Mapping):
        file = Path("<dict>")
        text = document_text(source)
        with quoting_lines(text, file.name):
            sweep = _core.Sweep.from_text(text, file, assignments)
    else:
        file = Path(source)
        sweep = _core.Sweep.from_file(file, assignments)
    return run_sweep(sweep, file, output, options)


def run_sweep(
    sweep: _core.Sweep, file: Path, output: StrPath | None, keywords: Mapping[str, Any]
) -> xr.Dataset:
    options = Options(**{"keep_state": output is not None, **keywords})
    with ExitStack() as stack:
        if output is not None:
            path = Path(output)
        elif options.resume:
            raise _core.InputError("resume needs an output file to go on with")
        else:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "result.h5"
        for source in [file, *(file.parent / name for name in sweep.input_paths())]:
            if path.exists() and source.exists() and path.samefile(source):
                raise _core.InputError(f"{path} is an input of this run; choose another output")

        display = ProgressDisplay()
        stack.callback(display.clear)

        def report(*values: Any) -> None:
            if callable(options.progress):
                options.progress(Progress(*values))
            elif options.progress:
                display(Progress(*values))

        def warn(text: str) -> None:
            display.clear()
            warnings.warn(text, stacklevel=4)

        if not _core.run(sweep, path, options, report, warn):
            raise _core.RunError(
                "no member stayed finite. Look for bodies that meet, and try a shorter step, "
                "softening or the regularized split"
            )
        try:
            return open_result(path, variables=options.variables)
        except ValueError as error:
            if output is not None:
                raise
            # A misspelt name should not cost the only copy of the result.
            warnings.warn(f"{error}. All are returned", stacklevel=3)
            return open_result(path)
