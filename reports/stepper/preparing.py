"""Sets up the recording of a model, a trace, or a Simulation of the user's own."""

from __future__ import annotations

import math
from inspect import Parameter
from typing import TYPE_CHECKING, Any

from ...engine.simulation import EventListChoice, Simulation
from ...eventlists.registry import new_event_list
from ...experiments.own.model import OwnModel, is_own_model, own_model
from ...experiments.own.replications import seed_shared_generators
from ...experiments.running.plan import given_or_drawn
from ...foundation.compiler import is_native
from ...foundation.errors import SojournError, option, printable, quoted
from ...foundation.own_code import describe_failure
from ...models.building.inputs import Inputs
from ...models.description.model import Model
from ...models.description.parsing.times import in_unit
from ...models.description.parsing.values import non_negative, whole
from ...models.runs import EventRun
from .recorder.network_view import NetworkView
from .recorder.recording import Heading, Recording
from .recorder.view import View

if TYPE_CHECKING:
    from ...traces.trace import Trace

DEFAULT_EVENTS = 50
MAX_JOBS_SHOWN_WHOLE = 200  # A trace of up to so many jobs is stepped to its end, unless a length is given.
MAX_DESCRIPTION_LENGTH = 200


def recording_of(
    subject: object,
    *,
    until: float | str | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    event_list: EventListChoice | None = None,
    beside: EventListChoice | None = None,
    for_page: bool = True,
    **keys: Any,
) -> Recording:
    """Prepare a recording, without running anything yet. The arguments are those of `step`."""
    unit = getattr(subject, "unit", "s")  # Only a trace has a unit of its own.
    until = None if until is None else non_negative(in_unit(until, unit), option("until"))
    jobs = None if jobs is None else whole(jobs, option("jobs"))
    view: View
    clock_until = math.inf if until is None else until
    if is_own_model(subject) and not isinstance(subject, Simulation):
        subject, seed, keys = replication_of(own_model(subject, keys), seed), None, {}
    if isinstance(subject, Simulation):
        view, heading = _users_simulation(subject, {"jobs": jobs, "seed": seed, **keys})
        first = subject.scheduler.event_list if event_list is None else new_event_list(event_list)
    else:
        view, heading = _built_in_model(subject, until, jobs, seed, keys)
        clock_until = view.ticks.time(clock_until)
        first = new_event_list(event_list or "heap")
    lists = [first] if beside is None else [first, new_event_list(beside)]
    return Recording(view, lists, heading, clock_until=clock_until, for_page=for_page)


def ends_soon(recording: Recording) -> bool:
    """Say whether the run has so few jobs that it should be stepped to its end."""
    return getattr(recording.simulation, "last_job", math.inf) <= MAX_JOBS_SHOWN_WHOLE


def _users_simulation(simulation: Simulation, given: dict[str, Any]) -> tuple[View, Heading]:
    name = type(simulation).__name__
    if unusable := [key for key, value in given.items() if value is not None]:
        raise SojournError(
            f"{quoted(unusable[0])} does not apply to {name}, a Simulation of your own. "
            "Set it where that is made."
        )
    if not hasattr(simulation, "scheduler") or is_native(simulation):
        simulation.prepare("python")  # This raises an error that says what is wrong.
    return View(simulation), Heading(name, [f"seed {simulation.seed}"])


def _built_in_model(
    subject: object, until: float | None, jobs: int | None, seed: int | None, keys: dict[str, Any]
) -> tuple[NetworkView, Heading]:
    seed = given_or_drawn(seed)
    rows = None
    if isinstance(subject, Model):
        inputs, heading = Inputs(subject.with_keys(**keys), seed, until=until), Heading("Model")
    else:
        trace, inputs, heading = _replay(subject, seed, keys)
        jobs, rows = min(jobs or len(trace), len(trace)), trace.rows
    network = EventRun(inputs, jobs, "heap").network
    description = [_description(inputs.model), f"seed {seed}" if inputs.is_random else ""]
    if any(description):
        heading.notes.append("; ".join(filter(None, description)))
    return NetworkView(network, inputs, rows), heading


def _replay(subject: object, seed: int, keys: dict[str, Any]) -> tuple[Trace, Inputs, Heading]:
    from ...experiments.running.replaying import replay_inputs, unused_parts
    from ...traces.trace import Trace

    if not isinstance(subject, Trace):
        raise SojournError(
            f"Cannot step {quoted(subject)}. Give a model from kendall() or load_model(), "
            "a trace from read_trace(), or your own Simulation."
        )
    trace, inputs = replay_inputs(subject, seed=seed, **keys)
    title = f"{printable(trace.provenance.name)}, {len(trace):,} {'job' if len(trace) == 1 else 'jobs'}"
    notes = [] if trace.unit is None else [f"Times are in {trace.unit}."]
    if trace.calendar is not None:
        notes = [f"The clock counts seconds from {trace.instant(0)}."]
    if columns := [printable(note) for note in trace.notes if note[0].islower()]:
        # A note about a column starts in lower case. The other notes are sentences.
        notes.append(f"Columns taken for {'; '.join(columns)}.")
    notes += [printable(note) for note in trace.notes if not note[0].islower()]
    return trace, inputs, Heading(title, notes, [*trace.warnings, *unused_parts(trace, inputs.model)])


def _description(model: Model) -> str:
    if len(model.sources) > 1 and len(model.stations) == 1:
        parts = list(model.to_dict()["stations"].values())
    elif len(model.stations) > 1:
        return f"{len(model.stations)} stations"
    else:
        parts = [part for kind in ("sources", "stations") for part in model.to_dict()[kind].values()]
    keys = [f"{key} {value}" for part in parts for key, value in part.items() if key != "to"]
    text = printable("; ".join(keys))
    return text if len(text) <= MAX_DESCRIPTION_LENGTH else text[:MAX_DESCRIPTION_LENGTH] + "..."


def simulation_of(model: OwnModel, seed: int | None) -> Simulation:
    """Make a user's Simulation. Without a seed, it keeps the one that its class may set."""
    model.require_all_parameters()
    if seed is None and "seed" in model.signature and model.signature["seed"].default is Parameter.empty:
        seed = given_or_drawn(seed)
    try:
        return model.make(seed)
    except SojournError:
        raise
    except (Exception, SystemExit) as error:
        raise SojournError(f"{model.name}() failed: {describe_failure(error)}") from error


def replication_of(model: OwnModel, seed: int | None) -> Simulation:
    """The same run that an experiment makes with this seed, even if the model draws from `random`."""
    if seed is not None:
        seed_shared_generators(given_or_drawn(seed))
    return simulation_of(model, seed)
