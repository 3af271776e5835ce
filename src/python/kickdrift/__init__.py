"""Ensembles of N-body systems on GPUs and SIMD processors."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "InputError",
    "Options",
    "PreparedSweep",
    "Progress",
    "RunError",
    "__version__",
    "cross_sections",
    "integrate",
    "integrate_rebound",
    "open_result",
    "plot",
    "prepare",
    "run",
]

if TYPE_CHECKING:
    from ._arrays import integrate, integrate_rebound
    from ._core import InputError, RunError, __version__
    from ._cross_sections import cross_sections
    from ._plot import plot
    from ._prepared import PreparedSweep, prepare
    from ._progress import Progress
    from ._result import open_result
    from ._run import Options, run
else:
    # Loaded on first use: the command line needs no xarray, and plots need no compiled part.
    _HOMES = {
        "InputError": "_core",
        "Options": "_run",
        "PreparedSweep": "_prepared",
        "Progress": "_progress",
        "RunError": "_core",
        "__version__": "_core",
        "cross_sections": "_cross_sections",
        "integrate": "_arrays",
        "integrate_rebound": "_arrays",
        "open_result": "_result",
        "plot": "_plot",
        "prepare": "_prepared",
        "run": "_run",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'kickdrift' has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
