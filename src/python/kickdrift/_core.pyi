from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._run import Options

__version__: str

class InputError(ValueError): ...
class RunError(RuntimeError): ...

class Sweep:
    @staticmethod
    def from_file(file: Path, overrides: Sequence[str], /) -> Sweep: ...
    @staticmethod
    def from_text(text: str, file: Path, overrides: Sequence[str], /) -> Sweep: ...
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
