"""Result files as xarray Datasets."""

import errno
import os
import tomllib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

FORMAT_VERSION = 1
Variables = Mapping[Hashable, xr.Variable]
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


def _has_source(attributes: Mapping[Any, Any]) -> bool:
    try:
        return "from" in tomllib.loads(attributes["run_file"]).get("ensemble", {})
    except (KeyError, ValueError):
        return False


def _dimension_name(flat: Variables, stored: list[str], index: int) -> str:
    """That of the dataset which holds the axis's values, if there is one; else a free one."""
    axis = flat[stored[index]]
    key = str(axis.attrs["key"])
    name = next((str(x) for x in flat if x not in stored and flat[x].attrs.get("key") == key), None)
    if name is None:
        return key
    if key not in ("row", "sample"):
        return name
    # The dataset may be that of a draw, a column or another axis with this key.
    step = np.prod([flat[later].size for later in stored[index + 1 :]], dtype=np.int64)
    along = axis.values[flat["member"].values // step % axis.size]
    values = flat[name].values
    written = ~np.isnan(values)
    follows = np.array_equal(values[written], along[written])
    return name if follows else stored[index]


def restore_axes(flat: xr.Dataset, variables: Sequence[str] | None = None) -> xr.Dataset:
    """Loads `variables`, and unfolds `member` where the whole of a grid is there."""
    return _restored(flat.variables, set(flat.coords), flat.attrs, variables)


def dataset_of(
    attributes: dict[str, Any],
    datasets: Mapping[str, tuple[list[str], dict[str, Any], list[Any] | None]],
    arrays: Mapping[str, NDArray[Any]],
    variables: Sequence[str] | None,
) -> xr.Dataset:
    """What `open_result` would give, from a run in memory."""
    rows = np.arange(arrays["status"].size)
    flat: dict[Hashable, xr.Variable] = {
        "member": xr.Variable(
            "member", attributes["shard_index"] + rows * attributes["shard_count"]
        ),
        "axis": xr.Variable("axis", np.array(["x", "y", "z"])),
    }
    if "transit_time" in arrays and arrays["transit_time"].ndim == 3:
        flat["transit"] = xr.Variable("transit", np.arange(arrays["transit_time"].shape[-1]))
    for name, (dimensions, own, values) in datasets.items():
        if values or name in arrays:
            flags = {key: np.array(x, np.int8) for key, x in own.items() if isinstance(x, list)}
            data = (
                arrays[name]
                if values is None
                else np.array(values, np.int32 if name == "primary" else None)
            )
            flat[name] = xr.Variable(dimensions, data, own | flags, fastpath=True)
    # HDF5 has no empty lists, and gives a list of one as its item.
    root = {
        key: x[0] if isinstance(x, list) and len(x) == 1 else x
        for key, x in attributes.items()
        if x != []
    }
    return _restored(flat, {name for name in flat if flat[name].dims == (name,)}, root, variables)


def _restored(
    flat: Variables,
    coordinates: set[Hashable],
    attributes: Mapping[Any, Any],
    variables: Sequence[str] | None,
) -> xr.Dataset:
    stored = [str(name) for name in np.atleast_1d(attributes.get("sweep_axes", []))]
    names: list[str] = []
    for i in range(len(stored)):
        name = _dimension_name(flat, stored, i)
        names.append(stored[i] if name in names else name)
    kept = [name for name in flat if name not in stored]
    if variables is not None:
        wanted = [variables] if isinstance(variables, str) else list(variables)
        if missing := [name for name in wanted if name not in kept]:
            held = ", ".join(str(name) for name in kept if name not in coordinates)
            raise ValueError(f"the result has no variable {missing[0]!r}; it has {held}")
        kept = [name for name in kept if name in {"status", *wanted, *names, *coordinates}]
    shape = [flat[name].size for name in stored]
    # A lone axis of rows or samples has no dataset, and says no more than `member` does.
    only_counts = len(names) <= 1 and not any(name in kept for name in names)
    unfolds = not only_counts and flat["member"].size == np.prod(shape)

    def loaded(variable: xr.Variable) -> xr.Variable:
        dims, values = variable.dims, variable.values
        if unfolds and "member" in dims:
            at = dims.index("member")
            dims = (*dims[:at], *names, *dims[at + 1 :])
            values = values.reshape([*values.shape[:at], *shape, *values.shape[at + 1 :]])
        return xr.Variable(dims, values, variable.attrs, fastpath=True)

    data = {name: loaded(flat[name]) for name in kept}
    for name, axis in zip(names, stored, strict=True) if unfolds else ():
        # A user's parameter may have the name of an axis that kickdrift makes.
        counts = name not in kept or (name == "source_member" and _has_source(attributes))
        values = flat[axis].values.astype(np.int64) if counts else flat[axis].values
        data[name] = xr.Variable(name, values, flat[axis].attrs)
    coords = {
        name: data.pop(name)
        for name in list(data)
        if name in coordinates or (unfolds and name in names)
    }
    return xr.Dataset(
        data, coords, {key: x for key, x in attributes.items() if key != "sweep_axes"}
    )
