#!/usr/bin/env python3
"""Makes the figures of the statistical schemes in docs/figures.md. Usage: validate.py [SEEDS]"""
import math
import statistics
import sys

import matplotlib.pyplot as plt

from runs import print_table, run, save

RULES: dict[str, dict[str, object]] = {
    "defect": {"Method/Scheme": "defect"},
    "three phases": {"Method/Scheme": "three phases"},
    "per row": {"Method/Error control": "per row"},
}
SIDES = (4, 10, 25)
TOLERANCE = 0.02


def coverage(rule: dict[str, object], side: int, n_seeds: int) -> tuple[float, float, float]:
    """The shares of knots within the tolerance and their bars, and the median bar over the RMS."""
    errors, bars = [], []
    for seed in range(n_seeds):
        keys = {"Decomposition/Subdomains": f"{side}, {side}", "Monte Carlo/Seed": seed, **rule}
        for knot in run("generator", {"Method/Tolerance": TOLERANCE, **keys}).knots:
            x, y = float(knot["x"]), float(knot["y"])
            if max(abs(x), abs(y)) < 1:
                errors.append(abs(float(knot["u"]) - x * y - math.sin(2 * x + y)))
                bars.append(float(knot["error_bar"]))
    return (statistics.fmean(error <= TOLERANCE for error in errors),
            statistics.fmean(error <= bar for error, bar in zip(errors, bars)),
            statistics.median(bars) / math.sqrt(statistics.fmean(e * e for e in errors)))


def plot_coverage(n_seeds: int) -> None:
    rows = []
    plt.figure(figsize=(5.5, 3.4))
    for name, rule in RULES.items():
        figures = [coverage(rule, side, n_seeds) for side in SIDES]
        rows += [[name, f"{side} x {side}", f"{within:.1%}", f"{covered:.1%}", f"{width:.1f}"]
                 for side, (within, covered, width) in zip(SIDES, figures)]
        plt.plot(SIDES, [100 * covered for _, covered, _ in figures], "o-", label=name)
    plt.axhline(95, color="grey", linestyle=":")
    plt.gca().set(xlabel="squares a side", ylabel="knots inside their bars (%)", ylim=(80, 101))
    plt.legend()
    save("coverage")
    print_table(["rule", "squares", "within tolerance", "inside bars", "median bar / RMS"], rows)


def rms_error(keys: dict[str, object]) -> float:
    fixed = {"Decomposition/Subdomains": "3, 3", "Decomposition/Knots per side": 8,
             "Decomposition/Subdomain degree": 14, "Decomposition/Subdomain cells": 1,
             "Method/Scheme": "three phases", **keys}
    return float(run("divergence", fixed).summary["phases"][-1]["error"]["rms"])


def plot_convergence() -> None:
    _, (by_paths, by_step, by_knots) = plt.subplots(1, 3, figsize=(11, 3.4))
    paths = [64, 256, 1024, 4096, 16384]
    warm_up = {"Monte Carlo/Stop after": "warm-up", "Monte Carlo/Warm-up time step": 2e-5}
    errors = [rms_error({"Monte Carlo/Warm-up paths": n, **warm_up}) for n in paths]
    by_paths.loglog(paths, errors, "o-", label="warm-up")
    by_paths.loglog(paths, [errors[0] * (n / paths[0]) ** -0.5 for n in paths], "k:", label="N^-½")
    by_paths.set(xlabel="paths a knot, N", ylabel="RMS error at the knots")

    steps = [1.25e-5, 2.5e-5, 5e-5, 1e-4]
    for integrator, order in (("euler", 0.5), ("gobet-menozzi", 1.0)):
        errors = [rms_error({"Monte Carlo/Stop after": "calibration",
                             "Monte Carlo/Integrator": integrator,
                             "Monte Carlo/Warm-up paths": 10000,
                             "Monte Carlo/Warm-up time step": step}) for step in steps]
        by_step.loglog(steps, errors, "o-", label=integrator)
        by_step.loglog(steps, [errors[-1] * (h / steps[-1]) ** order for h in steps], "k:")
    by_step.set(xlabel="time step, h (dotted: orders ½ and 1)")

    knots = [4, 6, 9, 13, 19, 28]
    for interpolation in ("polynomial", "rbf"):
        errors = [rms_error({"Method/Rows": "deterministic", "Decomposition/Knots per side": n,
                             "Decomposition/Interpolation": interpolation}) for n in knots]
        by_knots.loglog(knots, errors, "o-", label=interpolation)
    by_knots.set(xlabel="knots a side (deterministic rows)")
    for axes in (by_paths, by_step, by_knots):
        axes.tick_params(which="minor", labelbottom=False)
        axes.legend()
    save("convergence")


if __name__ == "__main__":
    plot_coverage(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
    plot_convergence()
