"""Usage: test_report.py BUILD; opens the report of each kind of run in Chromium."""
import json
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

BUILD = Path(sys.argv.pop())
ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "parameter_files"
MARKUP = "<script>document.title=1</script><b>é $x$ &amp;"
sys.path.insert(0, str(ROOT / "report"))


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        # Its sandbox does not start as root. It opens only our own files, and needs no network.
        for argument in ("--headless", "--no-sandbox", "--disable-dev-shm-usage",
                         "--disable-background-networking",
                         "--host-resolver-rules=MAP * ~NOTFOUND"):
            options.add_argument(argument)
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name) / "<b>é $x$"

    def report(self):
        return subprocess.run([BUILD / "pddsparse-report", self.folder], capture_output=True,
                              text=True)

    def solve(self, example, *settings, flags=(), status=0):
        done = subprocess.run([BUILD / "pddsparse", EXAMPLES / f"{example}.prm", *flags,
                               "--output", self.folder, *(f"--set={own}" for own in settings)],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout

    def texts(self, selector):
        return [found.text for found in self.browser.find_elements(By.CSS_SELECTOR, selector)]

    def open_report(self, sections, n_pictures):
        """Checks what holds for every report, and returns its text."""
        done = self.report()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        ask = self.browser.execute_script
        self.browser.get((self.folder / "report.html").as_uri())
        self.assertEqual(self.texts("h2"), sections)
        self.assertEqual(self.texts("nav a"), sections)
        self.assertEqual(self.browser.title, "PDDSparse: <b>é $x$")
        self.assertEqual(self.texts("script, b"), [])
        self.assertEqual(ask("return [...document.images].map(own => own.naturalWidth > 300)"),
                         [True] * n_pictures)
        self.assertEqual(ask("return performance.getEntriesByType('resource').length"), 0)
        for width in (500, 1300):
            self.browser.set_window_size(width, 900)
            self.assertTrue(ask("const page = document.documentElement;"
                                "return page.scrollWidth <= page.clientWidth"), width)
        if "Solution" in sections:
            self.assertLess(ask("return document.images[0].getBoundingClientRect().top"), 500)
        return self.texts("body")[0]

    def test_materials_walls_and_the_answers_of_the_console(self):
        console = self.solve("floor")
        text = self.open_report(["Solution", "Answers", "Flux lines", "Along lines", "Method"], 6)
        self.assertEqual(self.texts(".good"), [console.splitlines()[2]])
        answers = text.split("\nAnswers\n")[1].split("\nFlux lines\n")[0]
        for line in console.splitlines():
            if line.startswith(("u(", "Outflow", "Energy")):
                self.assertIn(" ± ".join(line.replace(" = ", ": ").split(": ")[1].split()[:3:2]),
                              answers)
        for words in ("screed", "3 top flux", "balance"):
            self.assertIn(words, answers)

    def test_a_statistical_scheme_beside_another_solver(self):
        self.solve("disk", "Method/Scheme=defect", flags=["--compare", "bddc"])
        self.open_report(["Solution", "Answers", "Flux lines", "Method"], 8)

    def test_what_a_run_lacks_is_left_out(self):
        whole = ["Solution", "Answers", "Flux lines", "Method"]
        for setting, sections, n_pictures in (
                ("Method/Solver=bddc", whole, 3), ("Decomposition/Subdomains=1,1", whole, 3),
                ("Problem/Source=0", ["Solution", "Answers", "Method"], 4),
                ("Output/Solution format=none", ["Solution", "Answers", "Method"], 4)):
            with self.subTest(setting):
                self.solve("square", setting)
                self.open_report(sections, n_pictures)

    def test_a_run_that_falls_short_says_so_first(self):
        self.solve("l-shape", "Decomposition/Subdomain cells=1", "Decomposition/Subdomains=2,2",
                   "Decomposition/Subdomain degree=2", "Method/Tolerance=1e-6", status=3)
        self.open_report(["Solution", "Answers", "Flux lines", "Method"], 5)
        self.assertIn("NOT met", self.texts(".bad")[0])
        self.assertIn("above the Tolerance", self.texts(".warning")[-1])

    def test_a_run_in_time_has_its_history_with_or_without_probes(self):
        for probes in ("", "; ".join(f"0.01,{k / 300}" for k in range(12))):
            self.solve("billet", f"Output/Probes={probes}", "Output/Lines=0,0; 0.04,0",
                       "Method/Tolerance=1")
            text = self.open_report(
                ["Solution", "Answers", "Flux lines", "Along lines", "History", "Method"], 7)
            self.assertIn("t = 60", text)

    def test_three_dimensions_have_walls_and_slices(self):
        for example in ("cooled-block", "ball"):
            self.solve(example, "Method/Tolerance=0.1", "Problem/Exact solution=")
            self.open_report(["Solution", "Answers", "Slices", "Method"], 6)

    def test_a_well_in_map_coordinates(self):
        self.solve("square", "Domain/Box=500000,6000000; 500900,6000030", "Output/Probes=",
                   "Problem/Point sources=500400,6000010,-1000", "Method/Tolerance=1")
        self.open_report(["Solution", "Answers", "Flux lines", "Method"], 5)

    def test_users_names_stay_text(self):
        mesh = self.folder.with_name("named.msh")
        mesh.write_text((EXAMPLES / "frame.msh").read_text().replace(
            "$Nodes", f'$PhysicalNames\n1\n1 1 "{MARKUP}"\n$EndPhysicalNames\n$Nodes', 1).replace(
            "$Elements\n8\n", "$Elements\n9\n9 1 2 1 1 1 2\n"))
        self.solve("frame-mesh", f"Domain/Mesh file={mesh}", "Material _鋼 1e3/Box=-1,-1; 1,-0.75")
        # A program may give a material any name.
        summary = json.loads((self.folder / "summary.json").read_text())
        summary["materials"][0]["name"] = MARKUP
        summary["warnings"] = [MARKUP]
        (self.folder / "summary.json").write_text(json.dumps(summary))
        text = self.open_report(["Solution", "Answers", "Flux lines", "Method"], 5)
        self.assertEqual((text.count(MARKUP), text.count("_鋼 1e3")), (3, 1))

    def test_a_folder_of_the_last_release_opens(self):
        self.solve("square")
        (self.folder / "wall_pieces.csv").unlink()
        summary = json.loads((self.folder / "summary.json").read_text())
        for name in ("verdict", "loops", "materials", "total_source", "balance", "energy"):
            del summary[name]
        (self.folder / "summary.json").write_text(json.dumps(summary))
        self.open_report(["Solution", "Answers", "Flux lines", "Method"], 5)

    def test_a_missing_or_damaged_file_is_named(self):
        self.assertIn("summary.json: No such file", self.report().stderr)
        self.solve("square")
        (self.folder / "knots.csv").write_text("x,y,u,error_bar\n1,2")
        done = self.report()
        self.assertEqual((done.returncode, "knots.csv" in done.stderr), (2, True))


class Lattices(unittest.TestCase):
    def test_a_slice_keeps_the_gap_between_two_fins(self):
        from pddsparse_report.space_figures import lattice_of
        lines, indices = lattice_of(np.array([0.5, 1.5, 4.5, 0.5]))
        self.assertEqual((list(lines), list(indices)), ([0.5, 1.5, 2.5, 3.5, 4.5], [0, 1, 4, 0]))

    def test_a_raster_is_exact_for_a_linear_field_and_empty_outside_the_mesh(self):
        from pddsparse_report.raster import Mesh, raster_of
        x, y = np.array([0., 2, 0, 1, 1]), np.array([0., 0, 1, 0.2, 0.2])
        raster = raster_of(Mesh(x, y, np.array([[0, 1, 2], [3, 4, 0]]), {}), 30)
        at_x, at_y = np.meshgrid(raster.x, raster.y)
        values, gap = raster.of(3 * x - y), at_x / 2 + at_y - 1
        np.testing.assert_allclose(values[gap < -1e-9], (3 * at_x - at_y)[gap < -1e-9], atol=1e-12)
        self.assertTrue(np.isnan(values[gap > 1e-9]).all())


if __name__ == "__main__":
    unittest.main()
