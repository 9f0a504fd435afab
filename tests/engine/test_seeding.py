import random

import numpy as np

from sojourn.engine.seeding import SEED_LIMIT, first_states
from sojourn.engine.streams import generator


def test_seeding_many_at_once_gives_the_states_that_numpy_gives():
    chance = random.Random(1)
    seeds = [0, 1, 2**32, SEED_LIMIT - 1, *(chance.getrandbits(bits) for bits in range(1, 129))]
    generators = [[generator(seed, name).bit_generator for name in ("", "sizes of jobs")] for seed in seeds]
    found = first_states(seeds, [each.seed_seq.spawn_key for each in generators[0]])
    expected = [[each.state["state"]["state"] for each in row] for row in generators]
    np.testing.assert_array_equal(found.view(np.uint64), expected)
