#!/usr/bin/env python3
"""Checks that a folder includes only from those above it in the table of docs/architecture.md,
and that each header opens with what it is for."""
import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
PUBLIC = "pddsparse"
# The public headers that need nothing of the solver, and so serve every folder.
PLAIN = {"exceptions.h", "parameters.h", "settings.h", "summary.h"}
# What pddsparse-kernels is made of, and the headers of later folders that need no library either.
BARE_FOLDERS = {"trajectory", "gpu", "kernel_app"}
BARE_HEADERS = {"pddsparse/base/assert.h", "pddsparse/base/stopwatch.h"}
OPENING = re.compile(r".*\n(#pragma once\n)?\n/// @file\n/// \w")


def faults(file: Path, order: list[str]) -> Iterator[str]:
    folder = file.parent.name
    if folder != PUBLIC and folder not in order:
        yield "its folder is not in the table"
        return
    if file.suffix == ".h" and not OPENING.match(file.read_text()):
        yield "it must open with '/// @file' and what it is for"
    for header in re.findall(r"#include <(.*)>", file.read_text()):
        parts = header.split("/")
        if folder in BARE_FOLDERS and (parts[0] in ("deal.II", "boost") or header == "mpi.h"):
            yield f"the kernels must not know {header}"
        if folder in BARE_FOLDERS and header in BARE_HEADERS:
            continue
        if parts[0] != PUBLIC or (folder == PUBLIC and len(parts) == 2) or parts[1] in PLAIN:
            continue
        used = parts[1] if len(parts) == 3 else "solver"
        if folder == PUBLIC or order.index(used) > order.index(folder):
            yield f"it must not include {header}"


def main() -> int:
    order = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    found = [f"{file.relative_to(ROOT)}: {fault}"
             for top in ("include", "source") for file in sorted((ROOT / top).rglob("*"))
             if file.suffix in (".h", ".cc", ".cu") for fault in faults(file, order)]
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
