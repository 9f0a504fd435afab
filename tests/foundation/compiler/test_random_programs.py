"""A quick sample of random programs. tests/support/random_programs.py says how to try many more."""

import collections

import pytest
from random_programs import differences


@pytest.mark.parametrize("seed", range(2))
def test_random_programs_do_the_same_on_both_engines(seed, tmp_path):
    ends = collections.Counter()
    assert differences(seed, tmp_path, tally=ends) == []
    # The comparison says little unless many calls run to their end, and others raise.
    assert ends["returned"] > ends.total() / 4 and len(ends) >= 5
