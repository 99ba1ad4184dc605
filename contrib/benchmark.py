#!/usr/bin/env python3
"""Makes the figures of docs/figures.md. Arguments name some parts."""
import importlib.util
import json
import math
import os
import re
import statistics
import subprocess
import sys
from operator import itemgetter
from typing import Any

import matplotlib.pyplot as plt

from runs import ROOT, print_table, run, save

ONE_THREAD: dict[str, object] = {"Execution/Threads": 1}
NO_ERRORS: dict[str, object] = {"Problem/Exact solution": ""}


def square_grid(side: int) -> dict[str, object]:
    return {"Decomposition/Subdomains": f"{side}, {side}", "Decomposition/Subdomain degree": 8,
            "Decomposition/Subdomain cells": 1, "Method/Tolerance": 1e-4, **ONE_THREAD}


def kernels() -> None:
    lines = subprocess.check_output([ROOT / "build/pddsparse-kernels", "--benchmark"], text=True)
    print(lines)
    textbook = float(re.findall(r"\| textbook \| time steps \| (\S+)", lines)[0])
    phases = [run("paper", {"Monte Carlo/Stop after": "warm-up", "Execution/Threads": threads,
                            **NO_ERRORS}).summary["phases"][0] for threads in (1, 2)]
    one, two = (phase["steps"] / phase["seconds"]["rows"] for phase in phases)
    print_table(["the paper's warm-up", "steps a second", "ratio"],
                [["one thread", f"{one:.3g}", f"{one / textbook:.1f} x textbook"],
                 ["two threads", f"{two:.3g}", f"{two / one:.2f} x one thread"]])


def preconditioner() -> None:
    """Trilinos's vectors would otherwise take OpenBLAS's threads."""
    lines = [line.split() for _ in range(3) for line in subprocess.check_output(
        ["env", "OPENBLAS_NUM_THREADS=1", ROOT / "build/tutorials/step-4", "768"],
        text=True).splitlines()]
    rows = []
    for degree in "248":
        ours, amg = (min((float(line[4]), line[3]) for line in lines
                         if (line[0], line[2]) == (degree, name)) for name in ("PDDSparse", "AMG"))
        rows.append([degree, *(f"{iterations}, {seconds:.1f} s" for seconds, iterations in
                               (ours, amg)), f"{ours[0] / amg[0]:.2f}"])
    print_table(["degree", "PDDSparse", "PreconditionAMG", "ratio of times"], rows)


def elements() -> None:
    rows = []
    for example, tolerance in (("square", 1e-6), ("divergence", 1e-8), ("layer", 1e-6),
                               ("fin", 1e-6), ("l-shape", 1e-4)):
        keys: dict[str, object] = {"Method/Tolerance": tolerance, **ONE_THREAD, **NO_ERRORS}
        fast, slow = (min(run(example, keys | {"Decomposition/Elements": kind}).summary["seconds"]
                          for _ in range(3)) for kind in ("auto", "deal.II"))
        rows.append([example, f"{tolerance:g}", f"{fast:.2g}", f"{slow:.2g}",
                     f"{slow / fast:.1f}"])
    print_table(["example", "tolerance", "auto (s)", "deal.II (s)", "ratio"], rows)


