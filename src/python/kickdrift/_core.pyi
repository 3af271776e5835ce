from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._run import Options

__version__: str

class InputError(ValueError): ...
class RunError(RuntimeError): ...

class Sweep:
    @staticmethod
    def read(
        text: str | None,
        file: Path,
        overrides: Sequence[str],
        tables: dict[str, str],
        inputs: Sequence[str],
        /,
    ) -> Sweep: ...
    @staticmethod
    def from_arrays(
        names: Sequence[str],
        mass: NDArray[np.float64],
        radius: NDArray[np.float64],
        position: NDArray[np.float64],
        velocity: NDArray[np.float64],
        settings: str,
        /,
    ) -> Sweep: ...
    def input_paths(self) -> list[Path]: ...

class Prepared:
    def __init__(
        self, sweep: Sweep, options: Options, on_warning: Callable[[str], object], /
    ) -> None: ...
    def run(
        self,
        inputs: NDArray[np.float64],
        wanted: Sequence[str],
        on_progress: Callable[[int, float, int, float, float], object] | None,
        on_warning: Callable[[str], object],
        /,
    ) -> dict[str, NDArray[Any]]: ...
    def describe(
        self,
    ) -> tuple[dict[str, Any], dict[str, tuple[list[str], dict[str, Any], list[Any] | None]]]: ...

def system_keys() -> list[str]: ...
def output_keys() -> list[str]: ...
def run(
    sweep: Sweep,
    output: Path,
    options: Options,
    on_progress: Callable[[int, float, int, float, float], object],
    on_warning: Callable[[str], object],
    /,
) -> bool: ...
def run_command_line(arguments: Sequence[str], /) -> int: ...
