"""The error that every refusal derives from, and help with wording one."""

import difflib
from collections.abc import Iterable


class SojournError(Exception):
    """Something that the user can mend. The message names the cause, the place and the fix."""


def printable(text: object) -> str:
    """Users' text with its control characters spelled out, so that a terminal cannot act on them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(text))


def quoted(text: object, limit: int = 60) -> str:
    """Users' text as it appears inside a message: quoted, printable and short."""
    text = str(text)
    return f"'{printable(text[:limit])}{'...' if len(text) > limit else ''}'"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> SojournError:
    """The error for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), names, n=1)
    hint = f" Did you mean {quoted(nearest[0])}?" if nearest else ""
    choices = ", ".join(printable(each) for each in names[:30]) + (", ..." if len(names) > 30 else "")
    return SojournError(f"Unknown {kind} {quoted(name)}.{hint} Choose from: {choices}.")
