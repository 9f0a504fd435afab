"""The distributions of the wait and the response time in M/G/1 under FIFO.

By the Pollaczek-Khinchine formula, a wait is the sum of n residual service times with probability (1 - ρ)
ρ^n. If the distribution of service times has corners or jumps, the terms n = 0 and n = 1 have them too, and
would spoil a numerical inversion. So those two terms are computed directly, and only the smooth rest is
inverted.
"""

import numpy as np

from ..distributions.base import Discrete, TimeDistribution
from ..numerics.calculus import ComplexArray
from ..numerics.inversion import invert
from ..numerics.work_limit import count_work

NO_TIME = Discrete([0.0], [1.0])


def fifo_survival(
    rate: float, service: TimeDistribution, time: float, own: TimeDistribution = NO_TIME
) -> float:
    """Return P(wait + own > time). If `own` is the job's service time, that sum is its response time."""
    load = rate * service.mean
    if time == 0:
        return load + (1 - load) * float(own.survival(0.0)) if own is NO_TIME or len(own.atoms[0]) else 1.0
    values, probabilities = own.atoms
    on_atoms = float(probabilities.sum())
    # The probabilities of the terms n = 0 and n = 1, if they are taken out.
    no_wait, one_residual = (0.0, 0.0) if service.is_smooth else (1 - load, (1 - load) * load)
    known = 0.0
    if no_wait:
        residual_ended = service.capped_moment(1, np.maximum(time - values, 0)) / service.mean
        known = no_wait * float(own.survival(time)) + one_residual * float(
            probabilities @ (1 - residual_ended)
        )
    atoms = Discrete(values, probabilities) if 0 < on_atoms < 1 - 1e-12 else own

    def rest(s: ComplexArray) -> ComplexArray:
        count_work(2e-4 + 3e-7 * len(s), "the percentiles")
        remainder = service.transform_remainder(s)
        unfinished = remainder / (s * service.mean)  # 1 - the transform of a residual service time
        # The transform follows from its remainder, which saves half the work. That is accurate only while s
        # is not too large.
        is_known = own is service and abs(s[-1]) * own.mean < 1e4
        own_transform = 1 - s * own.mean + remainder if is_known else own.transform(s)
        taken_out = no_wait * own_transform
        if on_atoms:
            atoms_transform = own_transform if atoms is own else on_atoms * atoms.transform(s)
            taken_out += one_residual * (1 - unfinished) * atoms_transform
        whole = (1 - load) / (1 - load + load * unfinished) * own_transform
        return (1 - no_wait - one_residual * on_atoms - (whole - taken_out)) / s

    return min(1.0, max(0.0, known + invert(rest, time)))
