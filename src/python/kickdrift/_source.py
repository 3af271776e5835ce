"""Reads a sweep from a run file or a dict."""

import csv
import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._toml import document_text, quoting_lines, value_text

StrPath = str | os.PathLike[str]
Source = StrPath | Mapping[str, Any]

_TABLE = {"file": "<table>", "delimiter": ",", "decimal": "."}


def read_sweep(
    source: Source, overrides: Mapping[str, Any] | None, inputs: Sequence[str] = ()
) -> tuple[_core.Sweep, Path]:
    """Also returns the file that errors name and that paths start from."""
    tables: dict[str, str] = {}

    def supplied(table: Any) -> Any:
        if not hasattr(table, "keys") or isinstance(table.get("file"), str | os.PathLike):
            return table
        tables[_TABLE["file"]] = _table_text(table)
        return _TABLE

    changes = dict(overrides or {})
    if "ensemble.table" in changes:
        changes["ensemble.table"] = supplied(changes["ensemble.table"])
    assignments = [f"{key}={'' if x is None else value_text(x)}" for key, x in changes.items()]
    if not isinstance(source, Mapping):
        return _core.Sweep.read(None, Path(source), assignments, tables, inputs), Path(source)
    ensemble = source.get("ensemble")
    if isinstance(ensemble, Mapping) and "table" in ensemble and not tables:
        source = {**source, "ensemble": {**ensemble, "table": supplied(ensemble["table"])}}
    file = Path("<dict>")
    text = document_text(source)
    with quoting_lines(text, file.name):
        return _core.Sweep.read(text, file, assignments, tables, inputs), file


def _table_text(table: Any) -> str:
    """A dict of arrays or a DataFrame, so that it is read as any table of members is."""
    columns = {str(name): np.asarray(table[name]) for name in table}
    shapes = {values.shape for values in columns.values()}
    if len(shapes) != 1 or len(next(iter(shapes))) != 1:
        found = ", ".join(f"{name} {values.shape}" for name, values in columns.items())
        raise _core.InputError(
            f"a table of members needs columns of one length, but it has: {found or 'none'}"
        )
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    cells = (x.astype(int) if x.dtype == bool else x for x in columns.values())
    writer.writerows(zip(*(x.tolist() for x in cells), strict=True))
    return text.getvalue()
