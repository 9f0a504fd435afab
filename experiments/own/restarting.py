"""Starts a user's compiled model again with another seed, where that is sure to equal building a new one.

In most models the seed matters at the start only for the times of the first events. So the model is built
once, with an `Unknown` in place of the seed and of each number that is drawn. If `__init__` and `initialize`
only calculate with these and schedule events at them, they would do the same for every seed. A replication
then restores the memory, seeds the streams, and puts those events on the event list at their real times.

Any other model is built anew each time. So is one that could depend on something outside itself, which
surroundings.py finds out.
"""

from __future__ import annotations

import contextlib
import io
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from ...engine.scheduler import SLOTS, Scheduler
from ...engine.seeding import with_state
from ...engine.simulation import EventListChoice, Simulation, when_made
from ...engine.streams import FIRST_BLOCK, Stream, generator, spawn_key, stream_from
from ...foundation.arrays import load
from ...foundation.compiler import compile_object
from ...foundation.compiler.program import Program, is_ours
from ...foundation.pool import Pool
from ..running.restarting import Restartable
from .model import OwnModel
from .surroundings import NotRestartable, Surroundings

MAX_BLOCK_IN_ADVANCE = 1024
NOT_WATCHED = ("_native_memory", "_pause_hooks")


class Unknown:
    """A number that depends on the seed. It has a place among the `values` of its recording."""

    def __init__(self, recording: Recording) -> None:
        self.home = recording, len(recording.values)
        recording.values.append(0.0)

    def __getattribute__(self, name: str) -> NoReturn:  # `isinstance` comes here too
        _refuse_use(self)


def _home(unknown: Unknown) -> tuple[Recording, int]:
    return object.__getattribute__(unknown, "home")


def _refuse_use(unknown: Unknown, *_: Any) -> NoReturn:
    _home(unknown)[0].refuse("its start depends on the seed, or on a number that it draws")


def _arithmetic(name: str, is_reflected: bool) -> Callable[..., Unknown]:
    def calculate(unknown: Unknown, other: Any) -> Unknown:
        recording, result = _home(unknown)[0], Unknown(_home(unknown)[0])
        operands = (other, unknown) if is_reflected else (unknown, other)
        recording.steps.append((getattr(operator, name), *map(recording.place_of, (*operands, result))))
        return result

    return calculate


# Without these, Python would give an answer of its own, or raise an error that the model could catch.
_REFUSED = """bool eq ne lt le gt ge hash repr format float int index round trunc floor ceil abs neg pos
    floordiv rfloordiv mod rmod divmod rdivmod pow rpow invert and rand or ror xor rxor lshift rlshift rshift
    rrshift"""
for _name in _REFUSED.split():
    setattr(Unknown, f"__{_name}__", _refuse_use)
for _name in ("add", "sub", "mul", "truediv"):
    setattr(Unknown, f"__{_name}__", _arithmetic(_name, is_reflected=False))
    setattr(Unknown, f"__r{_name}__", _arithmetic(_name, is_reflected=True))


class Recording:
    """Builds and initializes a model without a seed. It notes the streams, the draws and the first events."""

    def __init__(self, model: OwnModel, event_list: EventListChoice | None) -> None:
        self.values: list[float] = []  # The seed comes first. The lists below refer to these by their places.
        self.streams: list[tuple[Stream, str, Any, list[int]]] = []  # with its name, distribution and draws
        self.steps: list[tuple[Any, ...]] = []  # an operation, its two operands and its result
        self.times: list[int] = []  # of the first events
        self._events: list[tuple[Any, Any, int]] = []  # the routine, the subject and the priority
        self._refusal = ""  # It is kept, because the model may catch the exception.
        self._seed: Any = Unknown(self)
        self.surroundings = Surroundings()
        self.surroundings.add(model.maker, model.parameters)
        token = when_made.set(self._watch)
        try:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                made = model.make(0, event_list, seed=self._seed)
                made.prepare()
            if self._refusal or printed.tell() or self.surroundings.have_changed():
                self.refuse(self._refusal or "its start prints, or changes a value outside the model")
        finally:
            when_made.reset(token)
            self.surroundings.undo_changes()  # No Unknown may be left behind, such as in a global list.
        self._end(made)

    def refuse(self, reason: object) -> NoReturn:
        self._refusal = str(reason)
        raise NotRestartable(reason)

    def place_of(self, number: Any) -> int:
        if type(number) is Unknown:
            return _home(number)[1]
        self.values.append(number if type(number) in (int, float) else self.refuse("a time is not a number"))
        return len(self.values) - 1

    def _watch(self, simulation: Simulation) -> None:
        """`Simulation.__init__` calls this."""
        if hasattr(self, "simulation") or type(simulation).stream is not Simulation.stream:
            self.refuse("it makes a second simulation, or makes streams in its own way")
        self.simulation, self._scheduler, clock = simulation, simulation.scheduler, simulation.clock
        vars(simulation).update(seed=self._seed, stream=self._stream)
        allowed: dict[str, Any] = {"clock": clock, "__class__": Scheduler}
        allowed |= {"schedule": self._schedule, "schedule_after": self._schedule_after}

        def attribute(_: Any, name: str) -> Any:
            return allowed[name] if name in allowed and clock.now == 0 else self.refuse(name)

        members = {"__getattribute__": attribute, "__setattr__": lambda _, name, value: self.refuse(name)}
        self._scheduler.__class__ = type("Recorder", (Scheduler,), members)

    def _stream(self, name: str, distribution: Any) -> Stream:
        if type(distribution) in (list, tuple, np.ndarray):
            distribution = np.array(distribution, dtype=np.float64)
        elif not (is_ours(type(distribution)) and hasattr(distribution, "draws")):
            self.refuse(f"the stream {name} is of its own making")
        if self.simulation.seed is not self._seed:
            self.refuse("it sets its own seed")
        stream = Simulation.stream(self.simulation, name, Stream(self.refuse))
        draws: list[int] = []

        def draw() -> Unknown:
            draws.append(len(self.values))
            return Unknown(self)

        vars(stream)["draw"] = draw
        self.streams.append((stream, name, distribution, draws))
        return stream

    def _schedule(self, time: Any, routine: Any, subject: Any = None, priority: int = 0) -> int:
        self.times.append(self.place_of(time))
        self._events.append((routine, subject, priority))
        return SLOTS + len(self._events) - 1  # the ticket that it will get

    def _schedule_after(self, interval: Any, *arguments: Any, **keywords: Any) -> int:
        return self._schedule(0.0 + interval, *arguments, **keywords)

    def _end(self, simulation: Simulation) -> None:
        """Make the objects ordinary again. The first events are held, until their times are known."""
        scheduler = self._scheduler
        object.__setattr__(scheduler, "__class__", Scheduler)
        if simulation.seed is not self._seed or simulation.scheduler is not scheduler:
            self.refuse("it replaces its seed or its scheduler")
        simulation.seed = 0
        if simulation.stream == self._stream:
            del vars(simulation)["stream"]
        for stream, *_ in self.streams:
            vars(stream).update(supply=None)
            del vars(stream)["draw"]
        for event in self._events:
            scheduler.hold_indefinitely(scheduler.schedule(0.0, *event))
        scheduler.serial = 0


