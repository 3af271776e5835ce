"""What became of the massive bodies of members that merge or remove them."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ._plot_style import FINISHED, STATUSES, plain
from ._plot_suspects import suspect_members

_ESCAPE, _COLLISION = 1, 3


def draw_fates(figure: Figure, data: xr.Dataset) -> None:
    """The bodies after the first, by fate; and the survivors' eccentricities, if stored."""
    if "body_partner" not in data:
        raise ValueError("the picture 'fates' needs a run with on_collision or on_escape")
    others = data.isel(body=slice(1, None))
    counted = (others["mass"] > 0) & (others["status"] >= FINISHED)
    status, partner = others["body_status"], others["body_partner"]
    survived = counted & ~status.isin([_ESCAPE, _COLLISION])
    hit = counted & (status == _COLLISION)
    fates = {
        "survived": (survived, FINISHED),
        "ejected": (counted & (status == _ESCAPE), _ESCAPE),
        "merged": (hit & (partner != 0), _COLLISION),
        plain(f"hit {data['body'].values[0]}"): (hit & (partner == 0), _COLLISION),
    }
    has_elements = "final_e" in data
    axes = figure.add_subplot(1, 2 if has_elements else 1, 1, ylabel="bodies")
    counts = [int(chosen.sum()) for chosen, _ in fates.values()]
    colours = [STATUSES[code][1] for _, code in fates.values()]
    axes.bar_label(axes.bar(range(len(fates)), counts, color=colours, tick_label=list(fates)))
    if suspects := int(suspect_members(data, None).sum()):
        axes.set_xlabel(f"{suspects:,} of the members are suspect")
    if has_elements:
        e = others["final_e"].where(survived).values
        right = figure.add_subplot(1, 2, 2, xlabel="final eccentricity", ylabel="survivors")
        right.hist(e[np.isfinite(e) & (e <= 1)], np.linspace(0, 1, 26).tolist(), color=colours[0])
