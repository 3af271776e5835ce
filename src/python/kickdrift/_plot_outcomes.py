"""How scatterings ended."""

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ._plot_style import add_legend, label_of
from ._plot_suspects import suspect_members
from ._plot_sweep import cell_edges, over, scale_of

_COLOURS = ("#bdbdbd", "#31688e", "#35b779", "#d62728", "#000000", "#ff9d3c")


def draw_outcomes(figure: Figure, data: xr.Dataset, grid: list[str]) -> None:
    """The commonest over two axes, the shares along one or by impact parameter, or the counts."""
    outcome = data["outcome"].fillna(-1).astype(int)
    names = data["outcome"].attrs["flag_meanings"].split()
    kinds = [kind for kind in range(len(names)) if (outcome == kind).any()]
    impacts = [x for x in data.data_vars if data[x].attrs.get("key", "").endswith(".impact")]
    axes = figure.add_subplot()
    if len(grid) > 1:
        x, y = (data[name] for name in grid[:2])
        counts = [(over([grid[1], grid[0]], outcome) == kind).sum(axis=-1) for kind in kinds]
        colours = np.array([to_rgba(_COLOURS[kind]) for kind in kinds])[np.argmax(counts, axis=0)]
        axes.pcolormesh(cell_edges(x), cell_edges(y), colours, rasterized=True)
        axes.set(xlabel=label_of(x), ylabel=label_of(y), xscale=scale_of(x), yscale=scale_of(y))
    elif grid:
        x, values = data[grid[0]], over(grid, outcome)
        ended = np.maximum((values >= 0).sum(axis=-1), 1)
        for kind in kinds:
            share = (values == kind).sum(axis=-1) / ended
            error = np.sqrt(share * (1 - share) / ended)
            axes.errorbar(np.sort(x.values), share, error, color=_COLOURS[kind], marker="o", ms=3)
        axes.set(xlabel=label_of(x), ylabel="share of the members", xscale=scale_of(x))
    elif impacts and outcome.size >= 200:
        b = data[impacts[0]].broadcast_like(outcome)
        edges = np.histogram_bin_edges(b.values[outcome.values >= 0], min(outcome.size // 100, 30))
        heights = np.array(
            [np.histogram(b.values[outcome.values == kind], edges)[0] for kind in kinds]
        )
        tops = np.cumsum(heights, axis=0) / np.maximum(heights.sum(axis=0), 1)
        for kind, top in reversed(list(zip(kinds, tops, strict=True))):
            axes.stairs(top, edges, fill=True, color=_COLOURS[kind])
        axes.set(
            xlabel=label_of(b), ylabel="share of the members", xlim=edges[[0, -1]], ylim=(0, 1)
        )
    else:
        totals = [int((outcome == kind).sum()) for kind in kinds]
        axes.bar([names[kind] for kind in kinds], totals, color=[_COLOURS[kind] for kind in kinds])
        axes.set(ylabel="members")
    patches = [
        Patch(color=_COLOURS[kind], label=f"{names[kind]} ({int((outcome == kind).sum()):,})")
        for kind in kinds
    ]
    if suspects := int(suspect_members(data).sum()):
        patches.append(Patch(color="none", label=f"{suspects:,} of them suspect"))
    add_legend(axes, patches)
