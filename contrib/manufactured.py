#!/usr/bin/python3
"""Runs seeded problems with known solutions, and counts the outcomes.

It fails if a run ends with status 0 and an error above its tolerance or far above its bar. With
--strict it fails unless all are right.
"""
import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from manufactured_materials import draw_materials
from manufactured_problems import ROOT, Problem, draw
from manufactured_space import draw_in_space
from manufactured_time import draw_in_time

RIGHT = ("right", "right, with patch solves")
WRONG = ("WRONG", "OUTSIDE ITS BARS")


def parameter_file(keys: dict[str, str]) -> str:
    return "".join(f"subsection {key.split('/')[0]}\n  set {key.split('/')[1]} = {value}\nend\n"
                   for key, value in keys.items())


def judge(problem: Problem, folder: Path) -> tuple[str, str]:
    """The outcome of a run with status 0, and its figures."""
    def table(name: str) -> list[dict[str, str]]:
        path = folder / f"{name}.csv"
        return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []

    # Right beside a well the tolerance holds only at probes, and a knot's bar says so.
    errors = [(abs(float(row["error"])), float(row["error_bar"])) for row in table("knots")
              if not problem.is_beside_well(*(float(row[c]) for c in "xyz" if c in row))]
    errors += [(abs(float(row["u"]) - value), float(row["error_bar"]))
               for row, value in zip(table("history") or table("probes"),
                                     problem.values_at_probes, strict=True)]
    summary = json.loads((folder / "summary.json").read_text())
    worst = max(error for error, _ in errors) / problem.tolerance
    figures = (f"{worst:.2g} of the tolerance, {summary['phases'][-1]['iterations']} iterations, "
               f"{summary['time_steps']} steps, {summary['seconds']:.2g} s")
    if not worst <= 1:
        return WRONG[0], figures
    if any(error > 3 * bar + 1e-3 * problem.tolerance for error, bar in errors):
        return WRONG[1], figures
    return RIGHT[summary["patch_solves"] > 0], figures


def problem_of(options: argparse.Namespace, seed: int) -> Problem:
    if options.space:
        return draw_in_space(seed)
    if options.time:
        return draw_in_time(seed)
    return draw_materials(seed) if options.materials else draw(seed, options.narrow)


def try_seed(options: argparse.Namespace, seed: int) -> tuple[str, str]:
    problem = problem_of(options, seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, contents in (problem.files | {"case.prm": parameter_file(problem.keys)}).items():
            (folder / file).write_text(contents)
        command = [options.program, f"{folder}/case.prm", "--output", name]
        for setting in ["Execution/Threads=1", "Execution/Checkpoint interval=0",
                        "Output/Solution format=none", *options.set]:
            command += ["--set", setting]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=options.seconds)
            outcome, figures = judge(problem, folder) if done.returncode == 0 else (
                {2: "refused", 3: "short"}.get(done.returncode, "failed"), done.stderr.strip())
        except subprocess.TimeoutExpired:
            outcome, figures = "slow", f"no answer in {options.seconds} s"
    return outcome, f"{seed}: {outcome}: {figures} ({', '.join(problem.kinds)})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("first", type=int, help="the first seed")
    add("count", type=int, nargs="?", default=1)
    add("--program", default=f"{ROOT}/build/pddsparse")
    add("--set", action="append", default=[], metavar="Section/Key=value")
    add("--seconds", type=float, default=20, help="after which a run counts as slow")
    add("--narrow", action="store_true", help="add a well, a strip, a layer or a singular point")
    add("--materials", action="store_true", help="draw materials, wells and bodies of revolution")
    add("--time", action="store_true", help="draw problems in time or with nonlinear terms")
    add("--space", action="store_true", help="draw problems in three dimensions")
    add("--strict", action="store_true")
    add("--verbose", action="store_true", help="list the right ones too")
    add("--print", action="store_true", help="write the first one's parameter file, and run none")
    options = parser.parse_args()
    if options.print:
        problem = problem_of(options, options.first)
        print(parameter_file(problem.keys), end="")
        for file, contents in problem.files.items():
            print(f"# {file}:", *contents.splitlines(), sep="\n# ")
        return 0

    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for outcome, line in pool.map(partial(try_seed, options),
                                      range(options.first, options.first + options.count)):
            counts[outcome] += 1
            if options.verbose or outcome != RIGHT[0]:
                print(line, flush=True)
    print("; ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    return int(any(outcome in WRONG or (options.strict and outcome not in RIGHT)
                   for outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
