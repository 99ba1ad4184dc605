"""Reads the output folder of a run."""
import base64
import csv
import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional
from xml.etree import ElementTree

import numpy as np

Table = dict[str, Any]
TEXT_COLUMNS = {"across", "phase", "solver", "status"}


class Unreadable(Exception):
    """The message names the file and the cause."""


@dataclass(eq=False)
class Mesh:
    x: Any
    y: Any
    triangles: Any
    fields: Table

    @property
    def extent(self) -> list[float]:
        return [float(end(own)) for own in (self.x, self.y) for end in (np.min, np.max)]


@dataclass
class Results:
    summary: dict[str, Any]
    parameters: str
    tables: dict[str, Table]
    mesh: Optional[Mesh]

    @property
    def error_bar(self) -> float:
        """The largest."""
        return float(self.summary["budget"].get("total", 0))


def read_table(file: Path) -> Table:
    """An array for each column; nothing if there are no rows."""
    with open(file, newline="", encoding="utf-8-sig") as stream:
        header, *rows = [row for row in csv.reader(stream) if row]
    if any(len(row) != len(header) for row in rows):
        raise ValueError("a row does not have the header's columns")
    return {name: np.array(cells if name in TEXT_COLUMNS else [float(c or "nan") for c in cells])
            for name, cells in zip(header, zip(*rows))}


def decode(array: ElementTree.Element) -> Any:
    kind = array.attrib["type"].lower()
    encoded = (array.text or "").strip()
    if array.get("format") == "ascii":
        return np.array(encoded.split(), kind)
    # One compressed block, after a header of 24 characters.
    return np.frombuffer(zlib.decompress(base64.b64decode(encoded[24:])), kind)


def read_mesh(file: Path) -> Mesh:
    points, cells = [], []
    fields: dict[str, list[Any]] = {}
    n_points = 0
    for entry in ElementTree.parse(file).iter("Piece"):
        piece = ElementTree.parse(file.with_name(entry.attrib["Source"]))
        points.append(decode(piece.findall(".//Points/DataArray")[0]).reshape(-1, 3))
        cells.append(n_points + decode(piece.findall(".//*[@Name='connectivity']")[0]))
        n_points += len(points[-1])
        for array in piece.findall(".//PointData/DataArray"):
            fields.setdefault(array.attrib["Name"], []).append(
                decode(array).reshape(len(points[-1]), -1).squeeze())
    x, y, _ = np.vstack(points).T
    quadrilaterals = np.concatenate(cells).reshape(-1, 4)
    return Mesh(x, y, np.vstack([quadrilaterals[:, [0, 1, 2]], quadrilaterals[:, [0, 2, 3]]]),
                {name: np.concatenate(parts) for name, parts in fields.items()})


def read_results(folder: Path) -> Results:
    file = folder / "summary.json"
    try:
        summary = json.loads(file.read_text(encoding="utf-8-sig"))
        if summary["format"] != 1:
            raise ValueError(f"it has format {summary['format']}, and this release reads 1")
        file = folder / "parameters.prm"
        parameters = file.read_text(encoding="utf-8", errors="replace") if file.exists() else ""
        tables = {}
        for name in ("knots", "probes", "rows", "loops", "comparison", "history",
                     "flux_history", "heat_history", "slices", "wall_pieces", "line_values",
                     "line_history"):
            file = folder / f"{name}.csv"
            tables[name] = read_table(file) if file.exists() else {}
        file = folder / "solution.pvtu"
        is_flat = file.exists() and not tables["slices"] and "z0" not in tables["wall_pieces"]
        return Results(summary, parameters, tables, read_mesh(file) if is_flat else None)
    except OSError as error:
        raise Unreadable(f"{error.filename}: {error.strerror}; give the output folder of a run "
                         "that has ended") from None
    except (ValueError, LookupError, TypeError, ElementTree.ParseError, zlib.error) as error:
        raise Unreadable(f"{file}: cannot read it: {error}; run pddsparse again") from None
