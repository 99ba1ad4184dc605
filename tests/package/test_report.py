"""Usage: test_report.py BUILD"""
import subprocess
import sys
import tempfile
import unittest
from html.parser import HTMLParser
from pathlib import Path

BUILD = Path(sys.argv.pop())
EXAMPLES = Path(__file__).resolve().parents[2] / "parameter_files"


class Page(HTMLParser):
    def __init__(self, contents):
        super().__init__()
        self.tags, self.sources, self.text = [], [], ""
        self.feed(contents)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


class Report(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name) / "<script>é $x$"

    def report(self):
        return subprocess.run([BUILD / "pddsparse-report", self.folder], capture_output=True,
                              text=True)

    def page_of(self, example, *arguments):
        subprocess.run([BUILD / "pddsparse", EXAMPLES / f"{example}.prm", "--output", self.folder,
                        *arguments], check=True, capture_output=True)
        done = self.report()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return Page((self.folder / "report.html").read_text())

    def test_a_full_report_stands_alone_and_keeps_text_as_text(self):
        page = self.page_of("disk", "--compare", "bddc", "--set", "Method/Scheme=defect")
        self.assertEqual(page.tags.count("img"), 6)
        self.assertTrue(all(source.startswith("data:image/png") for source in page.sources))
        self.assertNotIn("script", page.tags)
        self.assertEqual(page.text.count("<script>é $x$"), 3)

    def test_what_a_run_lacks_is_left_out(self):
        for arguments, n_pictures in ((["Method/Solver=bddc"], 2),
                                      (["Method/Rows=deterministic"], 2),
                                      (["Decomposition/Subdomains=1,1"], 2),
                                      (["Output/Solution format=none"], 3)):
            page = self.page_of("square", "--set", *arguments)
            self.assertEqual(page.tags.count("img"), n_pictures, arguments)

    def test_materials_and_the_balance_are_listed(self):
        page = self.page_of("bridge")
        for words in ("aluminium", "balance", "energy", "entering"):
            self.assertIn(words, page.text.split("Parameters")[0])

    def test_a_run_in_time_has_its_history_with_or_without_probes(self):
        for probes in ("", "; ".join(f"0.01,{k / 300}" for k in range(12))):
            page = self.page_of("billet", "--set", f"Output/Probes={probes}")
            self.assertEqual(page.text.count("History"), 1)
            self.assertIn("t = 60", page.text)
            self.assertEqual(page.tags.count("img"), 4)

    def test_three_dimensions_have_slices_in_place_of_the_picture(self):
        for picture, n_slices in (("vtu", 1), ("none", 0)):
            page = self.page_of("cube", "--set", f"Output/Solution format={picture}",
                                "--set", "Domain/Cut-outs=0.6,0.4,0; 1,1,1",
                                "--set", "Method/Tolerance=1e-2")
            self.assertEqual(page.text.count("middle planes"), n_slices)
            self.assertEqual(page.tags.count("img"), 3)

    def test_a_slice_keeps_the_gap_between_two_fins(self):
        sys.path.insert(0, str(EXAMPLES.parent / "report"))
        from pddsparse_report.figures import lattice_of, np
        lines, indices = lattice_of(np.array([0.5, 1.5, 4.5, 0.5]))
        self.assertEqual((list(lines), list(indices)), ([0.5, 1.5, 2.5, 3.5, 4.5], [0, 1, 4, 0]))

    def test_a_missing_or_damaged_file_is_named(self):
        self.assertIn("summary.json: No such file", self.report().stderr)
        self.page_of("square")
        (self.folder / "knots.csv").write_text("x,y,u,error_bar\n1,2")
        done = self.report()
        self.assertEqual((done.returncode, "knots.csv" in done.stderr), (2, True))


if __name__ == "__main__":
    unittest.main()
