"""Sweeps that a sampler or an optimiser calls many times."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._run import Options
from ._source import Source, read_sweep


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=3)


class PreparedSweep:
    """Call it with an array for each input. It integrates a member for each row."""

    def __init__(self, sweep: _core.Sweep, inputs: Sequence[str], options: Options) -> None:
        self.inputs = tuple(inputs)
        self._core = _core.Prepared(sweep, options, _warn)
        datasets = self._core.describe()[1]
        self.bodies = tuple(datasets["body"][2] or ())
        self.times = np.array(datasets["time"][2])
        held = [name for name, (_, _, values) in datasets.items() if values is None]
        wanted = [options.variables] if isinstance(options.variables, str) else options.variables
        if missing := [name for name in wanted or () if name not in held]:
            raise _core.InputError(
                f"there is no variable {missing[0]!r}; choose among {', '.join(held)}"
            )
        self._wanted = [] if wanted is None else ["status", *wanted]

    def __call__(self, /, **inputs: ArrayLike) -> dict[str, NDArray[Any]]:
        if inputs.keys() != set(self.inputs):
            raise _core.InputError(
                f"the inputs are {', '.join(self.inputs)}, not {', '.join(inputs) or 'none'}"
            )
        columns = [np.asarray(inputs[name]) for name in self.inputs]
        lengths = {x.size for x in columns if x.ndim > 0}
        if (
            len(lengths) > 1
            or 0 in lengths
            or any(x.ndim > 1 or x.dtype.kind not in "fiub" for x in columns)
        ):
            shapes = ", ".join(
                f"{name} {x.dtype} {x.shape}" for name, x in zip(self.inputs, columns, strict=True)
            )
            raise _core.InputError(
                f"each input is a real number, or a row of them of one length; they are {shapes}"
            )
        values = np.empty((len(columns), max(lengths, default=1)))
        for row, column in zip(values, columns, strict=True):
            row[:] = column
        arrays = self._core.run(values, self._wanted, None, _warn)
        return {name: arrays[name] for name in self._wanted} if self._wanted else arrays


def prepare(
    source: Source,
    inputs: Sequence[str],
    *,
    overrides: Mapping[str, Any] | None = None,
    **options: Any,
) -> PreparedSweep:
    """Checks a run file or a dict, and readies its back end, once.

    `inputs` names entries of [parameters], whose values there should be typical. `options` are
    those of `Options` that do not concern files.
    """
    names = [inputs] if isinstance(inputs, str) else list(inputs)
    if not names:
        raise _core.InputError("prepare needs at least one input; for a fixed sweep, use run")
    if unfit := sorted(options.keys() & {"resume", "overwrite", "shard"}):
        raise _core.InputError(f"a prepared sweep writes no file, so it takes no {unfit[0]}")
    return PreparedSweep(read_sweep(source, overrides, names)[0], names, Options(**options))
