"""Runs build/pddsparse for the scripts that make the manual's figures."""
import csv
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("BUILD", "build")
Table = list[dict[str, str]]


@dataclass
class Run:
    summary: dict[str, Any]
    knots: Table
    comparison: Table
    loads: dict[str, dict[str, Any]]


def run(example: str, keys: dict[str, object], flags: Sequence[str] = (),
        launcher: Sequence[str] = (), reads_knots: bool = True) -> Run:
    """Solves one of parameter_files/ with some keys changed."""
    # Not in /tmp, which the nodes of a cluster do not share.
    with tempfile.TemporaryDirectory(dir=BUILD) as name:
        folder = Path(name)
        command = [*launcher, f"{BUILD}/pddsparse", f"{ROOT}/parameter_files/{example}.prm",
                   *flags]
        quiet = {"Output/Solution format": "none", "Execution/Checkpoint interval": 0}
        for key, value in (quiet | keys).items():
            command += ["--set", f"{key}={value}"]
        done = subprocess.run([*command, "--output", name], capture_output=True, text=True)
        if done.returncode not in (0, 3):
            raise RuntimeError(f"{example} {keys}: {done.stderr}")

        def contents(file: str) -> str:
            return (folder / file).read_text() if (folder / file).exists() else ""

        def table(file: str) -> Table:
            return list(csv.DictReader(contents(file).splitlines()))

        return Run(json.loads(contents("summary.json")), table("knots.csv") if reads_knots else [],
                   table("comparison.csv"),
                   {file.parent.name: json.loads(file.read_text())
                    for file in folder.glob("*/summary.json")})


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def save(name: str) -> None:
    """Puts the current figure among the manual's pictures."""
    folder = ROOT / "docs/pictures"
    folder.mkdir(exist_ok=True)
    plt.tight_layout()
    plt.savefig(folder / f"{name}.png", dpi=90)
    plt.close()
