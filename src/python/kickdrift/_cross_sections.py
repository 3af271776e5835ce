"""Cross sections from the outcomes of scatterings."""

import tomllib
from typing import Any

import numpy as np
import xarray as xr

from ._result import is_counting_axis, restore_axes


def cross_sections(data: xr.Dataset, b_max: float | xr.DataArray | None = None) -> xr.Dataset:
    """The `cross_section` of each outcome, its standard `error` and its `count` of members.

    They run over `outcome` and the sweep's other axes. Members are weighted by how the run file
    draws or sweeps `impact`. Where it computes that, `b_max` says that it is uniform over a disc.
    """
    data = restore_axes(data) if "sweep_axes" in data.attrs else data
    if "outcome" not in data or "flag_meanings" not in data["outcome"].attrs:
        raise ValueError("cross sections need outcomes; run with resolved = true in [stop]")
    outcome = data["outcome"]
    repeats = [x for x in outcome.dims if x == "member" or is_counting_axis(data[x])]
    if "member" in outcome.dims and any(
        str(data[x].attrs.get("key")) in _swept(data) for x in data
    ):
        raise ValueError(
            "this is a part of a grid, whose points would be mixed; merge the shards first"
        )
    names = outcome.attrs["flag_meanings"].split()
    kinds = xr.DataArray(np.arange(len(names)), coords={"outcome": names})
    ended = outcome.rename("kind") >= 0
    is_kind = outcome.rename("kind") == kinds
    area, rings = (np.pi * b_max**2, []) if b_max is not None else _areas(data)
    members = ended.sum(repeats)
    mean = (area * is_kind).sum(repeats) / members
    variance = ((area**2 * is_kind).sum(repeats) / members - mean**2).clip(0) / (members - 1).clip(
        1
    )
    units = data["final_position"].attrs.get("units") if "final_position" in data else None
    label = {"units": f"{units}^2"} if units else {}
    result = {
        "cross_section": mean.sum(rings)
        .drop_attrs()
        .assign_attrs(long_name="cross section", **label),
        "error": (variance.sum(rings) ** 0.5)
        .drop_attrs()
        .assign_attrs(long_name="standard error", **label),
        "count": is_kind.sum([*repeats, *rings]).drop_attrs(),
    }
    return xr.Dataset(result).transpose("outcome", ...)


def _swept(data: xr.Dataset) -> set[str]:
    """The keys of the run file's grids and lists."""
    run_file = tomllib.loads(data.attrs.get("run_file", ""))
    values = dict(run_file.get("parameters", {}))
    for i, body in enumerate(run_file.get("body", [])):
        values |= {f"{body.get('name', f'body{i}')}.{key}": value for key, value in body.items()}
    return {
        key for key, x in values.items() if isinstance(x, dict) and x.keys() & {"grid", "values"}
    }


def _impact(data: xr.Dataset) -> tuple[Any, xr.DataArray | None]:
    """Its form in the run file, and its values if they are stored."""
    run_file = tomllib.loads(data.attrs.get("run_file", ""))
    found = [(i, body) for i, body in enumerate(run_file.get("body", [])) if "impact" in body]
    if len(found) != 1:
        return None, None
    i, body = found[0]
    key, form = f"{body.get('name', f'body{i}')}.impact", body["impact"]
    while isinstance(form, str) and form.strip() in run_file.get("parameters", {}):
        key = form.strip()
        form = run_file["parameters"][key]
    return form, next((data[x] for x in data.variables if data[x].attrs.get("key") == key), None)


def _areas(data: xr.Dataset) -> tuple[Any, list[str]]:
    """The area that each member stands for, and the axis along which those add up, if any."""
    form, b = _impact(data)
    if isinstance(form, dict) and b is not None:
        if b.name in data.dims and b.size > 1:
            # Rings that meet halfway between the points.
            points = np.sort(b.values)
            edges = np.concatenate([points[:1], (points[1:] + points[:-1]) / 2, points[-1:]])
            rings = np.pi * np.diff(edges**2)[np.argsort(np.argsort(b.values))]
            return b.copy(data=rings).rename("area"), [str(b.name)]
        indices: dict[str, Any] = {"uniform": 0, "log_uniform": -1, "power": form.get("index")}
        for law, index in indices.items():
            if law in form and all(isinstance(x, int | float) for x in [*form[law], index]):
                (low, high), power = form[law], index + 1
                total = np.log(high / low) if power == 0 else (high**power - low**power) / power
                return 2 * np.pi * total * b ** (1 - index), []
    raise ValueError(
        "the result does not say how impact parameters were drawn; give one body an 'impact' such "
        "as { power = [0, 4], index = 1 } with plain numbers, or pass b_max for a uniform disc"
    )
