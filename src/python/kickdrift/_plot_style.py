"""Labels, scales and colours that all pictures share."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import NDArray

Values = NDArray[Any]

FINISHED = 0
RESOLVED = 8
LEFT_OUT = -2  # Masked by the caller, as with Dataset.where.
# Greys, reds and pinks, none of which is on the viridis scale.
STATUSES = {
    LEFT_OUT: ("left out", "#ffffff"),
    -1: ("pending", "#ffffff"),
    0: ("finished", "#31688e"),
    1: ("escape", "#d62728"),
    2: ("encounter", "#bdbdbd"),
    3: ("collision", "#000000"),
    4: ("megno", "#ff9d3c"),
    5: ("energy_error", "#f7b6d2"),
    6: ("non_finite", "#e600c8"),
    7: ("max_steps", "#8c564b"),
    8: ("resolved", "#35b779"),
    9: ("elements", "#7f0000"),
}

_ELEMENTS = {
    "m": "mass",
    "a": "semi-major axis",
    "q": "pericentre distance",
    "period": "period",
    "e": "eccentricity",
    "inc": "inclination",
    "node": "longitude of the node",
    "peri": "argument of pericentre",
    "mean_anomaly": "mean anomaly",
    "true_anomaly": "true anomaly",
    "v_inf": "speed at infinity",
    "impact": "impact parameter",
}


def plain(text: object) -> str:
    """Users' names are shown as they are, never as mathematics."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def label_of(values: xr.DataArray, name: str = "") -> str:
    name = name or values.attrs.get("long_name", values.name)
    body, _, field = values.attrs.get("key", "").rpartition(".")
    if body and body != "stop" and field in _ELEMENTS:
        name = f"{_ELEMENTS[field]} of {body}"
    units = values.attrs.get("units")
    # Without a named system, lengths and times are in whichever units the run file used.
    if not units and values.name in ("time", "final_time", "position", "final_position"):
        units = "code units"
    return plain(f"{name} [{units}]" if units and units != "1" else name)


def status_label(status: int, statuses: Values) -> str:
    name = STATUSES[status][0]
    return f"{'stopped: ' if status > FINISHED else ''}{name} ({np.sum(statuses == status):,})"


def is_logarithmic(variable: xr.DataArray, values: Values) -> bool:
    """For values that span decades. Errors may also be exactly zero."""
    finite = values[np.isfinite(values)]
    positive = finite[finite > 0]
    if positive.size == 0 or (positive.size < finite.size and "error" not in str(variable.name)):
        return False
    is_angle = variable.attrs.get("units") == "degree"
    return bool(positive.max() > 100 * positive.min()) and not is_angle


def floored(values: Values) -> Values:
    """Puts zeros at the least positive value, so that a logarithmic scale shows them."""
    return np.asarray(np.maximum(values, values[values > 0].min()))


def add_legend(axes: Axes, handles: list[Any]) -> None:
    """Below the axes, where it hides no data."""
    if handles:
        axes.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.13),
            ncols=3,
            frameon=False,
            fontsize="small",
        )
