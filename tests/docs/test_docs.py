"""The examples in the docs run, and their links lead somewhere.

A page runs from top to bottom in an empty folder, as it would for a user without a clone. A `python` block is
executed; a line of an `sh` block is run if it starts with `sojourn`; a block with a title is saved under it.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?\n(.*?)^\1```$', re.MULTILINE | re.DOTALL)
# The commands of a page share its process, because starting Python would take longer than most of them.
RUN_COMMAND = """
import importlib
import pathlib

def _run_command(arguments):
    from sojourn.cli.main import main

    try:
        main(arguments)
    except SystemExit as stopped:
        assert not stopped.code, arguments
    importlib.invalidate_caches()  # The command may have written a file that the page imports.
"""
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    for indent, language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        yield language, title, re.sub(f"(?m)^{indent}", "", text)


def commands(text):
    for line in text.replace("\\\n", " ").splitlines():
        if line.startswith("sojourn "):
            yield shlex.split(line, comments=True)[1:]


def script_for(page):
    """One program for the page, so that its Python blocks share their names and nothing leaks out."""
    lines = [RUN_COMMAND]
    for number, (language, title, text) in enumerate(blocks(page), 1):
        if title:
            lines.append(f"pathlib.Path({title!r}).write_text({text!r}, encoding='utf-8')")
        elif language == "python":
            lines.append(f"exec(compile({text!r}, '{page.name}, block {number}', 'exec'))")
        elif language == "sh":
            lines += map("_run_command({!r})".format, commands(text))
    return lines


@pytest.mark.parametrize("page", [page for page in PAGES if len(script_for(page)) > 1], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "page.py").write_text("\n".join(script_for(page)), encoding="utf-8")
    monkeypatch.setenv("MPLBACKEND", "agg")
    done = subprocess.run(
        [sys.executable, "page.py"],
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode == 0, done.stderr


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
