#!/usr/bin/env python3
"""Draws the manual's pictures of the examples, with the code of pddsparse-report."""
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Optional

from matplotlib.figure import Figure

from method_picture import method_picture
from runs import BUILD, ROOT

sys.path.insert(0, str(ROOT / "report"))
from pddsparse_report import curve_figures, plane_figures, space_figures  # noqa: E402
from pddsparse_report.results import Results, read_results  # noqa: E402


def solve(example: Path) -> Results:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([BUILD / "pddsparse", example, "--output", folder,
                        "--set", "Execution/Checkpoint interval=0"], check=True,
                       capture_output=True)
        return read_results(Path(folder))


def save(figure: Optional[Figure], name: str, dpi: int = 85) -> None:
    assert figure is not None
    figure.savefig(ROOT / f"docs/pictures/{name}.png", dpi=dpi)


def cover(examples: dict[str, Results]) -> Figure:
    figure = Figure(figsize=(12, 2.9), layout="constrained")
    floor, aquifer, block = (figure.add_subplot(1, 3, k + 1, projection=projection)
                             for k, projection in enumerate((None, None, "3d")))
    assert examples["floor"].mesh is not None
    plane_figures.paint_solution(floor, examples["floor"].mesh, "a heated floor (°C)")
    plane_figures.draw_flux_lines(aquifer, examples["aquifer"], "flow to two wells (m²/day)")
    space_figures.paint_solution(block, examples["cooled-block"], "from above")
    block.set_title("a heat sink on a chip")
    for axes in figure.axes[:3]:
        axes.axis("off")
    return figure


def gallery(examples: dict[str, Results]) -> Figure:
    sheet = Figure(figsize=(13, 16), layout="constrained")
    for k, (name, results) in enumerate(examples.items()):
        axes = sheet.add_subplot(math.ceil(len(examples) / 4), 4, k + 1)
        if results.mesh is None:
            space_figures.paint_slice(axes, results, "y")
        else:
            plane_figures.paint_solution(axes, results.mesh)
        axes.set(title=name, xticks=[], yticks=[], xlabel="", ylabel="")
    return sheet


def main() -> None:
    save(method_picture(), "method")
    # These give the same pictures as others.
    examples = {file.stem: solve(file) for file in sorted((ROOT / "parameter_files").glob("*.prm"))
                if file.stem not in ("paper", "wide", "frame-mesh", "smooth-cube")}
    for name in ("floor", "perforated-plate", "bracket", "heat-sink"):
        save(plane_figures.solution(examples[name]), name)
    save(curve_figures.history(examples["billet"]), "billet")
    save(space_figures.surface(examples["cooled-block"]), "cooled-block")
    save(cover(examples), "cover")
    save(gallery(examples), "gallery", 70)


if __name__ == "__main__":
    main()
