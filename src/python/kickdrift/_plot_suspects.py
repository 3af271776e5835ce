"""Marks for the members and bodies that should not be trusted."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from ._plot_style import FINISHED, Values


def flag_names(data: xr.Dataset) -> list[str]:
    """In a result of version 0.1 these names can only be a user's parameters."""
    names = ("suspect", "body_suspect")
    return [name for name in names if name in data and "key" not in data[name].attrs]


def suspect_members(data: xr.Dataset, body: str | None = None) -> xr.DataArray:
    """With a bit set in themselves or in a massless body: in `body`, if that is given."""
    found = xr.zeros_like(data["status"], dtype=bool)
    for name in flag_names(data):
        flagged = data[name] > 0
        if "body" in flagged.dims:
            flagged = flagged.any("body") if body is None else flagged.sel(body=body, drop=True)
        found = found | flagged
    return found & (data["status"] >= FINISHED)


def describe_suspicion(member: xr.Dataset) -> str:
    """Such as "suspect: energy", or empty, for the massive bodies of one member."""
    if "suspect" not in flag_names(member) or not member["suspect"] > 0:
        return ""
    flags = member["suspect"]
    masks = np.atleast_1d(flags.attrs.get("flag_masks", []))
    meanings = zip(masks, flags.attrs.get("flag_meanings", "").split(), strict=False)
    return "suspect: " + ", ".join(name for mask, name in meanings if int(flags) & int(mask))


def suspect_label(count: int) -> str:
    return f"suspect ({count:,})"


def mark_suspects(axes: Axes, x: Values, y: Values, count: int, size: float = 5) -> list[Line2D]:
    """Draws crosses that show on any colour. Returns the legend's entry, if there are any."""
    if count == 0:
        return []

    def cross(x: Values, y: Values, size: float) -> Line2D:
        width = 0.8 if size > 3 else 0.45
        outline = withStroke(linewidth=0.36 * size, foreground="white")
        line = Line2D(x, y, ls="", marker="x", color="black", ms=size, mew=width, zorder=4)
        line.set(path_effects=[outline], rasterized=x.size > 1000, label=suspect_label(count))
        return line

    axes.add_artist(cross(x, y, size))
    return [cross(x[:0], y[:0], 5)]


def mark_suspect_bodies(axes: Axes, member: xr.Dataset, points: Values) -> list[Line2D]:
    """`points` has a place for each body. All massive bodies share the member's own bits."""
    chosen = (member["mass"].values > 0) & bool(describe_suspicion(member))
    if "body_suspect" in flag_names(member):
        chosen |= member["body_suspect"].values > 0
    count = int(chosen.sum())
    return mark_suspects(
        axes, points[chosen, 0], points[chosen, 1], count, 5 if count <= 200 else 2
    )
