"""The value of the key `skills`: a table such as {"english": 3, "english+french": 2}.

Each entry is a group of servers. It names the classes that they serve, and gives the number of servers.
"""

import re
from typing import Any

from ....foundation.errors import SojournError, quoted
from ..parsing import limits
from ..parsing.values import refuse, shown, structured, whole
from . import converters

Skills = tuple[tuple[str, int], ...]

EVERY_CLASS = "*"


def read_skills(value: Any) -> Skills:
    table = structured(value)
    if table in ([], {}):
        return ()
    if not isinstance(table, dict):
        raise SojournError(
            f'give the number of servers for each set of classes, as in "a:2,a+b:1", not {shown(value)}.'
        )
    groups = tuple(
        (converters.name(group), whole(count, f"the number of servers for {quoted(group)}", least=0))
        for group, count in table.items()
    )
    total = sum(count for _, count in groups)
    refuse(not 1 <= total <= limits.SERVERS, f"there must be 1 to {limits.SERVERS:,} servers in all.")
    return groups


def classes_in(group: str) -> list[str]:
    """The names in "a+b". A name may itself end in plus signs, as "65+" does."""
    return [name.strip() for name in re.split(r"\+(?=[^+])", group)]


def serves(group: str, source: str) -> bool:
    return group == EVERY_CLASS or source in classes_in(group)
