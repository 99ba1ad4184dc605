#!/usr/bin/env python3
"""Draws the examples of docs/shapes.md from their VTU files."""
import base64
import zlib
from typing import Any
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np

from runs import run, save


def array(piece: ElementTree.Element, path: str, kind: str) -> Any:
    """deal.II writes one compressed block, after a header of 24 characters."""
    encoded = piece.findtext(path, "").strip()
    return np.frombuffer(zlib.decompress(base64.b64decode(encoded[24:])), kind)


def draw(example: str) -> None:
    result = run(example, {"Output/Solution format": "vtu"})
    piece = ElementTree.fromstring(result.piece)
    x, y, _ = array(piece, ".//Points/DataArray", "f4").reshape(-1, 3).T
    quadrilaterals = array(piece, ".//DataArray[@Name='connectivity']", "i4").reshape(-1, 4)
    triangles = np.vstack([quadrilaterals[:, [0, 1, 2]], quadrilaterals[:, [0, 2, 3]]])
    plt.figure(figsize=(6.5, 4))
    plt.colorbar(plt.tripcolor(x, y, triangles, array(piece, ".//DataArray[@Name='u']", "f4"),
                               shading="gouraud", cmap="inferno"), label="u")
    plt.plot(*([float(knot[axis]) for knot in result.knots] for axis in "xy"), "c.", markersize=2)
    plt.gca().set(aspect="equal", title=f"{example}.prm, and its knots")
    save(example)


if __name__ == "__main__":
    for name in ("perforated-plate", "bracket"):
        draw(name)
