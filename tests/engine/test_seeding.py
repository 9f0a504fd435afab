import random

import numpy as np

from sojourn.engine.seeding import SEED_LIMIT, first_states
from sojourn.engine.streams import generator


def test_seeding_many_at_once_gives_the_states_that_numpy_gives():
    chance = random.Random(1)
    seeds = [0, 1, 2**32, SEED_LIMIT - 1, *(chance.getrandbits(bits) for bits in range(1, 129))]
    for name in ("", "arrivals of jobs"):
        generators = [generator(seed, name).bit_generator for seed in seeds]
        found = first_states(seeds, generators[0].seed_seq.spawn_key)
        expected = [each.state["state"]["state"] for each in generators]
        np.testing.assert_array_equal(found.view(np.uint64), expected)
