"""Model files: TOML with a table for each source and each station."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from ...foundation.errors import SojournError, for_caller, printable, quoted
from ...foundation.examples import path_of
from ...foundation.files import WIDE_ENCODINGS
from ...foundation.own_code import FILE_AND_CLASS
from .model import FORMAT, Model, Source, Station
from .network_checks import check_count
from .parsing import limits
from .parsing.values import at, named, refuse, shown, spelling, whole
from .parts import converters
from .parts.keys import KEYS

Part = TypeVar("Part", Source, Station)

# The TOML reader needs time and memory that grow with the square of the number of dots in a key.
DEEP_KEY = re.compile(r"""(?:\.[ \t]*(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')[ \t]*){32}""")


def load_model(path: str | os.PathLike[str], *, for_trace: bool = False) -> Model:
    """Read a model from a TOML file, and check it. docs/models.md describes the format.

    Args:
        path: The path of the file, or the name of an installed example, such as "example:clinic".
        for_trace: Leaves out the sources' arrivals, because a trace will bring the jobs. A station then needs
            no `service`: without one, it uses the trace's sizes.

    Returns:
        The model.

    Raises:
        SojournError: If the file cannot be read or the model is not valid. The message names the place.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("shop.toml").write_text('''
        ... [sources.customers]
        ... arrivals = "exp(rate=2)"
        ... [stations.till]
        ... service = "exp(mean=0.4)"
        ... ''')
        >>> sojourn.load_model("shop.toml").stations[0].name
        'till'
    """
    refuse(not isinstance(path, str | os.PathLike), f"Expected the path of a model file, not {shown(path)}.")
    location = path_of(path, ".toml")
    with at(printable(os.fspath(path))[-200:]):
        try:
            with open(location, "rb") as file:
                content = file.read(limits.FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            raise SojournError(f"cannot read the model file: {getattr(error, 'strerror', error)}.") from None
        refuse(
            len(content) > limits.FILE_BYTES, f"a model file may have at most {limits.FILE_BYTES:,} bytes."
        )
        return model_from_dict(_document(_decoded(content)), for_trace)


def _decoded(content: bytes) -> str:
    encoding = next((name for mark, name in WIDE_ENCODINGS.items() if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:  # UTF-16 without a byte order mark
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return re.sub(r"\r+\n?", "\n", content.decode(encoding)).rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise SojournError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def _document(text: str) -> dict[str, Any]:
    too_deep = f"keys and brackets may be nested at most {limits.NESTING} deep."
    refuse(DEEP_KEY.search(text), too_deep)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise SojournError(too_deep) from None
    except ValueError as error:
        raise SojournError(f"not valid TOML: {printable(error)[:200]}.{_advice(text, str(error))}") from None


def _advice(text: str, complaint: str) -> str:
    place = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    advice = f" The line reads {quoted(line.strip())}."
    if set(line) & set("\u201c\u201d\u2018\u2019"):
        return advice + " Use straight quotes."
    if "\N{NO-BREAK SPACE}" in line:
        return advice + " It holds a no-break space: type an ordinary one."
    if re.search(r"=\s*([^\W\d]|[\d.]+\s*/)", line[:200]) and '"' not in line:
        return advice + ' Put names, fractions and distributions in quotes, as in "exp(mean=2)".'
    return advice


def model_from_dict(document: Mapping[str, Any], for_trace: bool = False) -> Model:
    """Make a model from the contents of a model file, or from the result of `Model.to_dict`."""
    refuse(
        not isinstance(document, Mapping),
        f"A model is a table of sources and stations, not {shown(document)}.",
    )
    for key, version in document.items():  # first, since a newer format may have keys that this one lacks
        if spelling(key) == "format" and whole(version, "format") > FORMAT:
            raise SojournError(
                f"it has format {version}, and this Sojourn reads up to {FORMAT}. Upgrade Sojourn."
            )
    _check_nesting(document, limits.NESTING)
    tables = named(
        document.items(), "table", ("sources", "stations", "format"), source="sources", station="stations"
    )
    sources = _parts(Source, tables.get("sources"))
    if for_trace:
        sources = tuple(each.changed(arrivals=None, population=None, batch=None) for each in sources)
    return Model(sources=sources, stations=_parts(Station, tables.get("stations")))


def _check_nesting(value: Any, depth_left: int) -> None:
    if isinstance(value, Mapping | list):
        refuse(depth_left == 0, f"keys and brackets may be nested at most {limits.NESTING} deep.")
        for inner in value.values() if isinstance(value, Mapping) else value:
            _check_nesting(inner, depth_left - 1)


def _parts(kind: type[Part], tables: Any) -> tuple[Part, ...]:
    word = kind.__name__.lower()
    layout = f"Start each {word} with a line such as [{word}s.NAME]."
    refuse(not tables or not isinstance(tables, Mapping), f"found no {word}s. {layout}")
    check_count(len(tables), word)
    parts = []
    for name, table in tables.items():
        refuse(not isinstance(table, Mapping), f"{quoted(name)} stands outside any {word}. {layout}")
        with at(f"{kind.__name__} {quoted(converters.name(name))}"):
            for key in map(spelling, table):
                if key in KEYS and key not in kind.KEYS:
                    owner = "station" if kind is Source else "source"
                    raise SojournError(f"{quoted(key)} is a key of a {owner}. Move it there.")
            keys = named(table.items(), "key", kind.KEYS)
            for key in ("discipline", "routing"):
                if type(value := keys.get(key)) is str and FILE_AND_CLASS.fullmatch(value.strip()):
                    raise SojournError(
                        f"opening a model file never runs code, so it cannot name {quoted(value)}. Give that "
                        + for_caller(
                            python=f"to with_keys, as {quoted(f'{name}.{key}')}.",
                            command_line=f"with --set {printable(f'{name}.{key}={value}')}.",
                        )
                    )
        parts.append(kind(name, **keys))
    return tuple(parts)
