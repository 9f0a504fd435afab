"""The reference pages of the docs site, generated from the source.

The Python reference shows the names and members that tests/api/public.txt promises. The command reference
shows the commands and flags that `sojourn --help` knows.
"""

import contextlib
import inspect
import pkgutil
import re
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from sojourn.cli.main import app

# The Python reference has a page for each of these. A name goes on the page of the folder that defines it.
PAGES = {
    "Describing a model": ["models"],
    "Running experiments": ["experiments"],
    "Reading traces": ["traces"],
    "Exact results": ["theory"],
    "Charts, reports and steps": ["reports"],
    "Your own simulation": ["engine", "foundation"],
    "Event lists and benchmarks": ["eventlists", "bench"],
}
# These are looked for on another page than that of their folder.
ELSEWHERE = {"Result": "experiments", "Metric": "experiments", "lindley": "experiments"}


def reference_pages(promised: Path) -> dict[str, str]:
    """Return the text of each page by its file name, in the order of the navigation."""
    entries = defaultdict(list)
    for folder, entry in python_entries(promised.read_text(encoding="utf-8")):
        entries[folder].append(entry)
    pages = {"reference/commands.rst": commands_page()}
    for title, folders in PAGES.items():
        parts = [heading(title, "="), *(entry for folder in folders for entry in entries.pop(folder, []))]
        pages[f"reference/{folders[0]}.rst"] = "\n\n".join(parts)
    if entries:
        raise SystemExit(f"Add the folder {', '.join(entries)} to PAGES in docs/site/reference.py.")
    return pages


def heading(title: str, underline: str) -> str:
    return f"{title}\n{underline * len(title)}"


def python_entries(promised: str) -> Iterator[tuple[str, str]]:
    """Yield the folder and the autodoc directive of each function, then of each class."""
    members = defaultdict(list)
    for kind, member in re.findall(r"^member (\w+)\.(\w+)", promised, re.MULTILINE):
        members[kind].append(member)
    public = {
        path: pkgutil.resolve_name(path) for path in re.findall(r"^name ([\w.]+)", promised, re.MULTILINE)
    }
    exported = {path.rpartition(".")[2] for path in public}
    # Some classes are only returned by a function, and have no public path.
    returned = [find_class(kind, names) for kind, names in members.items() if kind not in exported]
    values = [*public.items(), *((f"{each.__module__}.{each.__name__}", each) for each in returned)]

    for path, value in sorted(values, key=lambda pair: inspect.isclass(pair[1])):
        module, _, name = path.rpartition(".")
        folder = ELSEWHERE.get(name, value.__module__.split(".")[1])
        if not inspect.isclass(value):
            yield folder, f".. autofunction:: {path}"
            continue
        # Plain attributes are described in the docstring of their class.
        listed = ", ".join(member for member in members[name] if has_own_docstring(value, member))
        lines = [f".. autoclass:: {path}"]
        if path not in public:
            lines = [f".. currentmodule:: {module}", "", f".. autoclass:: {name}()"]
        if listed:
            lines += [f"   :members: {listed}", "   :inherited-members:", "   :undoc-members:"]
        yield folder, "\n".join(lines)


def has_own_docstring(kind: type, member: str) -> bool:
    value = inspect.getattr_static(kind, member, None)
    is_slot = inspect.ismemberdescriptor(value) or member in getattr(kind, "_fields", ())
    return hasattr(value, "__get__") and not is_slot


def find_class(name: str, members: list[str]) -> type:
    """Find the class of this name. If there are several, take the one that has most of these members."""
    # In an editable install the folders are not on `sojourn.__path__`, so each is searched by its name.
    folders = [import_module(f"sojourn.{folder}") for each in PAGES.values() for folder in each]
    modules = [each for top in folders for each in pkgutil.walk_packages(top.__path__, f"{top.__name__}.")]
    loaded = [import_module(each.name) for each in modules if "suites" not in each.name]
    found = [vars(module)[name] for module in loaded if inspect.isclass(vars(module).get(name))]
    return max(found, key=lambda kind: len({*dir(kind), *inspect.get_annotations(kind)} & set(members)))


def commands_page() -> str:
    group: Any = app
    parts = [heading("Commands", "="), escaped(group.help), "``sojourn COMMAND --help`` prints the same."]
    for name, command in group.commands.items():
        context = command.context_class(command, info_name=name)
        usage = " ".join(["sojourn", name, *command.collect_usage_pieces(context)])
        parts += [heading(f"sojourn {name}", "-"), escaped(command.help), literal(usage, "text")]
        parts.append(literal(command.epilog.replace("\b\n", ""), "text"))
        command.format_options(context, HelpAsTables(parts))
    return "\n\n".join(parts)


class HelpAsTables:
    """Takes the place of Click's help formatter, and adds each section of the help to `parts`."""

    def __init__(self, parts: list[str]) -> None:
        self.parts = parts

    @contextlib.contextmanager
    def section(self, title: str) -> Iterator[None]:
        self.parts.append(f".. rubric:: {title}")
        yield

    def write_text(self, text: str) -> None:
        self.parts.append(escaped(text))

    def write_dl(self, rows: list[tuple[str, str]]) -> None:
        lines = [".. list-table::", "   :width: 100%", "   :widths: 35 65", ""]
        for flag, meaning in rows:
            lines += [f"   * - ``{flag}``", f"     - {escaped(meaning)}"]
        self.parts.append("\n".join(lines))


def literal(text: str, language: str) -> str:
    return "\n".join([f".. code-block:: {language}", "", *(f"   {line}" for line in text.splitlines())])


def escaped(text: str) -> str:
    """Put help text on one line, and keep its characters from being read as markup."""
    return re.sub(r"[\\*|_-]", r"\\\g<0>", " ".join(text.split()))
