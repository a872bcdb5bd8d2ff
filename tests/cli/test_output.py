"""Formats, pages, files and the terminal."""
import csv
import html.parser
import io
import json
import os
import pty
import re
import resource
import signal
import subprocess
import unittest
from xml.etree import ElementTree

from program import MODEL, PROGRAM, QUICK, ProgramTest

SWEEP = "[sweep]\nlambda = [0.1, 0.3, 0.5]\n"
MARKUP = "=<i>a</i> & \"b\", \\relax | 5%"


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.words = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words += data


class Formats(ProgramTest):
    def test_csv_is_tidy_and_has_the_numbers_of_the_json(self):
        self.write("s.toml", MODEL + SWEEP)
        rows = list(csv.DictReader(io.StringIO(self.furlough("validate", "s.toml", *QUICK, "--format", "CSV").stdout)))
        wanted = [(point["params"]["lambda"], name, metric["exact"], metric["estimate"])
                  for point in self.json("validate", "s.toml", *QUICK)["results"] for name, metric in point["metrics"].items()]
        self.assertEqual(len(rows), 6)
        self.assertEqual([(float(r["lambda"]), r["metric"], float(r["exact"]), float(r["estimate"])) for r in rows], wanted)

    def test_users_text_stays_text(self):
        text = json.dumps(MARKUP)
        self.write("t.toml", f'title = {text}\n{MODEL}{SWEEP}[[claim]]\nlabel = {text}\nmetric = "throughput"\nformula = "lambda"\n')
        shown = {form: self.furlough("validate", "t.toml", *QUICK, "--format", form, "--html", "t.html", "--plots", "plots").stdout
                 for form in ["csv", "latex", "markdown"]}
        self.assertEqual(list(csv.DictReader(io.StringIO(shown["csv"])))[-1]["label"], "'" + MARKUP)
        self.assertIn("\\textbackslash{}relax \\textbar{} 5\\%", shown["latex"])
        self.assertIn("&lt;i&gt;a", shown["markdown"])
        page = Page(self.read("t.html"))
        self.assertNotIn("i", [tag for tag, _ in page.tags])
        self.assertIn(MARKUP, page.words)
        titles = [ElementTree.parse(plot).getroot()[0].text for plot in (self.folder / "plots").iterdir()]
        self.assertIn(MARKUP + ": throughput against lambda", titles)
        self.assertIn('\\"b\\", \\\\relax', self.furlough("explain", "t.toml", "--format", "dot").stdout)

    def test_a_page_stands_alone_and_says_how_to_reproduce_it(self):
        for name in "abcd":
            self.write(f"models/{name}/s.toml", MODEL + SWEEP)
        for command in ["simulate", "solve", "explain", "validate"]:
            self.furlough(command, "models", *QUICK, "--seed", "77", "--html", "page.html")
            page = Page(self.read("page.html"))
            ids = [more["id"] for _, more in page.tags if "id" in more]
            self.assertEqual(len(ids), len(set(ids)))
            for tag, more in page.tags:
                self.assertFalse(tag in ("script", "link") or "src" in more)
                self.assertIn(more.get("href", "#top")[1:], ids)
            self.assertEqual([tag for tag, _ in page.tags].count("svg"), 4 if command == "explain" else 12)
            for words in [MODEL.strip(), "--seed 77", self.furlough("--version").stdout.split()[1]]:
                self.assertIn(words, page.words)
        self.assertLess(page.words.index("Passed"), page.words.index("wait.mean"))


