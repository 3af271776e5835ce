"""Transit timing residuals and radial velocities."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ._plot_style import label_of, plain

_MOST_PANELS = 8
_MOST_MEMBERS = 50


def _some_members(values: xr.DataArray, last: str) -> np.typing.NDArray[np.float64]:
    rows = values.transpose(..., last).values.reshape(-1, values.sizes[last])
    return rows[:: -(-len(rows) // _MOST_MEMBERS)]


def draw_timing(figure: Figure, data: xr.Dataset, body: str | None) -> None:
    """A panel for each body: its transit times less a straight line. One more for velocities."""
    bodies = []
    if "transit" in data.dims:
        times = data["transit_time"]
        bodies = [str(x) for x in data["body"].values if body in (None, x)]
        bodies = [x for x in bodies if (times.sel(body=x).count("transit") > 2).any()][
            :_MOST_PANELS
        ]
    panels = len(bodies) + ("radial_velocity" in data and "time" in data.dims)
    if panels == 0:
        raise ValueError(
            "the picture 'timing' needs a body with three transits, or radial velocities"
        )
    figure.set_size_inches(7, max(5.2, 1.2 * panels))
    column = figure.subplots(panels, 1, sharex=True, squeeze=False)[:, 0]
    unit = data["final_time"].attrs.get("units", "code units")
    factor, shown = {"day": (1440, "min"), "yr": (525960, "min"), "s": (1 / 60, "min")}.get(
        unit, (1, unit)
    )
    for axes, name in zip(column, bodies, strict=False):
        rows = _some_members(times.sel(body=name), "transit")
        for row in rows:
            own = row[np.isfinite(row)]
            if own.size > 2:
                # An orbit that turned away from the line of sight leaves gaps.
                number = np.cumsum([0, *np.rint(np.diff(own) / np.median(np.diff(own)))])
                residual = own - np.polynomial.Polynomial.fit(number, own, 1)(number)
                axes.plot(own, factor * residual, ".-" if len(rows) == 1 else "-", ms=3, lw=0.6)
        axes.set_ylabel(plain(f"{name}: O - C [{shown}]"))
    if panels > len(bodies):
        velocities = _some_members(data["radial_velocity"], "time")
        own_times = data.get("member_time", data["time"].broadcast_like(data["radial_velocity"]))
        column[-1].plot(_some_members(own_times, "time").T, velocities.T, ".-", ms=2, lw=0.5)
        column[-1].set_ylabel(label_of(data["radial_velocity"]))
    column[-1].set_xlabel(plain(f"time [{unit}]"))