def registers() -> None:
    """Needs nvcc. A multiprocessor has four files of 512 registers a lane, dealt in eights."""
    rows: dict[str, list[str]] = {}
    for generation in (80, 90):
        report = subprocess.check_output(
            f"nvcc -std=c++17 -O3 --fmad=false -Iinclude -arch=sm_{generation} -Xptxas -v "
            "-cubin source/gpu/cuda.cu -o build/cuda.cubin 2>&1 | c++filt",
            shell=True, cwd=ROOT, text=True).replace("PDDSparse::internal::gpu::", "")
        for kernel, spilled, used in re.findall(
                r"entry function 'void run_block<(.*?) ?>\("
                r".*?(\d+) bytes spill stores.*?Used (\d+)", report, re.S):
            n_warps = min(64, 4 * (512 // (8 * math.ceil(int(used) / 8))))
            rows.setdefault(kernel, []).append(f"{used}, {spilled}, {n_warps / 64:.0%}")
    print_table(["registers, bytes spilled, occupancy", "sm_80", "sm_90"],
                [[f"`{kernel}`", *figures] for kernel, figures in reversed(rows.items())])


def share_for_gpu() -> None:
    """Needs perf. What a GPU takes over is what runs in the namespace `trajectory`."""
    profile = str(ROOT / "build/perf.data")
    parts = {"products": "HostProducts|multiply_in_lanes",
             "paths": "^PDDSparse::internal::trajectory::",
             "formulas": r"internal::[eE]xpression|[eE]nclose|libm(vec)?\.so",
             "LAPACK": "blas|lapack"}
    cases: list[tuple[str, str, dict[str, object]]] = [
        ("paper-auto", "to 1e-8", {"Method/Tolerance": 1e-8}),
        ("rough", "to 1e-5", {"Method/Tolerance": 1e-5}),
        ("l-shape", "to 1e-5", {"Method/Tolerance": 1e-5}),
        ("square", "158² squares of degree 8", square_grid(158)),
        ("paper-auto", "defect, to 1e-5", {"Method/Tolerance": 1e-5, "Method/Scheme": "defect"}),
        ("paper-auto", "three phases, to 1e-2", {"Method/Scheme": "three phases"})]
    rows = []
    for example, words, keys in cases:
        total = run(example, {**keys, **ONE_THREAD, **NO_ERRORS, "Execution/Backend": "simd"},
                    launcher=["perf", "record", "-e", "cpu-clock", "-o", profile]
                    ).summary["seconds"]
        samples = subprocess.check_output(
            ["perf", "script", "-i", profile, "-F", "period,ip,sym,dso"], text=True)
        shares = dict.fromkeys(parts, 0.)
        for nanoseconds, place in re.findall(r"^ *(\d+) +\w+ (.*)", samples, re.M):
            if part := next((name for name in parts if re.search(parts[name], place)), None):
                shares[part] += 1e-9 * int(nanoseconds) / total
        rows.append([f"{example}, {words}", *(f"{share:.0%}" for share in shares.values()),
                     f"{1 / (1 - shares['paths'] - shares['products']):.2f}"])
    print_table(["run", *parts, "gain at most"], rows)


def least_seconds(example: str, tolerance: float, solvers: list[str],
                  n_rounds: int = 3) -> list[float]:
    """The solvers take turns, so that a slow spell of the machine falls on all."""
    keys: dict[str, object] = {"Method/Tolerance": tolerance, **ONE_THREAD, **NO_ERRORS}
    rounds = [[run(example, {**keys, "Method/Solver": solver}).summary["seconds"]
               for solver in solvers] for _ in range(n_rounds)]
    return [min(seconds) for seconds in zip(*rounds)]


def beside_classical_solvers() -> None:
    rows, ratios = [], []
    for example, tolerance in (("paper-auto", 1e-2), ("paper-auto", 1e-8), ("rough", 1e-5),
                               ("divergence", 1e-8), ("layer", 1e-5), ("l-shape", 1e-5),
                               ("disk", 1e-7), ("cylinder", 1e-6)):
        seconds = least_seconds(example, tolerance, ["pddsparse", "bddc", "global"])
        ratios.append(seconds[0] / seconds[1])
        rows.append([example, f"{tolerance:g}", *(f"{s:.3f}" for s in seconds),
                     f"{ratios[-1]:.2f}"])
    rows.append(["geometric mean", "", "", "", "", f"{statistics.geometric_mean(ratios):.2f}"])
    print_table(["example", "tolerance", "one pass (s)", "bddc (s)", "global (s)",
                 "one pass / bddc"], rows)


def materials() -> None:
    rows = []
    for example, tolerance in (("inclusion", 1e-6), ("bridge", 1e-2), ("coaxial", 1e-5),
                               ("aquifer", 1e-3), ("tank", 1e-4)):
        ours, theirs = least_seconds(example, tolerance, ["pddsparse", "bddc"])
        rows.append([example, f"{tolerance:g}", f"{ours:.2f}", f"{theirs:.2f}",
                     f"{ours / theirs:.2f}"])
    print_table(["example", "tolerance", "one pass (s)", "bddc (s)", "one pass / bddc"], rows)

    contrasts = (1e-6, 1e-3, 1, 1e3, 1e6)
    print_table(["iterations at the contrast", *(f"{k:g}" for k in contrasts)],
                [[name, *(str(run("inclusion", {**square_grid(16), "Method/Solver": solver,
                                                "Material inclusion/Diffusion": k, **NO_ERRORS}
                                  ).summary["phases"][-1]["iterations"]) for k in contrasts)]
                 for name, solver in (("one pass", "pddsparse"), ("bddc", "bddc"))])


def peer_seconds(command: list[object], tolerance: float) -> float:
    figures = json.loads(subprocess.check_output(list(map(str, command))).splitlines()[-1])
    assert figures["error"] <= tolerance
    return float(figures["seconds"])


def beside_peers(cases: list[tuple[str, float, str, tuple[int, int], tuple[float, ...]]]) -> None:
    """NGSolve needs `pip install ngsolve`, for this Python or the one in NGSOLVE_PYTHON.

    The cases' best meshes are from peer_ngsolve.py --tune, and from trials of peer_multigrid.
    """
    python = os.environ.get("NGSOLVE_PYTHON") or (
        sys.executable if importlib.util.find_spec("ngsolve") else None)
    rows = []
    for example, tolerance, name, best_mesh, multigrid in cases:
        keys: dict[str, object] = {"Method/Tolerance": tolerance, **ONE_THREAD, **NO_ERRORS}
        ngsolve = [python, ROOT / "contrib/peers/peer_ngsolve.py", name, tolerance]
        commands: list[list[object]] = [
            [*ngsolve] if python and example != "wide" else [],
            [*ngsolve, "--single", *best_mesh] if python else [],
            [ROOT / "build/peer_multigrid", *multigrid] if multigrid else []]
        rounds = [[run(example, keys).summary["seconds"],
                   *(peer_seconds(command, tolerance) if command else 0 for command in commands)]
                  for _ in range(5)]
        ours, *theirs = [min(seconds) for seconds in zip(*rounds)]
        rows.append([example, f"{tolerance:g}", f"{ours:.2g}",
                     *(f"{seconds:.2g} ({ours / seconds:.2f})" if seconds else ""
                       for seconds in theirs)])
    print_table(["example", "tolerance", "one pass", "NGSolve, refining", "NGSolve, best mesh",
                 "multigrid, best mesh"], rows)


def build_multigrid() -> None:
    subprocess.run(["cmake", "--build", ROOT / "build", "--target", "peer_multigrid"], check=True,
                   stdout=subprocess.DEVNULL)


def beside_other_codes() -> None:
    build_multigrid()
    beside_peers([("paper-auto", 1e-2, "paper", (8, 6), (100, 1, 3, 1e-3)),
                  ("paper-auto", 1e-5, "paper", (20, 8), (100, 3, 3, 1e-6)),
                  ("divergence", 1e-6, "divergence", (2, 7), ()),
                  ("l-shape", 1e-5, "l-shape", (8, 7), ()),
                  ("disk", 1e-7, "disk", (1, 6), ()),
                  ("wide", 1e-5, "large", (210, 8), (1000, 3, 6, 1e-7))])


def runs_in_time() -> None:
    beside_peers([("hot-spot", 1e-5, "heat", (4, 6), ())])
    rows = []
    for example, tolerance in (("hot-spot", 1e-5), ("billet", 1e-2), ("pumping-test", 1e-3)):
        seconds = least_seconds(example, tolerance, ["pddsparse", "bddc", "global"])
        rows.append([example, f"{tolerance:g}", *(f"{s:.2f}" for s in seconds)])
    print_table(["example", "tolerance", "one pass (s)", "bddc (s)", "global (s)"], rows)


def error_against_time() -> None:
    tolerances = (1e-2, 1e-5, 1e-8, 1e-10)
    methods: dict[str, tuple[dict[str, object], tuple[float, ...]]] = {
        "one pass": ({}, tolerances), "bddc": ({"Method/Solver": "bddc"}, tolerances),
        "defect": ({"Method/Scheme": "defect"}, tolerances[:2]),
        "three phases": ({"Method/Scheme": "three phases"}, tolerances[:1])}
    rows = []
    plt.figure(figsize=(6, 3.8))
    for name, (keys, reached) in methods.items():
        summaries = [run("paper-auto", {**keys, "Method/Tolerance": goal, **ONE_THREAD}).summary
                     for goal in reached]
        points = [(one["seconds"], one["phases"][-1]["error"]["max"]) for one in summaries]
        plt.loglog(*zip(*points), "o-", label=name)
        rows.append([name, *(f"{seconds:.2f} s, {error:.0e}" for seconds, error in points),
                     *[""] * (len(tolerances) - len(points))])
    print_table(["tolerance", *(f"{tolerance:g}" for tolerance in tolerances)], rows)
    plt.gca().set(xlabel="seconds on one thread, with error control", ylabel="largest error")
    plt.legend()
    save("error-against-time")


def growing_grids() -> None:
    rows = []
    for side in (16, 50, 158):
        keys = square_grid(side)
        ours, theirs = (run("square", {**keys, "Method/Solver": solver}).summary
                        for solver in ("pddsparse", "bddc"))
        # Any exact solution spares --compare a reference solve, whose errors are not used here.
        counted = run("square", {**keys, "Problem/Exact solution": "0"}, ["--compare", "bddc"],
                      ["mpirun", "-np", "2"]).comparison
        rows.append([f"{side}²", f"{ours['knots']:,}",
                     *(f"{one['phases'][0]['iterations']}, {one['seconds']:.2f} s, "
                       f"{one['peak_memory_mb']:.0f} MB, {row['reductions']}"
                       for one, row in zip((ours, theirs), counted))])
    print_table(["squares", "knots", "one pass", "bddc"], rows)


def print_forecasts(cases: list[tuple[str, str, dict[str, object], dict[str, object]]]) -> None:
    """--validate tells the forecast when it does not fit, so it is given next to no memory."""
    def figures(example: str, keys: dict[str, object], megabytes: float) -> list[float]:
        words = subprocess.run(
            ["prlimit", f"--data={1e6 * megabytes:.0f}", ROOT / "build/pddsparse", "--validate",
             ROOT / f"parameter_files/{example}.prm",
             *(f"--set={key}={value}" for key, value in keys.items())], check=True, text=True,
            capture_output=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}).stderr
        return [float(number.replace(",", "")) * (1000 if unit == "G" else 1)
                for number, unit in re.findall(r"([\d.,]+) ([MG])B", words)]

    least_limit = 930 - figures("square", square_grid(2000), 900)[1]
    libraries = run("square", ONE_THREAD).summary["peak_memory_mb"]
    rows = []
    for example, size, grid, more in cases:
        keys = grid | {"Method/Tolerance": 1, "Output/Solution format": "none", **more}
        forecast = figures(example, keys, least_limit)[0]
        peak = (run(example, keys).summary["peak_memory_mb"] - libraries) * 2**20 / 1e6
        rows.append([example, size, ", ".join(map(str, more.values()))[:30],
                     f"{forecast:.0f}", f"{peak:.0f}", f"{forecast / peak:.2f}"])
    print_table(["example", "grid", "with", "forecast (MB)", "peak (MB)", "ratio"], rows)


def memory() -> None:
    cases: list[tuple[str, int, dict[str, object]]] = [
        ("square", 158, {}), ("square", 100, {"Output/Solution format": "vtu"}),
        ("divergence", 50, {}), ("divergence", 12, {"Decomposition/Subdomain cells": 4}),
        ("disk", 40, {}), ("divergence", 50, {"Method/Solver": "bddc"}),
        ("divergence", 50, {"Method/Solver": "global"}),
        ("square", 60, {"Method/Scheme": "defect"}),
        ("divergence", 24, {"Time/End": 0.01}), ("disk", 20, {"Time/End": 0.01}),
        ("disk", 20, {"Problem/Source": "exp(u)/100"})]
    print_forecasts([(example, f"{side}²", square_grid(side), more)
                     for example, side, more in cases])


def statistical_schemes() -> None:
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
    for example, tolerance in (("paper-auto", 1e-8), ("rough", 1e-5), ("divergence", 1e-10),
                               ("l-shape", 1e-5), ("cylinder", 1e-6), ("bracket", 1e-5)):
        # Both are as hard as the first load. A source that is spelt anew is read anew.
        text = (ROOT / f"parameter_files/{example}.prm").read_text()
        given = re.search(r"set Source *=(.*)", text)
        keys = {"Method/Tolerance": tolerance, **ONE_THREAD, **NO_ERRORS,
                "Load case walls/Exact solution": "",
                "Load case source/Source": f"({given[1] if given else 0})"}
        results = [run(example, keys) for _ in range(3)]
        assert all(load["reuses_operators"] and load["meets_tolerance"]
                   for load in results[0].loads.values())
        first = min(result.summary["seconds"] for result in results)
        rows.append([example, f"{tolerance:g}", f"{first:.2f}",
                     *(f"{min(result.loads[name]['seconds'] for result in results) / first:.2f}"
                       for name in ("walls", "source"))])
    print_table(["example", "tolerance", "first load (s)", "new values on the walls",
                 "a new source"], rows)


def steps_in_time() -> None:
    """With given steps and cells. Two runs that differ by their steps give the cost of one."""
    def wave(n_steps: int, keys: dict[str, object]) -> dict[str, Any]:
        exact = "exp(-2*x)*cos(8*t - 2*x)"
        return run("hot-spot", {
            "Problem/Boundary values": exact, "Problem/Initial values": exact,
            "Problem/Exact solution": exact, "Time/End": 1, "Time/Output times": "",
            "Time/Step": 1 / n_steps, **keys}).summary

    fine = square_grid(4) | {"Method/Tolerance": 1e-11}
    errors = {n: wave(n, fine)["phases"][-1]["error"]["max"] for n in (8, 16, 32, 64, 128, 256)}
    print_table(["steps", *map(str, errors)],
                [["error", *(f"{error:.1e}" for error in errors.values())],
                 ["order", "", *(f"{math.log2(errors[n // 2] / errors[n]):.2f}"
                                 for n in list(errors)[1:])]])

    rows = []
    for example, side in (("square", 50), ("divergence", 24), ("disk", 12)):
        keys = square_grid(side) | NO_ERRORS
        variants: list[dict[str, object]] = [
            {}, {"Time/End": 0.04, "Time/Step": 0.01}, {"Time/End": 0.2, "Time/Step": 0.01}]
        first, few, many = (
            min((run(example, keys | own).summary for _ in range(3)), key=itemgetter("seconds"))
            for own in variants)
        seconds = many["seconds"] - few["seconds"]
        rows.append([example, f"{side}²", f"{first['seconds']:.2f}",
                     *(f"{seconds / (many[name] - few[name]) / first['seconds']:.2f}"
                       for name in ("time_steps", "linear_solves")), many["factorisations"]])
    print_table(["example", "squares", "a steady run (s)", "a step over that",
                 "one solve over that", "factorisations"], rows)

    counts = (10, 100, 1000, 10000)
    print_table(["steps", *(f"{n:,}" for n in counts)],
                [["peak memory (MB)",
                  *(f"{wave(n, square_grid(8))['peak_memory_mb']:.0f}" for n in counts)]])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (beside_classical_solvers, beside_other_codes,
                                              materials, error_against_time, growing_grids,
                                              further_loads, runs_in_time, steps_in_time, kernels,
                                              statistical_schemes, share_for_gpu, registers,
                                              preconditioner, elements, memory)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
