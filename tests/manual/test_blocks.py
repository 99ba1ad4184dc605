"""Usage: test_blocks.py BUILD PAGE; runs the blocks of code of one page, as pages.py explains."""
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from pages import ROOT, blocks_of

PAGE = Path(sys.argv.pop())
BUILD = Path(sys.argv.pop()).resolve()
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
STAND_INS = {"sbatch": 'exec bash "$@"',
             "srun": 'while [[ $1 == --* ]]; do shift; done; exec "$@"',
             "python3": f'exec "{sys.executable}" "$@"'}


def agrees(due, printed):
    """A figure may move by its bars. Bars and the balance differ between processors."""
    if re.sub(NUMBER, "#", due) != re.sub(NUMBER, "#", printed):
        return False
    for ours, theirs in zip(re.finditer(NUMBER, due), re.finditer(NUMBER, printed)):
        a, b = float(ours[0]), float(theirs[0])
        bars = [re.match(rf" \+- ({NUMBER})", own.string[own.end():]) for own in (ours, theirs)]
        before = due[:ours.start()]
        if all(bars):
            is_close = abs(a - b) <= sum(float(bar[1]) for bar in bars)
        elif before.endswith(("+- ", "error bar is ")):
            is_close = a / 3 <= b <= 3 * a
        else:
            is_close = math.isclose(a, b, abs_tol=1e-6 if before.endswith("outflows: ") else 0)
        if not is_close:
            return False
    return True


class Blocks(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        # What a command may write to is a copy.
        for name in ("docs", "tests"):
            shutil.copytree(ROOT / name, self.folder / name)
        for name in ("CMakeLists.txt", "cmake", "contrib", "include", "parameter_files", "source"):
            (self.folder / name).symlink_to(ROOT / name)
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "bin").mkdir()
        for name, command in STAND_INS.items():
            (self.folder / "bin" / name).write_text(f"#!/bin/bash\n{command}\n")
            (self.folder / "bin" / name).chmod(0o755)

    def run_commands(self, commands, status=0):
        environment = {"HOME": str(self.folder), "BUILD": str(BUILD), "PWD": str(self.folder),
                       "PYTHONDONTWRITEBYTECODE": "1",
                       "PATH": f"{self.folder}/bin:{BUILD}:{os.environ['PATH']}"}
        # bash -e would pass over a failure before &&.
        lines = [f"{{ {line}\n}} || exit" for line in commands.splitlines()]
        done = subprocess.run(["bash", "-c", "\n".join(lines)], cwd=self.folder, text=True,
                              env=os.environ | environment, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, status, f"{commands}\n{done.stdout}")
        return done.stdout

    def check_printed(self, due, printed):
        lines = iter(printed.splitlines())
        for line in filter(None, due.splitlines()):
            self.assertTrue(any(agrees(line, own) for own in lines),
                            f"{line}\nis not in\n{printed}")

    def check_excerpt(self, block):
        source = block.marks["from"]
        self.assertRegex(source, "^(parameter_files|tutorials)/")
        lines = iter(line.strip() for line in (ROOT / source).read_text().splitlines())
        for line in block.text.splitlines():
            self.assertIn(line.strip(), lines, source)

    def check_caller(self, block):
        script = (ROOT / block.marks["by"]).read_text()
        for line in block.text.splitlines():
            self.assertRegex(script, "(?m)^" + re.escape(line.split("#")[0].strip()))

    def skip_if_lacking(self, need):
        has = {"": True, "gpu": shutil.which("nvidia-smi"), "hours": os.getenv("PDDSPARSE_HOURS")}
        if not has[need]:
            self.skipTest(f"it needs {need}")

    def test_the_page(self):
        printed = None
        blocks = blocks_of(PAGE)
        for number, block in enumerate(blocks):
            with self.subTest(block.text.splitlines()[0]):
                self.skip_if_lacking(block.marks.get("needs", ""))
                if "file" in block.marks:
                    file = self.folder / block.marks["file"]
                    file.parent.mkdir(exist_ok=True)
                    file.write_text(block.text)
                    self.assertIn(block.marks["file"].split("/")[0],
                                  "".join(later.text for later in blocks[number + 1:]))
                elif "from" in block.marks:
                    self.check_excerpt(block)
                elif "by" in block.marks:
                    self.check_caller(block)
                elif block.kind == "text":
                    self.check_printed(block.text, printed)
                elif block.kind == "prm":
                    (self.folder / "block.prm").write_text(block.text)
                    printed = self.run_commands("build/pddsparse block.prm")
                else:
                    self.assertEqual(block.kind, "sh")
                    printed = self.run_commands(block.text, int(block.marks.get("status", 0)))


if __name__ == "__main__":
    unittest.main()
