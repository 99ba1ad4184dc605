#!/usr/bin/env python3
"""Draws the manual's pictures of the examples, with the code of pddsparse-report."""
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Optional

import numpy as np
from matplotlib.figure import Figure

from runs import ROOT

sys.path.insert(0, str(ROOT / "report"))
from pddsparse_report import figures  # noqa: E402
from pddsparse_report.results import Results, read_results  # noqa: E402


def solve(example: Path) -> Results:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([ROOT / "build/pddsparse", example, "--output", folder,
                        "--set", "Execution/Checkpoint interval=0"], check=True,
                       capture_output=True)
        return read_results(Path(folder))


def save(figure: Optional[Figure], name: str, dpi: int = 85) -> None:
    assert figure is not None
    figure.savefig(ROOT / f"docs/pictures/{name}.png", dpi=dpi)


def main() -> None:
    # These give the same pictures as others.
    examples = {file.stem: solve(file) for file in sorted((ROOT / "parameter_files").glob("*.prm"))
                if file.stem not in ("paper", "wide", "frame-mesh", "smooth-cube")}
    for name in ("perforated-plate", "bracket"):
        save(figures.solution(examples[name]), name)

    save(figures.history(examples["billet"]), "billet")

    save(figures.slices(examples["cooled-block"]), "cooled-block")

    sink = examples["heat-sink"].mesh
    assert sink is not None
    figure, panels = figures.panels(2)
    figures.paint(panels[0], sink, sink.fields["u"], "temperature (°C)")
    flux = np.linalg.norm(sink.fields["flux"], axis=1) / 1000
    figures.paint(panels[1], sink, np.minimum(flux, 150), "flux (kW/m²), up to 150")
    save(figure, "heat-sink")

    sheet = Figure(figsize=(13, 16), layout="constrained")
    for k, (name, results) in enumerate(examples.items()):
        axes = sheet.add_subplot(math.ceil(len(examples) / 4), 4, k + 1, xticks=[], yticks=[])
        if results.mesh is None:
            figures.paint_slice(axes, results.tables["slices"], "y", name)
        else:
            figures.paint(axes, results.mesh, results.mesh.fields["u"], name)
    save(sheet, "gallery", 70)


if __name__ == "__main__":
    main()
