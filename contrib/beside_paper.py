#!/usr/bin/env python3
"""Prints the figures of a run of parameter_files/paper.prm beside those of the paper."""
import json
import sys
from pathlib import Path


def main(folder: Path) -> None:
    summary = json.loads((folder / "summary.json").read_text())
    first, _, last = summary["phases"]
    rows = [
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
    ]
    print()
    for name, ours, theirs in rows:
        print(f"  {name:<32}{ours:>10}{theirs:>10}")
    print(f"\nOpen {folder / 'solution.pvtu'} in ParaView.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
