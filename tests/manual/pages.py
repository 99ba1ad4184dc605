"""Reads the manual's pages. A block of code is fenced, and its first line says what becomes of it.

    sh              runs, in a folder that looks like the project's. status=N is the status due
    text            lines that the block before it must print, in that order
    prm             is solved
    ... file=NAME   is saved there, for a later block to use
    ... from=FILE   is an excerpt of an example or a tutorial, which other tests run
    sh by=SCRIPT    is run by that script of CI, since a test cannot run the tests
    sh needs=gpu    runs only where there is one
    sh needs=hours  runs only if PDDSPARSE_HOURS is set
"""
import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(.*)\n((?s:.*?))^```\n", re.M)


@dataclass
class Block:
    kind: str
    marks: dict
    text: str


def blocks_of(page):
    return [Block(head.split()[0] if head else "", dict(m.split("=") for m in head.split()[1:]),
                  text) for head, text in FENCE.findall(page.read_text())]


def prose_of(page):
    return FENCE.sub("", page.read_text())
