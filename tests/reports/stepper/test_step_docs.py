"""What the anatomy page and the tutorial say of the source is true."""

import importlib
import re
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
ANATOMY, TUTORIAL, STEPPER = (
    (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("anatomy", "tutorial", "stepper")
)


def named_parts():
    """A row without a file has that of the row above."""
    file = None
    for row in re.findall(r"(?m)^\|.*`.*\|$", ANATOMY):
        if link := re.search(r"\[(\S+\.py)\]\(\.\./(\S+)\)", row):
            assert link[1] == link[2]
            file = link[1]
        yield from ((file, name) for name in re.findall(r"`([\w.]+)`", row))


def test_the_anatomy_has_all_eleven_components():
    assert re.findall(r"(?m)^\| (\d+) \|.*\.py\) \| `", ANATOMY) == [str(number) for number in range(1, 12)]


@pytest.mark.parametrize(("file", "name"), list(named_parts()))
def test_each_part_of_the_anatomy_is_defined_in_its_file(file, name):
    module = importlib.import_module("sojourn." + file.removesuffix(".py").replace("/", "."))
    owner, _, member = name.partition(".")
    found = getattr(module, owner)
    assert found.__module__ == module.__name__
    assert not member or member in vars(found) or member in found.__annotations__


def text_block(page, beginning):
    (block,) = [each for each in re.findall(r"(?s)```text\n(.*?)```", page) if each.startswith(beginning)]
    return block


def test_the_tutorial_quotes_the_main_loop_as_it_is():
    source = (ROOT / "engine" / "simulation.py").read_text(encoding="utf-8")
    assert textwrap.indent(text_block(TUTORIAL, "for "), " " * 8) in source


@pytest.mark.parametrize("page", [TUTORIAL, STEPPER], ids=["tutorial", "stepper"])
def test_the_table_in_the_docs_is_what_is_printed(command, page):
    assert text_block(page, "#  clock") in command("step", "sample:four-jobs").out
