"""Runs README.md and docs/ as a reader would, and checks their links.

    ```toml            a whole model file, which must load. With a first line `# NAME.toml` it is saved under that
                       name, for the page's later commands.
    ```toml fragment   a part of one, which must be valid TOML.
    ```sh              each line is run by bash, and must exit 0, or as a trailing `# exits 3` says.
    ```sh manual       not run: it needs root or a cluster, or takes long.

Each page has a scratch folder of its own, with configs/ and scripts/ linked and `furlough` on the PATH.
To run one page: FURLOUGH_BUILD=build python3 tests/docs/test_docs.py -k commands
"""
import os
import re
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FURLOUGH_BUILD", ROOT / "build")).resolve()
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("configs/**/*.md")])
FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.M | re.S)


def blocks(page):
    """Each fenced block's line number, language and text."""
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        body = re.sub(f"^{found[1]}", "", found[3], flags=re.M)
        yield text.count("\n", 0, found.start()) + 1, found[2].strip(), body


def commands(body):
    """A block's lines, with continued lines and here-documents kept whole."""
    lines = iter(body.replace("\\\n", " ").splitlines())
    for line in lines:
        if here := re.search(r"<<-?\s*['\"]?(\w+)", line):
            for more in lines:
                line += "\n" + more
                if more.strip() == here[1]:
                    break
        if line.strip() and not line.lstrip().startswith("#"):
            yield line


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives the page's headings."""
    headings = re.findall(r"^#+ +(.*)$", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


class Docs(unittest.TestCase):
    def run_line(self, line, folder):
        wanted = re.search(r"#\s*exits (\d+)", line)
        line = re.sub(r"(\./)?\bscripts/run\b|(\./)?\bbuild/(?=furlough)", lambda m: "furlough" * ("run" in m[0]), line)
        done = subprocess.run(["bash", "-o", "pipefail", "-c", line], cwd=folder, capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=900,
                              env={**os.environ, "PATH": f"{BUILD}{os.pathsep}{os.environ['PATH']}"})
        self.assertEqual(done.returncode, int(wanted[1]) if wanted else 0,
                         f"\n$ {line}\n{done.stdout[-1500:]}{done.stderr[-1500:]}")

    def run_block(self, language, body, folder):
        if language == "toml":
            named = re.match(r"# *([\w.-]+\.toml)\b", body)
            name = named[1] if named else "unnamed.toml"
            (folder / name).write_text(body, encoding="utf-8")
            self.run_line(f"furlough explain {name}", folder)
        elif language == "toml fragment":
            tomllib.loads(body)
        elif language == "sh":
            for line in commands(body):
                self.assertNotRegex(line, r"scripts/test\b", "the tests can't run themselves: fence it `sh manual`")
                self.run_line(line, folder)
        else:
            self.assertNotIn(language, ("", "bash", "shell", "console"), "fence it sh, `sh manual` or text")

    def run_page(self, page):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for name in ("configs", "scripts"):
                (folder / name).symlink_to(ROOT / name)
            for line, language, body in blocks(page):
                with self.subTest(f"{page.relative_to(ROOT)}:{line}"):
                    self.run_block(language, body, folder)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            text = re.sub(r"`[^`\n]*`", "code", prose(page))
            for link in re.findall(r"\]\(([^)\s]+)\)", text) + re.findall(r'src="([^"]+)"', text):
                if re.match(r"\w+:", link):
                    continue
                with self.subTest(f"{page.relative_to(ROOT)}: {link}"):
                    path, _, anchor = link.partition("#")
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))


for each in PAGES:
    name = re.sub(r"\W", "_", str(each.relative_to(ROOT).with_suffix("")))
    setattr(Docs, f"test_{name}", lambda self, page=each: self.run_page(page))

if __name__ == "__main__":
    unittest.main()
