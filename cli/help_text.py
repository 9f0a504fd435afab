"""A command's help, with its flags under headings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..models.description.parts.keys import KEYS
from ..models.description.parts.part import ORDER_OF_SERVICE, WHAT_JOBS_DO, WHAT_SERVERS_DO, WHAT_TO_MEASURE

# The commands in EXPLAINED_BY explain the flags under these headings. The other commands only name them.
RARER = (ORDER_OF_SERVICE, WHAT_JOBS_DO, WHAT_SERVERS_DO)


def _keys_under(heading: str) -> str:
    return " ".join(name.replace("_", "-") for name, key in KEYS.items() if key.heading == heading)


# A flag that is under none of these headings is listed first, under "Options".
HEADINGS = {
    "The system": "model arrivals arrival-rate service service-rate servers capacity population discipline "
    "growth load-factor shuffle abandoned set",
    WHAT_TO_MEASURE: f"{_keys_under(WHAT_TO_MEASURE)} by cycle",
    "Run length and random numbers": "events jobs until seed warmup replications precision max-jobs",
    "Sweeps": "vary metric plot",
    "Output": "all json out report html csv markdown record-events",
    "Reading a trace": "column time-unit duration-unit date-order timezone decimal separator encoding sheet "
    "skip-bad-rows",
    **{heading: _keys_under(heading) for heading in RARER},
    "Other": "engine event-list beside workers scheduler help",
}
EXPLAINED_BY = ("run", "replay")
FEW_FLAGS = 15  # A command with no more flags than this gets no headings.
_UNDER_A_HEADING = {f"--{name}" for names in HEADINGS.values() for name in names.split()}


def write_flags(name: str, context: Any, formatter: Any) -> None:
    """Write the arguments and flags of the command `name`. `context` and `formatter` come from Click."""
    parameters = context.command.get_params(context)
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    flags = [each for each in parameters if each not in arguments]
    if arguments:
        with formatter.section("Arguments"):
            formatter.write_dl([(each.metavar, each.meaning) for each in arguments])
    only_named = []
    for heading, members in _under_headings(flags):
        if heading in RARER and name not in EXPLAINED_BY:
            only_named += [_long_name(each) for each in members]
        else:
            with formatter.section(heading):
                formatter.write_dl([each.get_help_record(context) for each in members])
    if only_named:
        with formatter.section("More about the system, as in `sojourn run --help`"):
            for start in range(0, len(only_named), 5):
                formatter.write_text("  ".join(only_named[start : start + 5]))


def _long_name(flag: Any) -> str:
    return max(flag.opts, key=len)


def _under_headings(flags: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    if len(flags) <= FEW_FLAGS:
        yield "Options", flags
        return
    if own := [each for each in flags if _long_name(each) not in _UNDER_A_HEADING]:
        yield "Options", own
    by_name = {_long_name(each): each for each in flags}
    for heading, names in HEADINGS.items():
        if members := [by_name[f"--{name}"] for name in names.split() if f"--{name}" in by_name]:
            yield heading, members
