#!/usr/bin/env python3
"""Usage: beside_paper.py FOLDER FOLDER_OF_ONE_PASS

Prints the figures of a run of parameter_files/paper.prm beside those of the paper, and then
those of the same problem in one pass.
"""
import json
import sys
from pathlib import Path
from typing import Any, Sequence


def print_rows(title: str, rows: Sequence[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for name, *cells in rows:
        print(f"  {name:<32}" + "".join(f"{cell:>16}" for cell in cells))


def print_beside_paper(summary: dict[str, Any]) -> None:
    first, _, last = summary["phases"]
    print_rows("The paper's benchmark, by the paper's method:", [
        ("", "this run", "paper"),
        ("knots", f"{summary['knots']:,}", "11,277"),
        ("degrees of freedom", f"{summary['dofs']:,}", "409,600"),
        ("nonzeros of G", f"{first['nonzeros'] / summary['knots'] ** 2:.2%}", "3.35%"),
        ("condition number of G", f"{first['condition']:.0f}", "192"),
        ("warm-up: largest error", f"{first['error']['max']:.3f}", "0.074"),
        ("warm-up: RMS error", f"{first['error']['rms']:.3f}", "0.016"),
        ("warm-up: knots within 0.01", f"{first['error']['within_tolerance']:.2%}", "48.98%"),
        ("variance reduction", f"{last['variance_reduction']:.1f}", "31.4"),
        ("production: largest error", f"{last['error']['max']:.4f}", "0.0224"),
        ("production: RMS error", f"{last['error']['rms']:.4f}", "0.0044"),
        ("production: knots within 0.01", f"{last['error']['within_tolerance']:.2%}", "97.03%"),
    ])


def cost_of(summary: dict[str, Any]) -> list[str]:
    error = summary["phases"][-1]["error"]
    return [f"{summary['seconds']:.2f}", f"{sum(own['paths'] for own in summary['phases']):,}",
            f"{error['max']:.1e}", f"{summary['budget']['total']:.1e}"]


def main(folders: Sequence[Path]) -> None:
    paper, one_pass = (json.loads((folder / "summary.json").read_text()) for folder in folders)
    print_beside_paper(paper)
    print_rows("The same problem in one pass, which is the default:", [
        ("", "paper's method", "one pass"),
        *zip(("seconds", "paths", "largest error at a knot", "largest error bar"),
             cost_of(paper), cost_of(one_pass))])


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
