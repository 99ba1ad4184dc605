#!/usr/bin/env python3
"""Makes the figures of docs/speed.md and docs/solvers.md, each beside its baseline."""
import statistics
import subprocess

import matplotlib.pyplot as plt

from runs import ROOT, print_table, run, save

ONE_THREAD: dict[str, object] = {"Execution/Threads": 1}
NO_ERRORS: dict[str, object] = {"Problem/Exact solution": ""}


def kernels() -> float:
    """Returns the textbook kernel's steps a second."""
    lines = subprocess.check_output([ROOT / "build/kernel_benchmark"], text=True)
    print(lines)
    textbook = float(lines.split()[0])
    phases = [run("paper", {"Monte Carlo/Stop after": "warm-up", "Execution/Threads": threads,
                            **NO_ERRORS}).summary["phases"][0] for threads in (1, 2)]
    one, two = (phase["steps"] / phase["seconds"]["rows"] for phase in phases)
    print_table(["the paper's warm-up", "steps a second", "ratio"],
                [["one thread", f"{one:.3g}", f"{one / textbook:.1f} x textbook"],
                 ["two threads", f"{two:.3g}", f"{two / one:.2f} x one thread"]])
    return textbook


def error_against_time(textbook: float) -> None:
    points: dict[str, list[tuple[float, float]]] = {}
    rows = []
    for rows_kind, tolerances in (("monte carlo", (1e-2, 1e-3, 1e-5)),
                                  ("deterministic", (1e-2, 1e-5, 1e-8))):
        for tolerance in tolerances:
            keys = {"Method/Rows": rows_kind, "Method/Tolerance": tolerance, **ONE_THREAD}
            repeats = [run("paper-auto", keys, ["--compare", "schur,bddc,global"]).comparison
                       for _ in range(3)]
            seconds = []
            for entries in zip(*repeats):
                seconds.append(statistics.median(float(entry["seconds"]) for entry in entries))
                solver = entries[0]["solver"]
                if solver == "pddsparse" or rows_kind == "deterministic":
                    name = f"{rows_kind} rows" if solver == "pddsparse" else solver
                    points.setdefault(name, []).append(
                        (seconds[-1], float(entries[0]["max_error"])))
            rows.append([rows_kind, f"{tolerance:g}", f"{seconds[0]:.2f}",
                         f"{1e10 / textbook / seconds[0]:.0f}", *(f"{s:.2f}" for s in seconds[1:])])
    print_table(["rows", "tolerance", "seconds", "speed-up", "schur", "bddc", "global"], rows)

    plt.figure(figsize=(6, 3.8))
    for name, line in points.items():
        plt.loglog(*zip(*line), "o-", label=name)
    plt.gca().set(xlabel="seconds on one thread, with error control", ylabel="largest error")
    plt.legend()
    save("error-against-time")


def before_and_after() -> None:
    rows = []
    for example, tolerance in (("square", 5e-4), ("generator", 2e-3), ("divergence", 2e-3),
                               ("layer", 2e-3), ("disk", 1e-3), ("l-shape", 1e-3)):
        row = [example]
        variants: list[dict[str, object]] = [{}, {"Method/Tolerance": tolerance}]
        for keys in variants:
            before, after = (run(example, {"Method/Scheme": scheme, **keys, **ONE_THREAD,
                                           **NO_ERRORS}).summary["seconds"]
                             for scheme in ("three phases", "defect"))
            row.append(f"{before:.2f} s, {after:.2f} s: {before / after:.1f} x")
        rows.append(row)
    print_table(["three phases, defect", "at its tolerance", "at a tenth of it"], rows)


def further_loads() -> None:
    rows = []
    for example, kind, tolerance in (("paper-auto", "deterministic", 1e-8),
                                     ("divergence", "deterministic", 1e-10),
                                     ("bracket", "deterministic", 1e-5),
                                     ("heat-sink", "deterministic", 1e-3),
                                     ("paper-auto", "monte carlo", 1e-5),
                                     ("divergence", "monte carlo", 1e-4),
                                     ("bracket", "monte carlo", 1e-2)):
        # A load with the first one's data is as hard as the first, and nothing of it is kept.
        keys = {"Method/Rows": kind, "Method/Tolerance": tolerance, **ONE_THREAD, **NO_ERRORS,
                "Load case again/Exact solution": ""}
        result = run(example, keys)
        first, again = result.summary, result.loads["again"]
        assert again["reuses_operators"] and again["meets_tolerance"]
        rows.append([example, kind, f"{tolerance:g}", f"{first['seconds']:.2f}",
                     f"{again['seconds']:.2f}", f"{again['seconds'] / first['seconds']:.2f}"])
    print_table(["example", "rows", "tolerance", "first load (s)", "a further one (s)", "ratio"],
                rows)


if __name__ == "__main__":
    error_against_time(kernels())
    before_and_after()
    further_loads()
