"""The command line of pddsparse-report."""
import argparse
import sys
from pathlib import Path

from .page import page
from .results import Unreadable, read_results


def fail(message: str, status: int) -> int:
    print(f"pddsparse-report: {message}", file=sys.stderr)
    return status


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="pddsparse-report", description="Writes DIR/report.html, which needs no other file.")
    parser.add_argument("folder", metavar="DIR", type=Path, help="the output folder of a run")
    folder = parser.parse_args().folder
    try:
        contents = page(read_results(folder), f"PDDSparse: {folder.resolve().name}")
    except Unreadable as error:
        return fail(str(error), 2)
    except (LookupError, TypeError, ValueError) as error:
        return fail(f"{folder}: its files are incomplete, or not of one run: {error}; run "
                    "pddsparse again", 2)

    report = folder / "report.html"
    try:
        partial = report.with_suffix(".partial")
        partial.write_text(contents, encoding="utf-8", errors="replace")
        partial.replace(report)
    except OSError as error:
        return fail(f"{report}: cannot write the file: {error.strerror}", 1)
    print("Wrote", str(report).encode(errors="replace").decode())
    return 0
