"""Starts a compiled run again, with other random numbers. That is a hundred times quicker than building one.

All that differs between two runs of one model is in their streams. So the memory of the run is put back as
it was before the first event, and each stream is made again from the new inputs.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...engine.seeding import SEED_LIMIT, first_state, first_states
from ...engine.simulation import Simulation
from ...engine.streams import Stream
from ...engine.ziggurat import ZigguratStream
from ...foundation.compilable import Compilable
from ...foundation.compiler.memory import Snapshot, has_users_code, native_bytes
from ...models.building.inputs import Inputs
from ...models.building.run_checks import check_run
from ...models.building.run_warnings import warnings_about
from ...models.runs import Run

MAX_SPARE_RUNS = 8
MAX_SPARE_BYTES = 1 << 23
MIN_SEEDS_AT_ONCE = 16  # Fewer are seeded more quickly one by one.
FIRST_MOVES_BETWEEN_PAUSES = 4096
STREAMED_COLUMNS = ("arrivals", "services")  # Two traces may differ in these, and still share a run.

_spare: dict[Hashable, Any] = {}


class Restartable:
    """A compiled object, with a snapshot from before its first event."""

    def __init__(self, root: Compilable) -> None:
        if isinstance(root, Simulation):  # The main loop starts with short steps, in case it is slow.
            root._moves_between_pauses = FIRST_MOVES_BETWEEN_PAUSES
        self.root, self.snapshot = root, Snapshot(root)
        self.spawn_keys: list[Sequence[int]] = []  # of the generators that `expect` seeds
        self._states: dict[int, list[list[int]]] = {}  # by seed

    def expect(self, seeds: Sequence[int]) -> None:
        """Say which seeds will follow, so that the generators can be seeded all at once."""
        if self.spawn_keys and len(seeds) >= MIN_SEEDS_AT_ONCE and max(seeds) < SEED_LIMIT:
            self._states = dict(zip(seeds, first_states(seeds, self.spawn_keys).tolist(), strict=True))

    def states_for(self, seed: int) -> list[list[int]]:
        """The first state of each of those generators."""
        return self._states.pop(seed, None) or [first_state(seed, key) for key in self.spawn_keys]

    def keep_as_spare(self, kind: Hashable) -> None:
        """Keep it after its run has ended, in case another of its kind follows."""
        if native_bytes(self.root) <= MAX_SPARE_BYTES:
            _spare[kind] = self
            for oldest in list(_spare)[:-MAX_SPARE_RUNS]:
                _spare.pop(oldest, None)


class RestartableRun(Restartable):
    """A run of one of our own models. experiments/own/restarting.py has the same for a user's model."""

    def __init__(self, run: Run) -> None:
        super().__init__(run.root)
        self.run, self._attributes, self._warnings = run, dict(vars(run)), warnings_about(run.inputs)
        self._streams = [each for each in self.snapshot.objects if isinstance(each, Stream)]
        self._seeded_at_once = [each for each in self._streams if isinstance(each, ZigguratStream)]
        self._other_streams = [each for each in self._streams if not isinstance(each, ZigguratStream)]
        self.spawn_keys = [each.spawn_key for each in self._seeded_at_once]

    @classmethod
    def of(cls, run: Run) -> RestartableRun | None:
        """The run must not have begun. None if it has a user's code, or a stream that cannot be remade."""
        made = None if has_users_code(run.root) else cls(run)
        return (
            made
            if made and all(hasattr(each, "remake") and not each.block for each in made._streams)
            else None
        )

    def restart(self, inputs: Inputs) -> None:
        """Make the run equal to a new one with these inputs. `kind_of_run` must be the same for them."""
        if inputs.trace is not None:
            check_run(inputs)
            self._warnings = warnings_about(inputs)
        self.snapshot.restore()
        vars(self.run).update(self._attributes, inputs=inputs, warnings=list(self._warnings))
        for generator, state in zip(self._seeded_at_once, self.states_for(inputs.seed), strict=True):
            generator.start_from(state)
            inputs.is_random = True
        for stream in self._other_streams:
            # The compiled fields of a new stream do not depend on the seed. Its other attributes do.
            own = vars(stream)
            new = vars(own["remake"](inputs))
            own.update({name: new[name] for name in own.keys() & new.keys()})


def kind_of_run(inputs: Inputs, *settings: object) -> Hashable:
    """A value that is equal for two runs if they differ only in their streams."""
    columns = tuple(
        (name, None if name in STREAMED_COLUMNS else id(values))
        for name, values in (vars(inputs.trace) if inputs.trace is not None else {}).items()
        if isinstance(values, np.ndarray) or (name == "visits" and values is not None)
    )
    return inputs.model, inputs.ticks, inputs.start_time, columns, settings


def take_spare(kind: Hashable) -> Any:
    """The `Restartable` that was kept for this kind of run, or None."""
    return _spare.pop(kind, None)
