"""Starts a compiled run again, with other random numbers. That is a hundred times quicker than building one.

All that differs between two runs of one model is in their streams. So the memory of the run is put back as
it was before the first event, and each stream is made again from the new inputs.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ...engine.seeding import SEED_LIMIT, first_states
from ...engine.simulation import Simulation
from ...engine.streams import Stream
from ...engine.ziggurat import ZigguratStream
from ...foundation.compiler.memory import Snapshot, has_users_code, native_bytes
from ...models.building.inputs import Inputs
from ...models.building.run_rules import check_run, warnings_about
from ...models.runs import Run

MAX_SPARE_RUNS = 8
MAX_SPARE_BYTES = 1 << 23
MAX_SPARE_TRACE = 100_000  # jobs; a spare run keeps its trace in memory
MIN_SEEDS_AT_ONCE = 16  # Fewer are seeded more quickly one by one.
FIRST_MOVES_BETWEEN_PAUSES = 4096
STREAMED_COLUMNS = ("arrivals", "services")  # Two traces may differ in these, and still share a run.

_spare: dict[Hashable, RestartableRun] = {}


class RestartableRun:
    """A compiled run, with a snapshot from before its first event."""

    def __init__(self, run: Run, snapshot: Snapshot, streams: list[Stream]) -> None:
        self.run, self._snapshot, self._streams = run, snapshot, streams
        self._attributes, self._warnings = dict(vars(run)), warnings_about(run.inputs)
        self._seeded_at_once = [each for each in streams if isinstance(each, ZigguratStream)]
        self._other_streams = [each for each in streams if not isinstance(each, ZigguratStream)]
        self._states: dict[int, list[list[int]]] = {}  # by seed: a state for each of `_seeded_at_once`

    @classmethod
    def of(cls, run: Run) -> RestartableRun | None:
        """The run must not have begun. None if it has a user's code, or a stream that cannot be remade."""
        if has_users_code(run.root):
            return None
        if isinstance(run.root, Simulation):  # The main loop starts with short steps, in case it is slow.
            run.root._moves_between_pauses = FIRST_MOVES_BETWEEN_PAUSES
        snapshot = Snapshot(run.root)
        streams = [each for each in snapshot.objects if isinstance(each, Stream)]
        can_be_remade = all(hasattr(each, "remake") and not each.block for each in streams)
        return cls(run, snapshot, streams) if can_be_remade else None

    def expect(self, seeds: Sequence[int]) -> None:
        """Say which seeds will follow, so that the compiled generators can be seeded all at once."""
        if self._seeded_at_once and len(seeds) >= MIN_SEEDS_AT_ONCE and max(seeds) < SEED_LIMIT:
            states = first_states(seeds, [each.spawn_key for each in self._seeded_at_once])
            self._states = dict(zip(seeds, states.tolist(), strict=True))

    def restart(self, inputs: Inputs) -> None:
        """Make the run equal to a new one with these inputs. `kind_of_run` must be the same for them."""
        if inputs.trace is not None:
            check_run(inputs)
            self._warnings = warnings_about(inputs)
        self._snapshot.restore()
        vars(self.run).update(self._attributes, inputs=inputs, warnings=list(self._warnings))
        to_remake = self._streams
        if states := self._states.pop(inputs.seed, None):
            for generator, state in zip(self._seeded_at_once, states, strict=True):
                generator.start_from(state)
            inputs.is_random, to_remake = True, self._other_streams
        for stream in to_remake:
            # The compiled fields of a new stream do not depend on the seed. Its other attributes do.
            own = vars(stream)
            new = vars(own["remake"](inputs))
            own.update({name: new[name] for name in own.keys() & new.keys()})


def kind_of_run(inputs: Inputs, *settings: object) -> Hashable:
    """A value that is equal for two runs if they differ only in their streams."""
    columns = tuple(
        (name, None if name in STREAMED_COLUMNS else id(values))
        for name, values in (vars(inputs.trace) if inputs.trace is not None else {}).items()
        if isinstance(values, np.ndarray)
    )
    return inputs.model, inputs.ticks, inputs.start_time, columns, settings


def take_spare(kind: Hashable) -> RestartableRun | None:
    return _spare.pop(kind, None)


def keep_spare(kind: Hashable, spare: RestartableRun) -> None:
    """Keep a run that has ended, in case another of its kind follows."""
    trace = spare.run.inputs.trace
    is_small = trace is None or len(trace.arrivals) <= MAX_SPARE_TRACE
    if is_small and native_bytes(spare.run.root) <= MAX_SPARE_BYTES:
        _spare[kind] = spare
        for oldest in list(_spare)[:-MAX_SPARE_RUNS]:
            _spare.pop(oldest, None)
