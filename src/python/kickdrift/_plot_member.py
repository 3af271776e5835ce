"""Pictures of one member."""

import tomllib
from fractions import Fraction

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._plot_style import FINISHED, STATUSES, Values, add_legend, label_of, plain, status_label
from ._plot_suspects import mark_suspect_bodies

_MOST_NAMED = 10
_MOST_TRACKS = 200
_MOST_PAIRS = 2e8  # Over all snapshots; a few seconds' work.


def _softening(member: xr.Dataset) -> float | None:
    """None unless the energy is plainly that of softened Newtonian gravity."""
    try:
        run_file = tomllib.loads(member.attrs["run_file"])
        system = run_file.get("system", {})
        if member.attrs["model"] != "gravity" or system.get("gr") or run_file.get("force"):
            return None
        if "softening" in member.variables and "softening" in system:
            return float(member["softening"])
        return float(Fraction(str(system.get("softening", 0))))
    except (KeyError, ValueError):
        return None


def energy_errors(member: xr.Dataset) -> Values | None:
    """At each snapshot, as the result's `energy_error` is defined; None where it is not known."""
    softening = _softening(member)
    massive = member.isel(body=member["mass"].values > 0)
    mass = massive["mass"].values
    if softening is None or not 0 < mass.size**2 * member.sizes["time"] / 2 <= _MOST_PAIRS:
        return None
    q, v = (
        np.concatenate([[massive[f"initial_{name}"].values], massive[name].values])
        for name in ("position", "velocity")
    )
    kinetic = (v**2).sum(axis=-1) @ mass / 2
    binding = np.zeros_like(kinetic)
    for i in range(1, mass.size):
        squares = ((q[:, :i] - q[:, i, None]) ** 2).sum(axis=-1) + softening**2
        binding += member.attrs["G"] * mass[i] * (squares**-0.5 @ mass[:i])
    energy = kinetic - binding
    scale = kinetic[0] + binding[0]
    roundoff = 2.0**-24 if member.attrs["precision"] == "single" else 2.0**-53
    if abs(energy[0]) > 64 * roundoff * scale:
        scale = abs(energy[0])
    return np.abs(energy[1:] - energy[0]) / scale if scale > 0 else None


def _plane(axes: Axes, variable: xr.DataArray, states: Values) -> Values:
    """Labels the two coordinates that spread most, and returns them."""
    spread = np.nan_to_num(np.nanstd(states.reshape(-1, 3), axis=0))
    kept = [0, 1] if spread[2] <= 2 * spread[:2].min() else sorted(np.argsort(spread)[1:])
    x, y = (label_of(variable, "xyz"[i]) for i in kept)
    axes.set(xlabel=x, ylabel=y)
    axes.set_aspect("equal", adjustable="datalim")
    return states[..., kept]


def draw_orbits(figure: Figure, member: xr.Dataset) -> None:
    if "position" not in member or "time" not in member.dims:
        raise ValueError("orbits need snapshots; run again with --set output.snapshots=500")
    if not np.isfinite(member["position"].values).any():
        raise ValueError("this member has no finite snapshot, so there is nothing to plot")
    errors = energy_errors(member)
    if errors is not None and not (errors > 0).any():
        errors = None
    axes = figure.add_subplot(1, 1 if errors is None else 2, 1)
    tracks = _plane(axes, member["position"], member["position"].values)
    # Joining snapshots that are far apart along the orbit would draw chords across it.
    moves = np.diff(tracks, axis=0)
    turns_back = (moves[1:] * moves[:-1]).sum(axis=-1) < 0.8 * np.prod(
        [np.linalg.norm(part, axis=-1) for part in (moves[1:], moves[:-1])], axis=0
    )
    sparse = turns_back.sum(axis=0) > 0.2 * len(turns_back)
    names = member["body"].values
    handles = []
    for i, name in enumerate(names[:_MOST_TRACKS]):
        colour = f"C{i}" if names.size <= _MOST_NAMED else "0.7"
        form = "." if sparse[i] else "-"
        axes.plot(*tracks[:, i].T, form, color=colour, linewidth=0.8, markersize=1.5)
        if names.size <= _MOST_NAMED:
            last = tracks[np.isfinite(tracks[:, i, 0]), i][-1:]
            handles += axes.plot(*last.T, "o", color=colour, label=plain(f" {name}"), zorder=3)
    if names.size > _MOST_NAMED:
        label = f"{names.size:,} bodies at the last snapshot"
        handles += axes.plot(*tracks[-1].T, ".", markersize=2, label=label, rasterized=True)
    last_seen = len(tracks) - 1 - np.argmax(np.isfinite(tracks[::-1, :, 0]), axis=0)
    handles += mark_suspect_bodies(axes, member, tracks[last_seen, np.arange(names.size)])
    add_legend(axes, handles)
    if errors is not None:
        figure.set_size_inches(10, 5)
        right = figure.add_subplot(1, 2, 2, yscale="log")
        right.plot(member["time"], np.where(errors > 0, errors, np.nan), ".-", lw=0.6, ms=2)
        right.set(xlabel=label_of(member["time"]), ylabel="relative energy error")
        right.ticklabel_format(axis="x", scilimits=(-3, 4))


def draw_bodies(figure: Figure, member: xr.Dataset) -> None:
    """Where the bodies ended: in a and e if elements were stored, and otherwise in space."""
    axes = figure.add_subplot()
    statuses = member.get("body_status", member["status"]).broadcast_like(member["mass"]).values
    massive = member["mass"].values > 0
    if "final_a" in member and np.isfinite(member["final_a"].values).any():
        points = np.stack([member["final_a"].values, member["final_e"].values], axis=-1)
        axes.set(xlabel="final " + label_of(member["final_a"]), ylabel="final eccentricity")
    elif np.isfinite(member["final_position"].values).any():
        points = _plane(axes, member["final_position"], member["final_position"].values)
        axes.set(xlabel="final " + axes.get_xlabel(), ylabel="final " + axes.get_ylabel())
    else:
        raise ValueError("this member has no finite final state, so there is nothing to plot")
    size = 6 if statuses.size <= 100 else 1.5
    named = massive if massive.sum() <= _MOST_NAMED else np.zeros_like(massive)
    handles = []
    for code in np.unique(statuses[~named]):
        chosen = points[~named & (statuses == code)]
        label = status_label(code, statuses[~named])
        handles += axes.plot(
            *chosen.T, ".", color=STATUSES[code][1], markersize=size, label=label, rasterized=True
        )
    bulk = points[~named & (statuses == FINISHED) & np.isfinite(points).all(axis=-1)]
    if len(bulk) > 100 and "final_a" in member:
        # The planets, or a few scattered particles, would squeeze a belt into a corner.
        low, high = np.percentile(bulk[:, 0], [0.5, 99.5])
        if high > low:
            axes.set_xlim(low - 0.1 * (high - low), high + 0.1 * (high - low))
            named = named & (np.abs(points[:, 0] - (low + high) / 2) < 0.6 * (high - low))
    for number, i in enumerate(np.flatnonzero(named & np.isfinite(points).all(axis=-1))):
        label = plain(f" {member['body'].values[i]}")
        handles += axes.plot(*points[i], "o", color=f"C{number + 1}", label=label)
    add_legend(axes, handles + mark_suspect_bodies(axes, member, points))
