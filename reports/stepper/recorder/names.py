"""What the stepper calls the jobs and the classes of one of Sojourn's own models."""

from __future__ import annotations

from string import ascii_lowercase

import numpy as np
from numpy.typing import NDArray

from ....foundation.errors import printable
from ....models.description.model import Model
from ....models.network.jobs import Job
from .records import Label, PartName


class Names:
    def __init__(self, model: Model, rows: NDArray[np.int64] | None) -> None:
        """`rows` gives each job's row in its trace, if the rows are not in the order of arrival."""
        self.rows = rows
        # By the index of the class. If there is only one class, its name is not shown.
        self.classes = [printable(each.name) for each in model.sources] if len(model.sources) > 1 else [""]

    def number(self, in_order_of_arrival: int) -> int:
        return in_order_of_arrival if self.rows is None else int(self.rows[in_order_of_arrival - 1])

    def label(self, job: Job) -> Label:
        """The parts of job 3 are 3a and 3b, and those of 3a are 3aa and 3ab."""
        if job.join is None:
            return self.number(job.number)
        whole = self.label(job.join.job)
        name = PartName(f"{whole}{ascii_lowercase[job.part] if job.part < 26 else f'({job.part + 1})'}")
        name.whole = whole
        return name
