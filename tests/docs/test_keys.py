"""The reference of keys has every key, distribution, arrival process and discipline."""

import re
from pathlib import Path

import pytest

from sojourn import Source, Station
from sojourn.models.description.distributions.forms import KINDS
from sojourn.models.description.parts.disciplines import DISCIPLINES

REFERENCE = (Path(__file__).resolve().parents[2] / "docs" / "keys.md").read_text(encoding="utf-8")


def names_in_table(heading):
    """The names that begin a piece of code in the first column of the table with this heading."""
    table = re.search(rf"(?m)^\| {heading} \|.*\n(\|.*\n)+", REFERENCE)[0]
    first_column = " ".join(row.split("|")[1] for row in table.splitlines())
    return {re.match(r"[\w-]*", code)[0] for code in re.findall(r"`([^`]+)`", first_column)}


@pytest.mark.parametrize(("heading", "part"), [("source key", Source), ("station key", Station)])
def test_the_table_has_every_key_and_no_other(heading, part):
    assert names_in_table(heading) == set(part.KEYS)


def test_the_tables_have_every_distribution_and_arrival_process():
    assert {kind.name for kind in KINDS} <= names_in_table("distribution") | names_in_table("process")


def test_the_table_has_every_discipline():
    assert set(DISCIPLINES) <= names_in_table("discipline")
