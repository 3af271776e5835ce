"""Initial conditions that are already in memory."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._core import InputError, Sweep, output_keys, system_keys
from ._run import Options, run_sweep
from ._source import StrPath
from ._toml import document_text, quoting_lines

# The tables of keywords. Any other goes to [integrate], which refuses those it does not know.
_TABLES = {"system": system_keys(), "output": output_keys()}


def integrate(
    mass: ArrayLike,
    position: ArrayLike,
    velocity: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    radius: ArrayLike | None = None,
    stop: Mapping[str, Any] | None = None,
    system: Mapping[str, Any] | None = None,
    force: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    output: StrPath | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Integrates states of shape (member, body, 3), or (body, 3) for one system.

    `mass` and `radius` have the shape (member, body) or (body,). `settings` are keys of a run
    file's [integrate], [system] and [output], and `Options`. `stop` is the table [stop],
    `system` holds a model's parameters, and `force` is one [[force]] or a list of them.
    """
    arrays = [_real(name, x) for name, x in (("position", position), ("velocity", velocity))]
    if any(x.ndim not in (2, 3) or x.shape[-1] != 3 for x in arrays):
        raise InputError(
            f"position and velocity have the shapes {arrays[0].shape} and {arrays[1].shape}; "
            "each must be (member, body, 3) or (body, 3)"
        )
    arrays += [_real("mass", mass), _real("radius", 0 if radius is None else radius)]
    bodies = arrays[0].shape[-2]
    shapes = [arrays[0].shape[:-1], arrays[1].shape[:-1], arrays[2].shape, arrays[3].shape]
    members = {shape[0] for shape in shapes if len(shape) == 2}
    if len(members) > 1 or any(len(s) > 2 or s[-1:] not in ((), (bodies,)) for s in shapes):
        raise InputError(
            "position, velocity, mass and radius disagree on the numbers of members and bodies: "
            + ", ".join(str(x.shape) for x in arrays)
        )
    size = (max(members, default=1), bodies)
    q, v = (np.ascontiguousarray(np.broadcast_to(x, (*size, 3))) for x in arrays[:2])
    m, r = (np.ascontiguousarray(np.broadcast_to(x, size)) for x in arrays[2:])
    labels = [f"body{i}" for i in range(bodies)] if names is None else [str(x) for x in names]
    if len(labels) != bodies:
        raise InputError(f"there are {len(labels)} names for {bodies} bodies")

    def take(keys: Sequence[str]) -> dict[str, Any]:
        return {key: settings.pop(key) for key in list(settings) if key in keys}

    options = take([field.name for field in fields(Options)])
    document = {table: take(keys) for table, keys in _TABLES.items()}
    document["system"].update(system or {})
    text = document_text({**document, "integrate": settings, "stop": stop, "force": force})
    file = Path("<settings>")
    with quoting_lines(text, file.name):
        sweep = Sweep.from_arrays(labels, m, r, q, v, text)
    data = run_sweep(sweep, file, output, options)
    return data if members else data.squeeze("row" if "row" in data.dims else "member")


def _real(name: str, values: ArrayLike) -> NDArray[np.float64]:
    if np.iscomplexobj(values) or np.ma.is_masked(values):
        raise InputError(f"{name} has complex or masked values; give real numbers")
    return np.asarray(values, dtype=np.float64)


def integrate_rebound(simulation: Any, **settings: Any) -> xr.Dataset:
    """Integrates a copy of a REBOUND Simulation, or a list of them as members.

    It takes the particles, G, t, softening, exit distances and whether collisions merge. The method
    and `t_end` are given in `settings`, as for `integrate`.
    """
    single = hasattr(simulation, "particles")
    members = [_read_simulation(one) for one in ([simulation] if single else simulation)]
    if not members:
        raise InputError("the list of simulations is empty")
    shared = members[0][0]
    for number, (own, _) in enumerate(members):
        if differing := [key for key in shared if own[key] != shared[key]]:
            raise InputError(
                f"simulation {number} differs from the first in {', '.join(differing)}, "
                "which all members must share"
            )
    states = {key: np.stack([arrays[key] for _, arrays in members]) for key in members[0][1]}
    if single:
        states = {key: values[0] for key, values in states.items()}
    if "units" in settings:
        del shared["G"]
    # Such runs cannot go on after a merger, so they stop at it.
    if settings.get("megno") or settings.get("math") == "fast":
        shared["stop"].pop("on_collision", None)
    return integrate(**{**states, **shared, **settings})


def _merges(simulation: Any) -> bool:
    """REBOUND does not tell which of its own functions resolves collisions, so this tries it."""
    if not simulation._collision_resolve or getattr(simulation, "_colrfp", None):
        return False
    pair = type(simulation)()
    pair.collision, pair._collision_resolve = "direct", simulation._collision_resolve
    pair.integrator, pair.gravity = "leapfrog", "none"
    pair.add(m=1, r=1)
    pair.add(m=1, r=1, x=1, vx=-1)
    with suppress(Exception):  # The one that halts raises.
        pair.steps(1)
    return bool(pair.N == 1)


def _read_simulation(original: Any) -> tuple[dict[str, Any], dict[str, NDArray[np.float64]]]:
    """The settings that members share, and this one's arrays."""
    hooks = ("additional_forces", "pre_timestep_modifications", "post_timestep_modifications")
    if any(getattr(original, f"_{hook}", None) for hook in hooks):
        raise InputError(
            "the simulation has additional forces or operators, which kickdrift cannot call. "
            "Remove them, and give their like as force=[...]; see the manual's page on forces"
        )
    if original.boundary != "none" or original.gravity == "none":
        raise InputError("the simulation has a boundary or no gravity, which kickdrift lacks")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*function pointers")  # The copy is never integrated.
        simulation = original.copy()
    simulation.synchronize()
    # REBOUND before version 5 lists variational particles after the real ones.
    particles = simulation.particles[: getattr(simulation, "N_real", simulation.N)]
    if not particles:
        raise InputError("the simulation has no particles")
    if simulation.N_active >= 0 and any(p.m != 0 for p in particles[simulation.N_active :]):
        raise InputError(
            "particles past N_active have mass, but in kickdrift every mass attracts all bodies. "
            "Set their masses to 0, or unset N_active"
        )
    collides = simulation.collision != "none"
    stop = {"escape": simulation.exit_max_distance, "encounter": simulation.exit_min_distance}
    shared = {
        "names": [getattr(p, "name", None) or f"body{i}" for i, p in enumerate(particles)],
        "G": simulation.G,
        "t_start": simulation.t,
        "softening": simulation.softening,
        "stop": stop | ({"on_collision": "merge"} if collides and _merges(original) else {}),
    }
    return shared, {
        "mass": np.array([p.m for p in particles]),
        "position": np.array([p.xyz for p in particles]),
        "velocity": np.array([p.vxyz for p in particles]),
        "radius": np.array([p.r if collides else 0.0 for p in particles]),
    }
