"""Opens the HTML pages in Chromium, wide and narrow. Skipped where chromium is not on the PATH."""
import html
import json
import os
import re
import shutil
import subprocess
import unittest

from program import MODEL, QUICK, ProgramTest

CHROMIUM = shutil.which("chromium")
HOSTILE = '</title><script>document.title=1</script><img src="x.png"> & <b id="planted">'

# The pages forbid scripts, so a page around them does the measuring.
MEASURE = """<pre id="found"></pre><script>
onload = () => found.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, root = page.documentElement;
  return {
    name: frame.name,
    overflow: root.scrollWidth - root.clientWidth,
    text: page.body.textContent,
    foreign: page.querySelectorAll("script, link, [src], #planted").length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").map(entry => entry.name),
  };
}));
</script>"""


@unittest.skipUnless(CHROMIUM, "chromium is not on the PATH")
class Browser(ProgramTest):
    def open_in_chromium(self, name):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                 "--allow-file-access-from-files", f"--user-data-dir={self.folder / 'profile'}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        return subprocess.run([CHROMIUM, *flags, "--dump-dom", (self.folder / name).as_uri()], capture_output=True,
                              encoding="utf-8", timeout=120, check=True).stdout

    def test_pages_fit_the_window_load_nothing_and_keep_titles_as_text(self):
        self.write("m.toml", f"title = '{HOSTILE}'\n{MODEL}[sweep]\nlambda = [0.2, 0.4, 0.6]\n")
        frames = []
        for command, flags in [("explain", []), ("solve", []), ("simulate", QUICK[:4]), ("validate", QUICK)]:
            self.furlough(command, "m.toml", *flags, "--html", f"{command}.html")
            frames += [f'<iframe name="{command} at {width}" src="{command}.html" width="{width}"></iframe>'
                       for width in (360, 1280)]
        self.write("frames.html", "<!doctype html>" + "".join(frames) + MEASURE)
        found = re.search(r'<pre id="found">(.*?)</pre>', self.open_in_chromium("frames.html"), re.S)
        pages = json.loads(html.unescape(found[1]))
        self.assertEqual(len(pages), len(frames))
        for page in pages:
            with self.subTest(page["name"]):
                self.assertEqual(page["overflow"], 0)
                self.assertEqual(page["requests"], [])
                self.assertEqual(page["foreign"], 0)
                self.assertIn(HOSTILE, page["text"])


if __name__ == "__main__":
    unittest.main()
