"""`sojourn size`: finds the cheapest design that meets some targets."""

from typing import Annotated, Any

from ...foundation.errors import SojournError, quoted
from ...foundation.examples import is_model_file
from ..flags import experiment_options as flags
from ..flags import options, trace_options
from ..flags.declaring import argument, flag, switch
from ..output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn size M/M/m --arrival-rate 4 --target "mean_wait<=0.1"
  sojourn size M/M/1 --arrival-rate 0.5 --find capacity --target "p_loss<=1%"
  sojourn size sample:help-desk --target "wait_p90<=20s"
  sojourn size calls.csv --find staffing --by 1h --target "wait_p80<=20s"
  sojourn size sample:help-desk --patience 5min --target "p_loss<=2%"
"""
_TARGET = (
    'In quotes, as in "wait_p90<=5" or "desk.p_loss<1%". The usual metrics are service_level, '
    "mean_wait, max_wait, any wait_pNN, mean_response, p_wait, p_loss and utilization. May be repeated."
)
_FIND = (
    "The least servers, capacity, speed or service_rate, or the greatest arrival_rate, population or "
    "load_factor; or staffing, the servers in each period of --by. KEY=lo..hi[:step] limits the search. "
    'For your own Simulation, a parameter: tellers, or "greatest rate".'
)


@trace_options.with_reading_flags
@options.with_model_keys()
@flags.with_settings(
    "load_factor growth abandoned by cycle jobs until warmup replications workers scheduler",
    by="The length of a period for --find staffing, as in 1h.",
    jobs="Jobs in each replication. Default: 50,000.",
    replications="Runs for each value. Default: 10.",
)
def size(
    subject: Annotated[
        str,
        argument(
            "MODEL|TRACE",
            "Kendall notation, a .toml file, a trace, or your own Simulation as FILE.py:Class.",
        ),
    ],
    targets: Annotated[list[str] | None, flag("TARGET", _TARGET, "--target")] = None,
    find: Annotated[str, flag("KEY", _FIND)] = "servers",
    vary: Annotated[
        list[str] | None, flag("KEY=VALUES", "Repeat the search for each value of another key.")
    ] = None,
    simulate: Annotated[bool, switch("Simulate, even where theory is exact.", "--simulate")] = False,
    model: trace_options.ModelFile = None,
    seed: options.Seed = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    in_full: options.All = False,
    as_json: options.Json = False,
    time_step: options.TimeStep = None,
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Find the least servers, room or speed that meets targets."""
    from ...experiments.own.model import is_own_model, own_model
    from ...experiments.running.plan import make_plan
    from ...experiments.sizing.size import size as find_size
    from ...experiments.sweeps.scenarios import is_notation
    from ...experiments.sweeps.sweep import place_of
    from ...experiments.sweeps.varying import combinations, key_named, varied_values
    from ...models.description.model_files import load_model
    from ...models.description.parts.keys import split_setting
    from ...models.statistics.results import FORMAT
    from ...reports.text.sizing import sizing_screen, varied_sizing_screen

    keys = options.with_time_step(subject, keys, time_step)
    is_own = is_own_model(subject)
    name_of = own_model(subject).parameter_named if is_own else key_named
    varied = varied_values(vary, name_of) if vary else {}
    if varied and name_of(split_setting(find)[0].strip().removeprefix("greatest ")) in varied:
        raise SojournError(
            f"{quoted(find)} is in both --vary and --find. To limit the search, use --find KEY=lo..hi."
        )
    keys |= {name: given.pop(name) for name in ("load_factor", "growth", "abandoned") if name in given}
    given |= {"find": find, "simulate": simulate, "engine": engine, "event_list": event_list}
    given |= {"seed": make_plan(seed=seed).seed, "model": model and load_model(model, for_trace=True)}
    with showing_progress():
        if not (is_own or is_model_file(subject) or is_notation(subject)):
            sized: Any = trace_options.trace_from(subject, reading, keys | varied)
        elif reading:
            raise SojournError(f"{quoted(subject)} is a model, so the flags that read a trace do not apply.")
        else:
            sized = subject if is_own else options.subject_from(subject)
        with flags.working_on(given) as shared:
            sizings = [
                (each, find_size(sized, targets or [], parameters=keys | each, **shared))
                for each in combinations(varied)
            ]

    if not varied:
        found = sizings[0][1]
        show(found.to_dict() if as_json else sizing_screen(found, in_full), found.warnings)
        return
    # A doubt about how the trace was read, or one that all the sizings share, is said only once.
    everywhere = set(sizings[0][1].warnings).intersection(*(each.warnings for _, each in sizings))
    everywhere.update(getattr(sized, "warnings", ()))
    warnings = dict.fromkeys(
        warning if warning in everywhere else f"At {place_of(values)}: {warning}"
        for values, each in sizings
        for warning in each.warnings
    )
    points = [{"values": values, "sizing": each.to_dict()} for values, each in sizings if as_json]
    data = {"format": FORMAT, "varied": varied, "points": points}
    show(data if as_json else varied_sizing_screen(sizings, in_full), warnings)
