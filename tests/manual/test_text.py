"""Usage: test_text.py BUILD; checks what the manual's prose points to, and runs the gallery."""
import csv
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from pages import PAGES, ROOT, prose_of

PROGRAM = Path(sys.argv.pop()) / "pddsparse"
# A span with one of these stands for many.
PLACEHOLDERS = re.compile(r"NAME|\*")


def anchors_of(page):
    return {re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", prose_of(page), re.M)}


def spans_of(page):
    return [span for span in re.findall(r"`([^`]+)`", " ".join(prose_of(page).split()))
            if not PLACEHOLDERS.search(span)]


def paths_of_keys():
    paths = {}
    for part in (ROOT / "docs/parameters.md").read_text().split("\n## ")[1:]:
        for key in re.findall(r"^\| `(.*?)`", part, re.M):
            paths.setdefault(key, f"{part.splitlines()[0]}/{key}")
    return paths


class Text(unittest.TestCase):
    def test_no_code_stands_outside_a_fence(self):
        for page in PAGES:
            self.assertNotRegex(prose_of(page), r"\n\n    \S", page.name)

    def test_links_lead_somewhere_and_reach_every_page_and_picture(self):
        reached = {ROOT / "README.md"}
        for page in PAGES:
            for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose_of(page)):
                target = (page.parent / file).resolve() if file else page
                reached.add(target)
                with self.subTest(f"{page.name}: {file}#{anchor}"):
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors_of(target))
        self.assertEqual({*PAGES, *(ROOT / "docs/pictures").iterdir()} - reached, set())

    def test_files_and_options_that_are_named_exist(self):
        options = subprocess.check_output([PROGRAM, "--help"], text=True) + subprocess.check_output(
            [PROGRAM.with_name("pddsparse-kernels"), "--help"], text=True)
        options += "".join(script.read_text() for script in (ROOT / "contrib").glob("*.??"))
        for page in PAGES:
            for span in spans_of(page):
                with self.subTest(f"{page.name}: {span}"):
                    if re.match(r"(contrib|source|include|tests|tutorials|parameter_files)/", span):
                        self.assertTrue((ROOT / span.split()[0]).exists())
                    elif re.fullmatch(r"--[a-z-]+", span):
                        self.assertIn(span, options)

    def test_the_program_takes_each_setting_in_the_prose(self):
        paths = paths_of_keys()
        settings = {found.groups() for page in PAGES for span in spans_of(page)
                    if (found := re.fullmatch(r"(?:set )?([A-Z][a-z -]+) = (.+)", span))}
        self.assertGreater(len(settings), 15)
        for key, value in settings:
            with self.subTest(f"{key} = {value}"):
                subprocess.run([PROGRAM, "--print-parameters", "--set", f"{paths[key]}={value}"],
                               check=True, stdout=subprocess.DEVNULL)

    def test_each_example_is_in_the_gallery_and_runs_as_it_is(self):
        gallery = (ROOT / "docs/gallery.md").read_text()
        for file in (ROOT / "parameter_files").glob("*.prm"):
            self.assertIn(f"`{file.stem}`", gallery)
            # The quickstart runs that one.
            if file.stem != "paper":
                with self.subTest(file.name), tempfile.TemporaryDirectory() as folder:
                    subprocess.run([PROGRAM, file, "--output", folder], check=True,
                                   stdout=subprocess.DEVNULL)
                    self.check_known_values(gallery, file.stem, Path(folder))

    def check_known_values(self, gallery, name, folder):
        """Each of our figures in the gallery's table is one of the run's, within its bar."""
        table = re.search(rf"^\| `{name}` \|.*\n(\| \|.*\n)*", gallery.split("## Known")[1], re.M)
        found = [abs(float(row[column])) for file in folder.glob("*.csv")
                 if file.stem in ("probes", "history", "fluxes", "loops")
                 for row in csv.DictReader(file.read_text().splitlines())
                 for column in ("u", "outflow", "leaving") if column in row]
        for line in table[0].splitlines() if table else ():
            ours, bar = line.split("|")[-2].split("±")
            for figure in re.findall(r"\d+\.\d+", ours):
                allowed = float(bar) + 10.**-len(figure.split(".")[1]) / 2
                self.assertLessEqual(min(abs(own - float(figure)) for own in found), allowed, line)


if __name__ == "__main__":
    unittest.main()
