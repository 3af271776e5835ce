"""Chooses the picture that fits a result."""

import io
import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr
from matplotlib import rc_context
from matplotlib.figure import Figure

from ._plot_cost import draw_cost
from ._plot_fates import draw_fates
from ._plot_member import draw_bodies, draw_orbits
from ._plot_outcomes import draw_outcomes
from ._plot_style import FINISHED, LEFT_OUT, plain
from ._plot_suspects import describe_suspicion, flag_names, suspect_members
from ._plot_sweep import draw_curve, draw_histogram, draw_map
from ._plot_timing import draw_timing
from ._result import is_counting_axis, open_flat, restore_axes

Kind = Literal[
    "map", "curve", "histogram", "fates", "outcomes", "timing", "orbits", "bodies", "cost"
]

CREATOR = "kickdrift plot"


def plot(
    source: str | os.PathLike[str] | xr.Dataset | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    kind: Kind | None = None,
    variable: str | None = None,
    body: str | None = None,
    member: int | None = None,
) -> Figure:
    """Draws a result or a report of `compare --json`, and saves it as `output` if that is given.

    `variable` is the dataset that a map, curve or histogram shows, and `body` picks one body's
    value of it. `member` draws that member alone.
    """
    if kind not in (None, *get_args(Kind)):
        raise ValueError(f"there is no kind {kind!r}; use one of {', '.join(get_args(Kind))}")
    if isinstance(source, str | os.PathLike):
        source = _read_report(Path(source)) or source
    # A figure that is to be shown must belong to pyplot.
    pyplot = sys.modules.get("matplotlib.pyplot") if output is None else None
    figure: Figure = (pyplot.figure if pyplot else Figure)(figsize=(7, 5.2), layout="constrained")
    with rc_context({"text.usetex": False, "text.parse_math": True}):
        if isinstance(source, xr.Dataset):
            _draw_result(figure, source, kind, variable, body, member)
        elif isinstance(source, Mapping):
            if kind not in (None, "cost") or (variable, body, member) != (None, None, None):
                raise ValueError("a report of compare has only the picture 'cost'")
            draw_cost(figure, {str(key): value for key, value in source.items()})
        else:
            with open_flat(source) as flat:
                _draw_result(figure, flat, kind, variable, body, member)
        if output is not None:
            _save(figure, Path(output))
    return figure


def _read_report(path: Path) -> Any:
    with path.open("rb") as file:
        start = file.read(64)
        if not start.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
            return None
        try:
            return json.loads(start + file.read())
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path} is not valid JSON: {error}") from None


def _save(figure: Figure, path: Path) -> None:
    form = path.suffix[1:].lower() or "png"
    field = {"png": "Software", "pdf": "Creator", "svg": "Creator"}.get(form)
    # Drawn in memory first, so that a failure leaves an older picture whole.
    picture = io.BytesIO()
    figure.savefig(picture, format=form, dpi=130, metadata={field: CREATOR} if field else None)
    path.write_bytes(picture.getvalue())


def _draw_result(
    figure: Figure,
    data: xr.Dataset,
    kind: Kind | None,
    variable: str | None,
    body: str | None,
    member: int | None,
) -> None:
    if kind == "cost":
        raise ValueError("the picture 'cost' needs the output of 'kickdrift compare --json'")
    if "status" not in data:
        raise ValueError("the dataset has no 'status'; give a whole kickdrift result")
    if not (data["status"].values >= FINISHED).any():
        raise ValueError("no member has ended yet, so there is nothing to plot")
    title = f"{data.attrs.get('scheme', '')}, t = {data.attrs.get('t_start', 0):g} to "
    title += f"{data.attrs.get('t_end', 0):g} {data.get('final_time', data).attrs.get('units', '')}"
    alone = member is not None or data["status"].size == 1
    unasked = (kind, variable) == (None, None)
    has_timing = (
        "transit" in data.dims or "time" in data.get("radial_velocity", xr.DataArray()).dims
    )
    if (
        kind == "timing"
        or (unasked and has_timing)
        or variable in ("transit_time", "radial_velocity")
    ):
        draw_timing(figure, data if member is None else _one_member(data, member), body)
    elif (
        kind == "outcomes"
        or variable == "outcome"
        or (unasked and not alone and _has_outcomes(data))
    ):
        if not _has_outcomes(data):
            raise ValueError("the picture 'outcomes' needs a run with the stop 'resolved'")
        data = restore_axes(data) if "sweep_axes" in data.attrs else data
        draw_outcomes(figure, data, _grid_of(data))
    elif kind in ("orbits", "bodies") or (kind is None and alone):
        if variable is not None or body is not None:
            raise ValueError("a picture of one member takes no variable or body")
        one = _one_member(data, member)
        if data["status"].size > 1:
            title = f"member {int(one['member'])}: {title}"
        if suspicion := describe_suspicion(one):
            title = f"{title.strip()} ({suspicion})"
        kind = kind or ("orbits" if one.sizes.get("time", 0) > 1 else "bodies")
        (draw_orbits if kind == "orbits" else draw_bodies)(figure, one)
    elif member is not None:
        raise ValueError(f"a {kind} shows all members; for one, the kinds are orbits and bodies")
    elif kind == "fates" or ((kind, variable, body) == (None,) * 3 and "body_partner" in data):
        if variable is not None or body is not None:
            raise ValueError("the picture 'fates' takes no variable or body")
        draw_fates(figure, data)
    else:
        _draw_sweep(figure, data, kind, variable, body)
    figure.suptitle(plain(title.strip()), fontsize="medium")


