#!/usr/bin/env python3
"""Makes the figures of three dimensions in docs/figures.md.

Arguments name some parts.
"""
import json
import statistics
import subprocess
import sys
from operator import itemgetter
from typing import Any

from benchmark import (NO_ERRORS, ONE_THREAD, beside_peers, build_multigrid, least_seconds,
                       print_forecasts)
from runs import ROOT, print_table, run


def cube_grid(side: int, degree: int) -> dict[str, object]:
    return {"Decomposition/Subdomains": f"{side}, {side}, {side}",
            "Decomposition/Subdomain degree": degree, "Decomposition/Subdomain cells": 1,
            "Method/Tolerance": 1e-3, **ONE_THREAD}


def beside_bddc() -> None:
    rows = []
    for example, tolerance, n_rounds in (
            ("brick", 1e-6, 9), ("rough-cube", 1e-4, 5), ("smooth-cube", 1e-6, 3),
            ("cube", 1e-5, 3), ("cooled-block", 2e-2, 3), ("ball", 1e-5, 1)):
        ours, theirs = least_seconds(example, tolerance, ["pddsparse", "bddc"], n_rounds)
        rows.append((example, tolerance, ours, theirs))
    print_table(["example", "tolerance", "one pass (s)", "bddc (s)", "one pass / bddc"],
                [[example, f"{tolerance:g}", f"{ours:.3g}", f"{theirs:.3g}", f"{ours / theirs:.2f}"]
                 for example, tolerance, ours, theirs in rows])
    mean = statistics.geometric_mean(ours / theirs for *_, ours, theirs in rows[:2])
    print(f"The geometric mean of the first two is {mean:.2f}.\n")


def beside_ngsolve() -> None:
    beside_peers([("smooth-cube", 1e-6, "cube", (1, 9), ())])


def growing_grids() -> None:
    def best(side: int, solver: str) -> dict[str, Any]:
        keys = cube_grid(side, 6) | NO_ERRORS | {"Method/Solver": solver}
        return min((run("smooth-cube", keys, reads_knots=False).summary for _ in range(3)),
                   key=itemgetter("seconds"))

    rows = []
    for side in (3, 7, 15, 16):
        both = [best(side, solver) for solver in ("pddsparse", "bddc")]
        rows.append([f"{side}³", f"{both[0]['knots']:,}",
                     *(f"{one['phases'][0]['iterations']}, {one['seconds']:.2f} s, "
                       f"{one['peak_memory_mb']:.0f} MB" for one in both)])
    print_table(["cubes", "knots", "one pass", "bddc"], rows)


def largest() -> None:
    """Needs 16 GB. The multigrid's mesh is the one nearest in size that its levels allow."""
    build_multigrid()
    ours = run("smooth-cube", cube_grid(37, 8) | {"Method/Tolerance": 1e-5},
               reads_knots=False).summary
    theirs = json.loads(subprocess.check_output(
        [ROOT / "build/peer_multigrid", "cube", "1", "5", "1e-9"]).splitlines()[-1])
    phase = ours["phases"][0]
    print_table(["", "unknowns", "iterations", "seconds", "peak memory (MB)", "error"],
                [[name, f"{one['dofs']:,}", iterations, f"{one['seconds']:.0f}",
                  f"{one['peak_memory_mb']:,.0f}", f"{error:.0e}"]
                 for name, one, iterations, error in (
                     ("one pass", ours, phase["iterations"], phase["error"]["max"]),
                     ("multigrid", theirs, theirs["iterations"], theirs["error"]))])
    print(f"Of our time, the answer alone takes {sum(phase['seconds'].values()):.0f} s.\n")


def memory() -> None:
    graded = ", ".join(repr(0.5 + sign / 4**k) for k in range(1, 5) for sign in (1, -1))
    cases: list[tuple[str, int, int, dict[str, object]]] = [
        ("cube", 12, 8, {}), ("cube", 20, 4, {"Output/Solution format": "vtu"}),
        ("brick", 9, 7, {}), ("cube", 14, 7, {"Method/Solver": "bddc"}),
        ("brick", 5, 5, {"Method/Solver": "global"}), ("ball", 9, 4, {}),
        ("cube", 2, 10, {"Decomposition/Extra cell lines": "; ".join([graded] * 3)}),
        ("cube", 10, 6, {"Time/End": 0.01, "Time/Step": 0.01})]
    print_forecasts([(example, f"{side}³ of degree {degree}", cube_grid(side, degree), more)
                     for example, side, degree, more in cases])


if __name__ == "__main__":
    parts = {part.__name__: part
             for part in (beside_bddc, beside_ngsolve, growing_grids, largest, memory)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
