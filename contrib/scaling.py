#!/usr/bin/env python3
"""Sweeps ranks and tolerances on this machine, and draws strong and weak scaling and a model.

docs/figures.md explains the model.
"""
import argparse
import math
import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from runs import print_table, run

SOLVERS = ("pddsparse", "bddc")
MODELLED_SQUARES = 1e6


@dataclass
class Sample:
    ranks: int
    squares: int
    seconds: float
    reductions: float
    messages_a_rank: float
    bytes_a_rank: float


def measure(options: argparse.Namespace, ranks: int, squares: float,
            tolerance: float) -> dict[str, Sample]:
    side = round(math.sqrt(squares))
    # Any exact solution spares --compare a reference solve, whose errors are not used here.
    keys = {"Decomposition/Subdomains": f"{side}, {side}", "Method/Tolerance": tolerance,
            "Decomposition/Subdomain degree": options.degree, "Decomposition/Subdomain cells": 1,
            "Execution/Threads": 1, "Problem/Exact solution": 0}
    rows = run(options.example, keys, ["--compare", "bddc"],
               [*shlex.split(options.launcher), str(ranks)], reads_knots=False).comparison
    return {row["solver"]: Sample(ranks, side * side, float(row["seconds"]),
                                  float(row["reductions"]), float(row["messages"]) / ranks,
                                  float(row["bytes"]) / ranks) for row in rows}


def modelled_seconds(options: argparse.Namespace, seconds_a_square: float, counted: Sample,
                     ranks: Any) -> Any:
    own_squares = MODELLED_SQUARES / ranks
    rim = np.sqrt(own_squares * counted.ranks / counted.squares)
    n_latencies = counted.reductions * 2 * np.log2(ranks) + counted.messages_a_rank
    return (seconds_a_square * own_squares + options.latency * n_latencies
            + counted.bytes_a_rank * rim / options.bandwidth)


def sweep(options: argparse.Namespace, strong_axes: Any, weak_axes: Any) -> dict[str, float]:
    """Returns each solver's seconds for a square, at the last tolerance."""
    table, work = [], {}
    for tolerance in options.tolerances:
        strong = [measure(options, n, options.squares * max(options.ranks), tolerance)
                  for n in options.ranks]
        weak = [measure(options, n, options.squares * n, tolerance) for n in options.ranks]
        for solver in SOLVERS:
            label = f"{solver}, {tolerance:g}"
            for axes, runs in ((strong_axes, strong), (weak_axes, weak)):
                axes.loglog(options.ranks, [one[solver].seconds for one in runs], "o-", label=label)
            table += [[label, a[solver].ranks, f"{a[solver].seconds:.2f}",
                       f"{b[solver].seconds:.2f}"] for a, b in zip(strong, weak)]
            samples = [one[solver] for one in strong + weak]
            work[solver] = (sum(s.seconds * s.ranks * s.squares for s in samples)
                            / sum(s.squares**2 for s in samples))
    print_table(["solver, tolerance", "ranks", "strong (s)", "weak (s)"], table)
    return work


def draw_model(options: argparse.Namespace, work: dict[str, float], axes: Any) -> None:
    counts = measure(options, options.counting_ranks, options.squares * options.counting_ranks,
                     options.tolerances[-1])
    ranks = np.logspace(1, 5, 41)
    table = []
    for solver, counted in counts.items():
        seconds = modelled_seconds(options, work[solver], counted, ranks)
        axes.loglog(ranks, seconds, "--", label=solver)
        table.append([solver, f"{work[solver]:.2g}", f"{counted.reductions:.0f}",
                      f"{counted.messages_a_rank:.0f}", f"{counted.bytes_a_rank:.2g}",
                      f"{seconds[20]:.2g}", f"{seconds[-1]:.2g}",
                      f"{work[solver] * MODELLED_SQUARES / ranks[-1] / seconds[-1]:.0%}"])
    print_table(["solver", "seconds a square (fitted)", "reductions (counted)",
                 "messages a rank (counted)", "bytes a rank (counted)",
                 "seconds on 1e3 ranks (modelled)", "on 1e5 (modelled)",
                 "efficiency on 1e5 (modelled)"], table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    cores = len(os.sched_getaffinity(0))
    add = parser.add_argument
    add("--example", default="square", help="of parameter_files/")
    add("--ranks", type=int, nargs="+", default=[2**k for k in range(cores.bit_length())],
        help="at most one for each core")
    add("--tolerances", type=float, nargs="+", default=[1e-4], help="the last is modelled")
    add("--squares", type=int, default=5000, help="for each rank of the largest run")
    add("--degree", type=int, default=8, help="of the one cell in each square")
    add("--launcher", default="mpirun -np", help="what comes before the number of ranks")
    add("--counting-ranks", type=int, default=9, help="on which messages are counted, not timed")
    add("--latency", type=float, default=2e-6, help="of the modelled network, in seconds")
    add("--bandwidth", type=float, default=1e9, help="for each rank, in bytes a second")
    add("--picture", type=Path, default=Path("scaling.png"), help="the file to draw")
    options = parser.parse_args()
    # Messages are counted on more ranks than a small machine has cores.
    os.environ.setdefault("OMPI_MCA_rmaps_base_oversubscribe", "1")
    os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")
    os.environ.setdefault("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")

    _, panels = plt.subplots(1, 3, figsize=(12, 3.6), layout="tight")
    draw_model(options, sweep(options, panels[0], panels[1]), panels[2])
    for axes, title in zip(panels, ("strong, measured", "weak, measured",
                                    "a million squares, modelled")):
        axes.set(title=title, xlabel="ranks", ylabel="seconds")
        axes.legend(fontsize="small")
    for axes in panels[:2]:
        axes.set_xticks([], minor=True)
        axes.set_xticks(options.ranks, map(str, options.ranks))
    plt.savefig(options.picture, dpi=80)


if __name__ == "__main__":
    main()