class Files(ProgramTest):
    def test_output_replaces_the_file_behind_a_link_and_keeps_its_mode(self):
        self.write("real.json", "old")
        (self.folder / "real.json").chmod(0o640)
        (self.folder / "link.json").symlink_to("real.json")
        self.assertEqual(self.furlough("solve", "m.toml", "--output", "link.json").stdout, "")
        self.assertEqual(json.loads(self.read("real.json"))["command"], "solve")
        self.assertEqual((self.folder / "real.json").stat().st_mode & 0o777, 0o640)

    def test_a_failed_write_leaves_the_old_file(self):
        self.write("out.json", "old")
        done = self.furlough("solve", "m.toml", "--output", "out.json", exits=2,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        self.assertIn("out.json", done.stderr)
        self.assertEqual(self.read("out.json"), "old")
        self.assertEqual(sorted(os.listdir(self.folder)), ["m.toml", "out.json"])

    def test_bad_outputs_are_refused_before_the_work(self):
        for flags in [["--output", "./m.toml"], ["--html", "no/page.html"], ["--plots", "m.toml"], ["--output", "."],
                      ["--output", "same", "--html", "same"]]:
            self.furlough("simulate", "m.toml", "--customers", "1e12", *flags, exits=2)
        self.assertEqual(self.read("m.toml"), MODEL)

    def test_a_full_disk_and_a_closed_pipe_are_failures(self):
        reading, writing = os.pipe()
        os.close(reading)
        with open("/dev/full", "w") as full, open(writing, "w") as closed:
            for sink in (full, closed):
                self.assertIn("standard output", self.furlough("solve", "m.toml", stdout=sink, exits=2).stderr)


class Terminal(ProgramTest):
    def open_terminal(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        return ours, theirs

    def test_an_output_never_replaces_a_data_file(self):
        data = "1\n2\n4\n"
        self.write("in/gaps.csv", data)
        self.write("in/work.csv", data)
        self.write("in/m.toml", '[arrivals]\ntrace = { file = "gaps.csv", values = "gaps" }\n'
                                '[service]\nduration = { dist = "empirical", file = "work.csv" }\n')
        (self.folder / "link.csv").symlink_to("in/work.csv")
        for flag in ["--output", "--html"]:
            for name in ["in/gaps.csv", "in/work.csv", "link.csv"]:
                self.assertIn("would replace the input", self.furlough("explain", "in", flag, name, exits=2).stderr)
                self.assertEqual(self.read(name), data)

    def test_a_transient_run_speaks_of_paths(self):
        text = self.furlough("simulate", "m.toml", "--metric", "in_system.mean@2", "--replications", "50").stdout
        self.assertIn("50 paths", text)
        self.assertNotIn("warm-up", text)

    def test_a_long_label_in_a_wide_table_takes_its_own_line(self):
        label = "the mean wait as it is printed in the second table of a paper with a long name"
        self.write("c.toml", self.read("m.toml") + f'[[claim]]\nlabel = "{label}"\nmetric = "wait.mean"\n'
                                                   'formula = "4"\nexpect = "refuted"\n')
        lines = self.furlough("validate", "c.toml", "--tolerance", "50%").stdout.splitlines()
        self.assertLessEqual(len(lines[lines.index("  " + label) + 1]), 120)

    def test_colour_needs_a_terminal_and_no_NO_COLOR(self):
        self.assertNotIn("\x1b", self.furlough("solve", "m.toml").stdout)
        for setting, coloured in [("", True), ("1", False)]:
            ours, theirs = self.open_terminal()
            self.furlough("solve", "m.toml", stdout=theirs, env={**os.environ, "TERM": "xterm", "NO_COLOR": setting})
            self.assertEqual(b"\x1b[" in os.read(ours, 9999), coloured)

    def test_a_long_run_shows_progress_and_ctrl_c_prints_what_is_done(self):
        ours, theirs = self.open_terminal()
        with subprocess.Popen([PROGRAM, "simulate", "m.toml", "--replications", "1e5", "--customers", "1e5", "--format", "json",
                               "--max-seconds", "60"], cwd=self.folder, stdout=subprocess.PIPE, stderr=theirs,
                              env={**os.environ, "TERM": "xterm"}) as running:
            signal.alarm(90)
            seen = b""
            while len(re.findall(rb"\d+%  \S+ \w+ left", seen)) < 3:
                seen += os.read(ours, 999)
            running.send_signal(signal.SIGINT)
            point, = json.load(running.stdout)["results"]
            signal.alarm(0)
        self.assertEqual(running.returncode, 3)
        self.assertLess(point["run"]["replications"], 1e5)
        self.assertAlmostEqual(point["metrics"]["wait.mean"]["estimate"], 3, delta=0.3)


if __name__ == "__main__":
    unittest.main()
