import threading

import numpy as np

from sojourn.foundation.compiler.memory.prefaulting import MIN_BYTES, prefault


def test_what_is_written_before_or_meanwhile_stays():
    before, count = set(threading.enumerate()), MIN_BYTES // 2
    array = np.zeros(count + 1, dtype=np.int64)[1:]
    array[:1000] = np.arange(1000)
    prefault(array)
    array[1000:] = np.arange(1000, count)
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert np.array_equal(array, np.arange(count))
