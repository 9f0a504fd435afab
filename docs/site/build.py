"""Builds the docs site into build/site. With --serve, it then serves the site on this machine.

The pages are the Markdown files of the repository, which also have to read well there. So this script copies
them to a temporary folder, adds what only the site has, and runs Sphinx on that folder. It adds:

- the navigation, in the order of the table under "Docs" in README.md;
- the reference for Python and for the commands (see reference.py);
- a page for each source file or folder that a page links to;
- a live stepper wherever a page has a comment like `<!-- live: sojourn step sample:four-jobs -->`.

Any warning, such as a broken link or a page that is not in the navigation, fails the build.
"""

import argparse
import contextlib
import functools
import http.server
import itertools
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from reference import reference_pages
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CODE_BLOCK = re.compile(r"^( *)```.*?^\1```$", re.MULTILINE | re.DOTALL)
LINK_TARGET = re.compile(r"(?<=\]\()(?!https?:|#)[^)\s#]+")
LIVE_STEPPER = re.compile(r"<!-- live: (sojourn step .*?) -->")
TITLED_CODE = re.compile(r'^( *)```(\w+) title="([^"]+)"$', re.MULTILINE)
LEXERS = {".py": "python", ".toml": "toml", ".cpp": "cpp", ".json": "json"}


class Sources:
    """The folder that Sphinx reads. It has the layout of the repository, so relative links stay right."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.stepper_numbers = itertools.count(1)

    def fill(self) -> None:
        shutil.copytree(ROOT / "docs" / "images", self.folder / "docs" / "images")
        for page in sorted((ROOT / "docs").rglob("*.md")):
            self.write(page.relative_to(ROOT).as_posix(), self.converted(page))
        reference = reference_pages(ROOT / "tests" / "api" / "public.txt")
        for name, text in reference.items():
            self.write(name, text)

        readme = self.converted(ROOT / "README.md")
        manual = re.findall(
            r"^\| \[(.*?)\]\((docs/.*?\.md)\)", readme.partition("\n## Docs")[2], re.MULTILINE
        )
        navigation = toctree("Manual", [f"{title} <{page}>" for title, page in manual])
        self.write("index.md", readme + navigation + toctree("Reference", list(reference)))

    def write(self, name: str, text: str) -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

    def converted(self, page: Path) -> str:
        """Return a page's text as the site needs it."""
        text = page.read_text(encoding="utf-8")
        code_spans = [block.span() for block in CODE_BLOCK.finditer(text)]

        def link(target: re.Match[str]) -> str:
            is_in_code = any(start <= target.start() < end for start, end in code_spans)
            return target[0] if is_in_code else self.link_from(page, target[0])

        text = LINK_TARGET.sub(link, text)
        text = TITLED_CODE.sub(r"\1```{code-block} \2\n\1:caption: \3", text)
        return LIVE_STEPPER.sub(lambda comment: self.stepper(page, comment[1]), text)

    def link_from(self, page: Path, link: str) -> str:
        target = (page.parent / link).resolve()
        if target == ROOT / "README.md":
            return "/index.md"
        if target.is_relative_to(ROOT / "docs") and target.suffix not in ("", *LEXERS):
            return link
        return self.source_page(target) if target.exists() else link  # Sphinx reports a broken link.

    def source_page(self, path: Path) -> str:
        """Write a page that shows a file or lists a folder, and return the link to that page."""
        name = path.relative_to(ROOT).as_posix()
        if path.is_dir():
            files = [each for each in sorted(path.iterdir()) if each.suffix in LEXERS]
            body = "\n".join(f"- [`{each.name}`]({self.source_page(each)})" for each in files)
        else:
            language = LEXERS.get(path.suffix, "text")
            body = f"`````{language}\n{path.read_text(encoding='utf-8')}\n`````"
        self.write(f"source/{name}.md", f"---\norphan: true\nnosearch: true\n---\n# `{name}`\n\n{body}\n")
        return f"/source/{name}.md"

    def stepper(self, page: Path, command: str) -> str:
        """Run a `sojourn step` command, and return the HTML that shows its page."""
        name = f"steppers/{next(self.stepper_numbers)}.html"
        file = self.folder / "extra" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        arguments = [sys.executable, "-m", *shlex.split(command), "--html", str(file)]
        subprocess.run(arguments, cwd=ROOT, check=True, capture_output=True)
        address = Path(os.path.relpath(ROOT / name, page.parent)).as_posix()
        return (
            f'<div class="stepper"><iframe title="The stepper" src="{address}"></iframe>\n'
            "<p>This stepper is live: click it, then press the arrow keys. "
            f'Or <a href="{address}">open it in the whole window</a>.</p></div>'
        )


def toctree(caption: str, entries: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```", ""])


def build(site: Path) -> int:
    """Build the site into a folder, and return the exit status of Sphinx."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        Sources(sources).fill()
        options = [
            "--quiet",
            "--fail-on-warning",
            "--conf-dir",
            str(HERE),
            "--doctree-dir",
            f"{scratch}/trees",
        ]
        return build_main(
            [*options, "--define", f"html_extra_path={sources / 'extra'}", str(sources), str(site)]
        )


def serve(site: Path, port: int) -> None:
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", port), handler) as server:
        print(f"The docs are at http://127.0.0.1:{server.server_port}/. Press Ctrl-C to stop.", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the docs site into build/site.")
    parser.add_argument("--serve", action="store_true", help="serve the site when it is built")
    parser.add_argument("--port", type=int, default=8000, help="the port to serve on; 0 picks a free one")
    options = parser.parse_args()
    site = ROOT / "build" / "site"
    shutil.rmtree(site, ignore_errors=True)
    if status := build(site):
        sys.exit(status)
    print(f"Built {site / 'index.html'}")
    if options.serve:
        serve(site, options.port)


if __name__ == "__main__":
    main()
