"""Result files as xarray Datasets."""

import errno
import os
import tomllib
from collections.abc import Sequence

import numpy as np
import xarray as xr

FORMAT_VERSION = 1
_COUNTING_AXES = ("row", "sample", "source_member")


def open_result(
    path: str | os.PathLike[str], *, variables: Sequence[str] | None = None
) -> xr.Dataset:
    """Reads a result into memory, with a dimension for each axis of its sweep.

    `variables` names the datasets to read besides `status`; by default all are.
    """
    with open_flat(path) as flat:
        return restore_axes(flat, variables)


def open_flat(path: str | os.PathLike[str]) -> xr.Dataset:
    """The file as it is stored, read on demand."""
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    try:
        # An absolute path, or xarray would take some names for addresses.
        flat = xr.open_dataset(os.path.abspath(path), engine="h5netcdf", decode_cf=False)
    except PermissionError:
        raise
    except (OSError, ValueError) as error:
        raise ValueError(f"{path} is not a kickdrift result, or is damaged: {error}") from None
    if flat.attrs.get("format") != "kickdrift" or "status" not in flat:
        flat.close()
        raise ValueError(f"{path} is not a kickdrift result")
    if flat.attrs.get("format_version", 0) > FORMAT_VERSION:
        flat.close()
        raise ValueError(f"{path} has a newer format; upgrade kickdrift")
    return flat


def is_counting_axis(axis: xr.DataArray) -> bool:
    """Whether a restored axis numbers the members, and is no parameter."""
    return axis.dtype.kind in "iu" and axis.attrs.get("key", axis.name) in _COUNTING_AXES


def _has_source(flat: xr.Dataset) -> bool:
    try:
        return "from" in tomllib.loads(flat.attrs["run_file"]).get("ensemble", {})
    except (KeyError, ValueError):
        return False


def _dimension_name(flat: xr.Dataset, axes: list[xr.DataArray], index: int) -> str:
    """That of the dataset which holds the axis's values, if there is one; else a free one."""
    axis = axes[index]
    key = str(axis.attrs["key"])
    name = next((str(x) for x in flat.data_vars if flat.variables[x].attrs.get("key") == key), None)
    if name is None:
        return key
    if key not in ("row", "sample"):
        return name
    # The dataset may be that of a draw, a column or another axis with this key.
    step = np.prod([later.size for later in axes[index + 1 :]], dtype=np.int64)
    along = axis.values[flat["member"].values // step % axis.size]
    values = flat[name].values
    written = ~np.isnan(values)
    follows = np.array_equal(values[written], along[written])
    return name if follows else str(axis.name)


def restore_axes(flat: xr.Dataset, variables: Sequence[str] | None = None) -> xr.Dataset:
    """Loads `variables`, and unfolds `member` where the whole of a grid is there."""
    stored = [str(name) for name in np.atleast_1d(flat.attrs.get("sweep_axes", []))]
    axes = [flat[name] for name in stored]
    names: list[str] = []
    for i in range(len(axes)):
        name = _dimension_name(flat, axes, i)
        names.append(stored[i] if name in names else name)
    data = flat.drop_vars(stored)
    if variables is not None:
        wanted = [variables] if isinstance(variables, str) else list(variables)
        if missing := [name for name in wanted if name not in data.variables]:
            held = ", ".join(map(str, data.data_vars))
            raise ValueError(f"the result has no variable {missing[0]!r}; it has {held}")
        kept = {"status", *wanted, *names}
        data = data.drop_vars([name for name in data.data_vars if name not in kept])
    data = data.compute().drop_encoding()
    data.attrs = {key: value for key, value in flat.attrs.items() if key != "sweep_axes"}
    shape = [axis.size for axis in axes]
    # A lone axis of rows or samples has no dataset, and says no more than `member` does.
    only_counts = len(names) <= 1 and not any(name in data for name in names)
    if only_counts or data.sizes["member"] != np.prod(shape):
        return data

    def unfold(variable: xr.Variable) -> xr.Variable:
        if "member" not in variable.dims:
            return variable
        at = variable.dims.index("member")
        return xr.Variable(
            [*variable.dims[:at], *names, *variable.dims[at + 1 :]],
            variable.values.reshape([*variable.shape[:at], *shape, *variable.shape[at + 1 :]]),
            variable.attrs,
        )

    unfolded = {name: unfold(variable) for name, variable in data.variables.items()}
    for name, axis in zip(names, axes, strict=True):
        # A user's parameter may have the name of an axis that kickdrift makes.
        counts = name not in data or (name == "source_member" and _has_source(flat))
        values = axis.values.astype(np.int64) if counts else axis.values
        unfolded[name] = xr.Variable(name, values, axis.attrs)
    return xr.Dataset(unfolded, attrs=data.attrs).set_coords("member")
