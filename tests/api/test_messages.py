"""A message for a Python caller names keywords, and never the flags of the command line."""

import ast
import re
from pathlib import Path

from public_surface import pinned

from sojourn.foundation.errors import naming_flags, option

ROOT = Path(__file__).parents[2]
FOLDERS = (
    "bench",
    "engine",
    "eventlists",
    "experiments",
    "foundation",
    "models",
    "reports",
    "theory",
    "traces",
)
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for folder in FOLDERS
    for path in (ROOT / folder).rglob("*.py")
    if "suites" not in path.parts
}
FLAGS = {line.split()[1] for line in pinned("flag")}
# The first spells the flags, and the second writes a command for the reader to copy.
EXEMPT = {"foundation/errors.py", "reports/page/recipe.py"}


def is_call_of(node, name):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == name


def flags_in(node):
    """The flags in all strings that a Python caller might be shown."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):  # a docstring
        return
    if is_call_of(node, "for_caller"):
        yield from flags_in(
            next((each.value for each in node.keywords if each.arg == "python"), None) or node.args[0]
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield from (f"{node.lineno} {each}" for each in re.findall(r"--[a-z-]+", node.value) if each in FLAGS)
    else:
        for child in ast.iter_child_nodes(node):
            yield from flags_in(child)


def test_no_flag_is_written_by_hand():
    found = [
        f"{name}:{each}" for name, tree in SOURCES.items() if name not in EXEMPT for each in flags_in(tree)
    ]
    assert found == [], "Write these with option() or for_caller() from foundation/errors.py."


def calls_at_import(node):
    if is_call_of(node, "option") or is_call_of(node, "for_caller"):
        yield node.lineno
    elif not isinstance(node, ast.FunctionDef | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from calls_at_import(child)


def test_no_option_is_spelled_before_its_reader_is_known():
    assert [f"{path}:{line}" for path, tree in SOURCES.items() for line in calls_at_import(tree)] == []


def test_every_option_that_is_named_exists():
    with naming_flags():
        spelled = {
            option(node.args[0].value)
            for tree in SOURCES.values()
            for node in ast.walk(tree)
            if is_call_of(node, "option") and isinstance(node.args[0], ast.Constant)
        }
    assert spelled and spelled - FLAGS == set()
