"""A message names an option as its reader would type it."""

import pytest

from sojourn.foundation.errors import naming_flags, option


@pytest.mark.parametrize(
    ("arguments", "in_python", "on_command_line"),
    [
        (["max_jobs"], "max_jobs=", "--max-jobs"),
        (["jobs", 2e6], "jobs=2000000", "--jobs 2000000"),
        (["engine", "python"], 'engine="python"', "--engine python"),
        (["service", "exp(mean=2)"], 'service="exp(mean=2)"', '--service "exp(mean=2)"'),
        (["skip_bad_rows", True], "skip_bad_rows=True", "--skip-bad-rows"),
        (
            ["columns", {"gap": 1, "id": "--a"}],
            'columns={"gap": 1, "id": "--a"}',
            "--column gap=1 --column id=--a",
        ),
    ],
)
def test_an_option_is_spelled_for_its_reader(arguments, in_python, on_command_line):
    with naming_flags():
        assert option(*arguments) == on_command_line
    assert option(*arguments) == in_python