def _has_outcomes(data: xr.Dataset) -> bool:
    return "outcome" in data and "flag_meanings" in data["outcome"].attrs


def _one_member(data: xr.Dataset, member: int | None) -> xr.Dataset:
    numbers = data["member"]
    found = np.argwhere(numbers.values == (numbers.values.min() if member is None else member))
    if len(found) == 0:
        raise ValueError(f"the result does not hold member {member}")
    return data.isel(dict(zip(numbers.dims, found[0], strict=True)))


def _usual_variable(data: xr.Dataset) -> str:
    if "megno" in data:
        return "megno"
    for name in ("closest_distance", "max_e", "min_q", "max_inc", "max_a", "max_r", "max_z"):
        if name in data and "body" in data[name].dims:
            return name
    stopped = (data["status"].values > FINISHED).any()
    on_map = len(_grid_of(restore_axes(data, []) if "sweep_axes" in data.attrs else data)) > 1
    # A map sets stopped members apart, and so has its colours left for the others.
    if stopped and not (on_map and (data["status"].values == FINISHED).any()):
        return "final_time"
    if "final_e" in data and not np.isfinite(data["energy_error"]).any():
        return "final_e"
    return "energy_error" if np.isfinite(data["energy_error"]).any() else "final_time"


def _grid_of(data: xr.Dataset) -> list[str]:
    """The axes along which a parameter varies."""
    sizes = data["status"].sizes
    long = [str(x) for x in sizes if sizes[x] > 1 and x != "member"]
    return [x for x in long if not is_counting_axis(data[x])]


def _draw_sweep(
    figure: Figure, data: xr.Dataset, kind: Kind | None, name: str | None, body: str | None
) -> None:
    if name is None:
        name = _usual_variable(data)
        if "body" in data[name].dims and body is None:
            # Bodies that are studied tend to be listed last, and an inner planet second.
            place = -1 if name == "closest_distance" else min(1, data.sizes["body"] - 1)
            body = str(data["body"].values[place])
    data = restore_axes(data, [name, *flag_names(data)]) if "sweep_axes" in data.attrs else data
    if name not in data.variables:
        held = ", ".join(map(str, data.data_vars))
        raise ValueError(f"the result has no variable {name!r}; it has {held}")
    variable, status = data[name], data["status"].fillna(LEFT_OUT).astype(int)
    if "target" in variable.dims:
        long_name = variable.attrs["long_name"].replace("the target", str(data["target"].values[0]))
        variable = variable.isel(target=0, drop=True).assign_attrs(long_name=long_name)
    if body is not None:
        if "body" not in variable.dims:
            raise ValueError(f"{name} belongs to the whole member, so it takes no body")
        if body not in variable["body"].values:
            held = ", ".join(variable["body"].values[:20])
            raise ValueError(f"there is no body {body!r}; the result has {held}")
        long_name = f"{variable.attrs.get('long_name', name)} of {body}"
        variable = variable.sel(body=body).assign_attrs(long_name=long_name)
    if extra := [str(x) for x in variable.dims if x not in status.dims]:
        remedy = "choose a body" if extra == ["body"] else "choose one with a value per member"
        raise ValueError(f"{name} also runs over {' and '.join(extra)}; {remedy}")
    variable = variable.broadcast_like(status)
    suspect = suspect_members(data, body)
    grid = _grid_of(data)
    kind = kind or ("map" if len(grid) > 1 else "curve" if grid else "histogram")
    if len(grid) < {"map": 2, "curve": 1}.get(kind, 0):
        raise ValueError(f"the result has too few axes for a {kind}; a shard must be merged first")
    if kind == "histogram":
        draw_histogram(figure, variable, status, suspect)
    else:
        (draw_map if kind == "map" else draw_curve)(figure, variable, status, suspect, grid)
