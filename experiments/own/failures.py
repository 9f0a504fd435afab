"""The error for an exception in a user's model. It shows their line, the clock, the event and the seed."""

from __future__ import annotations

import shlex

from ...engine.simulation import Simulation, place_of_failure
from ...foundation.errors import SojournError, for_caller, printable
from ...foundation.own_code import users_frames
from .model import OwnModel

MAX_FRAMES = 4
MAX_EVENTS_STEPPED = 10_000


def failure(
    model: OwnModel, seed: int, simulation: Simulation | None, stage: str, error: BaseException
) -> SojournError:
    """`stage` names the method that failed, and is empty if an event routine did."""
    if simulation is None:
        place = f"in {stage}, with seed {seed}"
    elif stage:
        place = f"in {stage} at time {simulation.clock.now:.10g}, with seed {seed}"
    else:
        place = place_of_failure(simulation, error)
    lines = [f"{model.name} failed {place}."]
    for frame in users_frames(error)[-MAX_FRAMES:]:
        lines.append(f"  {frame.filename}, line {frame.lineno}, in {frame.name}")
        lines += [f"    {frame.line}"] if frame.line else []
    kind = "" if isinstance(error, SojournError) else f"{type(error).__name__}: "
    lines += f"{kind}{str(error)[:2000]}".removesuffix(": ").splitlines()
    if simulation is not None and not stage and simulation.events_run <= MAX_EVENTS_STEPPED:
        lines.append(f"This shows the events before it: {_stepping(model, seed, simulation.events_run)}")
    return SojournError("\n".join(map(printable, lines)))


def _stepping(model: OwnModel, seed: int, events: int) -> str:
    values = model.shown_parameters()
    arguments = ", ".join([*(f"{name}={value!r}" for name, value in values.items()), f"seed={seed}"])
    return for_caller(
        python=f"print(sojourn.step({model.name}, {arguments}, events={events - 1}))",
        command_line=shlex.join(
            [
                *("sojourn", "step", model.location, "--seed", str(seed), "--events", str(events)),
                *(word for name, value in values.items() for word in ("--set", f"{name}={value}")),
            ]
        ),
    )