def can_restart(model: OwnModel) -> bool:
    """Whether the model's start is of the simple kind. This does not compile it."""
    with contextlib.suppress(Exception, SystemExit):
        return bool(Recording(model, None))
    return False


class RestartableModel(Restartable):
    """A user's compiled model. Making one raises an exception if the model must be built anew each time."""

    def __init__(self, model: OwnModel, event_list: EventListChoice | None) -> None:
        self._recording = recording = Recording(model, event_list)
        self._surroundings, simulation = recording.surroundings, recording.simulation
        if not is_ours(type(simulation.scheduler.event_list)):
            raise NotRestartable("it has an event list of its own")
        found = Program.with_objects(simulation)[1]
        if not all(_may_grow_early(each) for each, _ in found if isinstance(each, Pool)):
            raise NotRestartable("the objects of a pool are not all alike")
        compile_object(simulation)
        with simulation._running():  # Only in this block does a field give the compiled list itself.
            self._blocks = [stream.block for stream, *_ in recording.streams]
        super().__init__(simulation)
        self.spawn_keys = [spawn_key(name) for _, name, *_ in recording.streams]
        self._generators = [generator(0, name) for _, name, *_ in recording.streams]
        self._watch_attributes()

    def _watch_attributes(self) -> None:
        """The snapshot cannot undo a change within a value that has stayed in Python, such as a dict."""
        self._watched = self.snapshot.objects
        for each in self._watched:
            self._surroundings.add(*(value for name, value in vars(each).items() if name not in NOT_WATCHED))

    def restart(self, seed: int) -> Simulation:
        """Make the model equal to a new one with this seed, just after `initialize`."""
        if self._surroundings.have_changed():
            raise NotRestartable("it has changed a value outside its compiled fields")
        recording, simulation = self._recording, self._recording.simulation
        sizes = [min(stream.block_size, MAX_BLOCK_IN_ADVANCE) for stream, *_ in recording.streams]
        self.snapshot.restore()
        if len(self.snapshot.objects) != len(self._watched):  # A pool has grown.
            self._watch_attributes()
        values, states = recording.values, self.states_for(seed)
        simulation.seed = values[0] = seed
        for number, (stream, name, source, draws) in enumerate(recording.streams):
            if isinstance(source, np.ndarray):
                supply, sizes[number] = stream_from(source, seed, name).supply, 0
            else:
                supply = source.draws(with_state(self._generators[number], states[number]))
            vars(stream).update(supply=supply, block_size=FIRST_BLOCK)
            drawn = _fill(stream, self._blocks[number], len(draws), sizes[number])
            for place, value in zip(draws, drawn, strict=True):
                values[place] = value
        for operation, left, right, result in recording.steps:
            values[result] = operation(values[left], values[right])
        with simulation._running():
            for ticket, place in enumerate(recording.times, SLOTS):
                simulation._schedule_first_event(ticket, values[place])
        return simulation


def _may_grow_early(pool: Pool[Any]) -> bool:
    """A restarted pool has made its objects in advance, and hands those out first. That must not matter.

    A function that makes them could count or draw. Our own classes set every field of an object they take.
    """
    kind, new = pool.kind, vars(pool.specimen)
    return isinstance(kind, type) and (is_ours(kind) or all(vars(each) == new for each in pool.spare))


def _fill(stream: Stream, block: list[float], draws: int, next_size: int) -> list[float]:
    """Take so many numbers. Those that the last run needed are made now too, to save calls to Python."""
    blocks, count = [], 0
    while count < draws or stream.block_size < next_size:
        blocks.append(stream.next_block())
        count += len(blocks[-1])
    if not blocks:
        return []
    load(block, numbers := np.concatenate(blocks))
    stream.position = draws
    return numbers[:draws].tolist()
