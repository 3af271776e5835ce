"""Runs a sweep."""

import operator
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from . import _core
from ._progress import Progress, ProgressDisplay
from ._result import dataset_of, open_result
from ._source import Source, StrPath, read_sweep

_NON_FINITE = 7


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
    source: Source,
    output: StrPath | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Integrates a run file, or a dict with the same tables, and returns the result.

    The result is also kept in the file `output`, if that is given. `overrides` changes single
    keys, as in `{"integrate.dt": 0.01}`; None removes one. `options` are those of `Options`.
    """
    return run_sweep(*read_sweep(source, overrides), output, options)


def run_sweep(
    sweep: _core.Sweep, file: Path, output: StrPath | None, keywords: Mapping[str, Any]
) -> xr.Dataset:
    options = Options(**keywords)
    display = ProgressDisplay()

    def report(*values: Any) -> None:
        if callable(options.progress):
            options.progress(Progress(*values))
        elif options.progress:
            display(Progress(*values))

    def warn(text: str) -> None:
        display.clear()
        warnings.warn(text, stacklevel=4)

    none_finite = _core.RunError(
        "no member stayed finite. Look for bodies that meet, and try a shorter step, "
        "softening or the regularized split"
    )
    try:
        if output is not None:
            path = Path(output)
            for source in [file, *(file.parent / name for name in sweep.input_paths())]:
                if path.exists() and source.exists() and path.samefile(source):
                    raise _core.InputError(f"{path} is an input of this run; choose another output")
            if not _core.run(sweep, path, options, report, warn):
                raise none_finite
            return open_result(path, variables=options.variables)
        if options.resume:
            raise _core.InputError("resume needs an output file to go on with")
        prepared = _core.Prepared(sweep, options, warn)
        attributes, datasets = prepared.describe()
        wanted = [options.variables] if isinstance(options.variables, str) else options.variables
        if missing := [
            x for x in wanted or () if x not in (*datasets, "member", "axis", "transit")
        ]:
            warn(f"the result has no variable {missing[0]!r}. All are returned")
            wanted = None
        arrays = prepared.run(
            np.empty(0), [] if wanted is None else ["status", *wanted], report, warn
        )
        if arrays["status"].size > 0 and (arrays["status"] == _NON_FINITE).all():
            raise none_finite
        return dataset_of(attributes, datasets, arrays, wanted)
    finally:
        display.clear()
