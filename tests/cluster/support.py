"""What the tests of checkpoints and of MPI share."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

BUILD = Path(os.environ.get("FURLOUGH_BUILD", "build")).resolve()
FURLOUGH = str(BUILD / "furlough")
PATIENCE = 60  # seconds; only a hang takes so long

MODEL = """
[params]
lambda = 0.5
mu = 1
[arrivals]
interarrival = { dist = "exponential", rate = "lambda" }
[service]
duration = { dist = "erlang", phases = 2, mean = "1 / mu" }
[vacation]
policy = "multiple"
duration = { dist = "exponential", rate = 1 }
[measure]
metrics = ["in_system.mean", "wait.mean"]
[sweep]
lambda = [0.3, 0.6]
"""


def results(output):
    """All of a JSON report but its wall-clock figures, with the numbers as they were printed."""
    report = json.loads(output, parse_float=str)
    report.pop("timing", None)
    return report


def tasks_found(errors):
    found = re.search(r"going on from (\d+) finished", errors)
    return int(found[1]) if found else 0


class InScratchFolder(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("model.toml", MODEL)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def start(self, command, **more):
        process = subprocess.Popen(command, cwd=self.folder, text=True, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, **more)
        self.addCleanup(process.communicate, timeout=PATIENCE)
        self.addCleanup(process.terminate)
        return process

    def finish(self, process, code=0):
        output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, code, errors)
        return output, errors

    def furlough(self, *words, code=0, **more):
        return self.finish(self.start([FURLOUGH, *words], **more), code)

    def journal(self, checkpoint="saved"):
        path = self.folder / checkpoint / "journal"
        return path.read_bytes() if path.exists() else b""

    def records(self, checkpoint="saved"):
        """The journal's whole records, read as docs/long-studies.md describes them."""
        rest, found = self.journal(checkpoint).split(b"\n", 3)[-1], []
        while len(rest) >= (end := 16 + int.from_bytes(rest[:4], "little")):
            found.append(rest[16:end])
            rest = rest[end:]
        return found

    def wait_for_journal(self, process, size):
        """Until the journal is that long. Going by progress and not by the clock works on a machine of any speed."""
        path, given_up = self.folder / "saved" / "journal", time.monotonic() + PATIENCE
        while process.poll() is None and not (path.exists() and path.stat().st_size >= size):
            self.assertLess(time.monotonic(), given_up)
            time.sleep(0.001)
