"""The fit command and traces, as a user meets them."""

import csv
import json
import os
import random
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

PROGRAM = Path(os.environ.get("FURLOUGH_BUILD", "build")).resolve() / "furlough"
SERVICE = "\n[service]\nduration = { dist = 'deterministic', value = 0.5 }\n"


class Fit(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        draw = random.Random(1)
        self.gaps = [round(draw.expovariate(5 if k // 20 % 2 else 0.5), 6) for k in range(4000)]
        (self.folder / "gaps.txt").write_text("".join(f"{gap}\n" for gap in self.gaps))

    def run_program(self, *words, code=0):
        done = subprocess.run([PROGRAM, *words], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

    def test_the_output_is_ready_to_paste(self):
        for family, key in (("ph", "interarrival"), ("map", "map")):
            done = self.run_program("fit", "gaps.txt", "--as", family, "--phases", "3")
            self.assertIn(key, tomllib.loads(done.stdout)["arrivals"])
            self.assertEqual("correlated" in done.stderr, family == "ph")
            (self.folder / "model.toml").write_text(done.stdout + SERVICE)
            solved = json.loads(self.run_program("explain", "model.toml", "--format", "json").stdout)["results"][0]
            self.assertAlmostEqual(solved["load"], 0.5 * len(self.gaps) / sum(self.gaps), places=5)

    def test_other_forms(self):
        done = self.run_program("fit", "gaps.txt", "--format", "json", "--html", "fit.html")
        result = json.loads(done.stdout)["results"][0]
        self.assertTrue(result["poor"] and result["correlated"])
        self.assertEqual([queue["load"] for queue in result["queues"]], [0.3, 0.6, 0.9] * 2)
        self.assertEqual((self.folder / "fit.html").read_text().count("<svg"), 5)
        rows = list(csv.DictReader(self.run_program("fit", "gaps.txt", "--format", "csv").stdout.splitlines()))
        self.assertEqual(float(rows[0]["fit"]), result["queues"][0]["exact"])

    def test_a_column_name_stays_a_comment(self):
        rows = "".join(f"{gap}\n" for gap in self.gaps[:50])
        (self.folder / "odd.csv").write_text('"gap\n[queue]"\n' + rows)
        self.assertEqual(list(tomllib.loads(self.run_program("fit", "odd.csv").stdout)), ["arrivals"])

    def test_bad_data(self):
        (self.folder / "bad.txt").write_text("2\n1\n-3\n")
        self.assertIn("bad.txt:3:1: error", self.run_program("fit", "bad.txt", code=2).stderr)
        self.assertIn("can't read", self.run_program("fit", "absent.txt", code=2).stderr)

    def test_a_trace_gives_lindleys_waits(self):
        (self.folder / "model.toml").write_text("[arrivals]\ntrace = { file = 'gaps.txt', values = 'gaps' }" + SERVICE)
        waits = [0.0]
        for gap in self.gaps[1:]:
            waits.append(max(0.0, waits[-1] + 0.5 - gap))
        done = self.run_program("simulate", "model.toml", "--warmup", "0", "--metric", "wait.mean", "--format", "json")
        estimate = json.loads(done.stdout)["results"][0]["metrics"]["wait.mean"]["estimate"]
        self.assertAlmostEqual(estimate, sum(waits) / len(waits), places=9)


if __name__ == "__main__":
    unittest.main()
