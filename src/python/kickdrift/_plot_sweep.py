"""Pictures of one value over the members of a sweep."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ._plot_style import (
    FINISHED,
    RESOLVED,
    STATUSES,
    Values,
    add_legend,
    floored,
    is_logarithmic,
    label_of,
    status_label,
)
from ._plot_suspects import mark_suspects, suspect_label

# These are of most interest for the members that stopped, so a map does not hide them.
_LIFELONG = ("final_time", "steps", "closest_")
_HATCH = "xxxx"


def over(axes: list[str], values: xr.DataArray) -> Values:
    """The shape is that of `axes`, in rising order, and then one for all other members."""
    ordered = values.sortby(axes).transpose(*axes, ...)
    return np.reshape(ordered.values, (*ordered.shape[: len(axes)], -1))


def _median(values: Values) -> Values:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Where all are NaN, so is the median.
        return np.asarray(np.nanmedian(values, axis=-1))


def cell_edges(axis: xr.DataArray) -> Values:
    """Of the cells around an axis's points."""
    logarithmic = axis.attrs.get("logarithmic")
    points = np.sort(np.log(axis.values) if logarithmic else axis.values)
    padded = np.concatenate([[2 * points[0] - points[1]], points, [2 * points[-1] - points[-2]]])
    edges = (padded[1:] + padded[:-1]) / 2
    return np.asarray(np.exp(edges) if logarithmic else edges)


def scale_of(axis: xr.DataArray) -> str:
    return "log" if axis.attrs.get("logarithmic") else "linear"


def draw_map(
    figure: Figure,
    variable: xr.DataArray,
    status: xr.DataArray,
    suspect: xr.DataArray,
    grid: list[str],
) -> None:
    x, y = (variable[name] for name in grid[:2])
    values, statuses = (over([grid[1], grid[0]], each) for each in (variable, status))
    is_lifelong = str(variable.name).startswith(_LIFELONG)
    shown = statuses >= FINISHED if is_lifelong else np.isin(statuses, [FINISHED, RESOLVED])
    codes = [int(code) for code in np.unique(statuses[~shown])]
    hidden = 2 * shown.sum(axis=-1) < shown.shape[-1]
    cells = np.where(hidden, np.nan, _median(np.where(shown, values, np.nan)))

    axes = figure.add_subplot(xscale=scale_of(x), yscale=scale_of(y))
    axes.set(xlabel=label_of(x), ylabel=label_of(y))
    edges = cell_edges(x), cell_edges(y)
    if np.isfinite(cells).any():
        norm, extend = Normalize(), "neither"
        if variable.name == "megno":
            # Regular orbits are at 2. A few very chaotic ones would leave the rest one colour.
            top = float(np.clip(np.nanmax(cells), 4, 8))
            norm, extend = Normalize(1.5, top), "both"
        elif is_logarithmic(variable, cells):
            norm, cells = LogNorm(), floored(cells)
        mesh = axes.pcolormesh(*edges, cells, norm=norm, cmap="viridis", rasterized=True)
        label = label_of(variable)
        if values.shape[-1] > 1:
            label += f", median over {values.shape[-1]} members"
        figure.colorbar(mesh, ax=axes, label=label, extend=extend)
    if codes:
        commonest = np.argmax([(statuses == code).sum(axis=-1) for code in codes], axis=0)
        colours = np.array([to_rgba(STATUSES[code][1]) for code in codes])[commonest]
        colours[..., 3] = hidden
        axes.pcolormesh(*edges, colours, rasterized=True)
    patches = [
        Patch(facecolor=STATUSES[code][1], edgecolor="0.3", label=status_label(code, statuses))
        for code in codes
    ]
    rows, columns = np.nonzero(over([grid[1], grid[0]], suspect).any(axis=-1))
    size = float(np.clip(140 / max(x.size, y.size), 1.2, 5))  # Half a cell, in points.
    places = np.sort(x.values)[columns], np.sort(y.values)[rows]
    add_legend(axes, [*patches, *mark_suspects(axes, *places, int(suspect.sum()), size)])


def draw_curve(
    figure: Figure,
    variable: xr.DataArray,
    status: xr.DataArray,
    suspect: xr.DataArray,
    grid: list[str],
) -> None:
    x = variable[grid[0]]
    points = np.sort(x.values)
    values, statuses = (over(grid[:1], each) for each in (variable, status))
    values = np.where(statuses >= FINISHED, values, np.nan)
    axes = figure.add_subplot(xscale=scale_of(x))
    axes.set(xlabel=label_of(x), ylabel=label_of(variable))
    if is_logarithmic(variable, values):
        axes.set_yscale("log")
        values = floored(values)
    repeats = values.shape[-1]
    label = f"median of {repeats} members" if repeats > 1 else ""
    lines = axes.plot(points, _median(values), color="0.2", linewidth=1, label=label)
    handles = lines if label else []
    across = np.broadcast_to(points[:, None], values.shape)
    for code in np.unique(statuses[statuses >= FINISHED]):
        chosen = statuses == code
        style: dict[str, Any] = {"color": STATUSES[code][1], "ls": "", "ms": 4, "zorder": 1}
        label = status_label(code, statuses)
        handles += axes.plot(across[chosen], values[chosen], marker="o", label=label, **style)
        # Members with no value are marked along the foot.
        lost = across[chosen & ~np.isfinite(values)]
        if lost.size > 0:
            foot = axes.get_xaxis_transform()
            axes.plot(lost, np.full(lost.size, 0.02), marker="x", transform=foot, **style)
    doubted = over(grid[:1], suspect)
    handles += mark_suspects(axes, across[doubted], values[doubted], int(doubted.sum()))
    add_legend(axes, handles)


def draw_histogram(
    figure: Figure, variable: xr.DataArray, status: xr.DataArray, suspect: xr.DataArray
) -> None:
    values, statuses = variable.values.ravel().astype(float), status.values.ravel()
    counted = np.isfinite(values) & (statuses >= FINISHED)
    if not counted.any():
        raise ValueError(f"no member has a finite {variable.name}, so there is nothing to plot")
    axes = figure.add_subplot()
    axes.set(xlabel=label_of(variable), ylabel="members")
    count = int(np.clip(np.sqrt(counted.sum()), 5, 60))
    if is_logarithmic(variable, values[counted]):
        axes.set_xscale("log")
        values = floored(values)
        bins = np.geomspace(values[counted].min(), values[counted].max(), count + 1)
    else:
        bins = np.histogram_bin_edges(values[counted], count)
    codes = np.unique(statuses[counted])
    doubted = suspect.values.ravel() & counted
    bottom = np.zeros(count)
    for code in codes:
        for chosen, hatch in (counted & ~doubted, ""), (doubted, _HATCH):
            heights = np.histogram(values[chosen & (statuses == code)], bins)[0]
            if heights.any():
                style: dict[str, Any] = {"fc": STATUSES[code][1], "ec": "white", "lw": 0}
                axes.bar(
                    bins[:-1], heights, np.diff(bins), bottom, align="edge", hatch=hatch, **style
                )
                bottom = bottom + heights
    axes.set_ylim(0, 1.05 * bottom.max())
    patches = [
        Patch(color=STATUSES[code][1], label=status_label(code, statuses[counted]))
        for code in codes
    ]
    if doubted.any():
        label = suspect_label(doubted.sum())
        patches.append(Patch(facecolor="0.4", edgecolor="white", hatch=_HATCH, label=label))
    if not counted.all():
        patches.append(Patch(color="none", label=f"with no value ({np.sum(~counted):,})"))
    add_legend(axes, patches)
