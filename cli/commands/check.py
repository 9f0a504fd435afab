"""`sojourn check`"""

import contextlib
import inspect
import io
import sys
from typing import Annotated, Any

from ...foundation import own_code
from ...foundation.errors import SojournError, printable
from ..flags import options
from ..flags.declaring import argument, flag
from ..output import show, showing_progress, warn

EXAMPLES = """\b
Examples:
  sojourn check my_list.py:MyList
  sojourn check ladder
  sojourn check my_model.py:Bank
"""


def check(
    subject: Annotated[
        str,
        argument("FILE.py:Class", "Your list or model, your library (FILE.so), or a built-in list."),
    ],
    as_json: options.Json = False,
    events: Annotated[int | None, flag("N", "For a model: events to compare (default 5000).")] = None,
    seed: Annotated[int | None, flag("N", "For a model: its seed (default 1).")] = None,
) -> None:
    """Test an event list or a model of your own. If it fails, show why and exit with status 1.

    An event list derives from sojourn.EventList, and has insert(event), first(), remove_first(),
    cancel(event) and __len__(). Order the events by `a < b`, which also breaks ties.

    A model derives from sojourn.Simulation. It is run interpreted and compiled, and the first event after
    which the two differ is shown. If it does not compile, all that must change is listed.
    """
    own = own_code.FILE_AND_CLASS.fullmatch(subject)
    verdict: Any
    with showing_progress():
        if own and _is_model(own[1], own[2] or ""):
            verdict = _compare_engines(own[1], own[2] or "", events, seed)
        elif events is not None or seed is not None:
            raise SojournError("--events and --seed apply to a Simulation, and not to an event list.")
        else:
            from ...eventlists.checking.conformance import check_event_list

            verdict = check_event_list(subject)
    if as_json:
        show(verdict.to_dict())
    else:
        print(verdict)
    warn(getattr(verdict, "warnings", ()))
    if not verdict.passed:
        sys.exit(1)


def _is_model(file: str, name: str) -> bool:
    """For a function or a wrong name, the classes in the file decide."""
    from ...engine.simulation import Simulation

    with contextlib.redirect_stdout(sys.stderr):
        module = own_code.module_of(file, "event list")
    found = getattr(module, name, None)
    if inspect.isclass(found):
        return issubclass(found, Simulation)
    classes = [each for each in vars(module).values() if inspect.isclass(each)]
    models = [each for each in classes if issubclass(each, Simulation) and each is not Simulation]
    own = [each for each in classes if each.__module__ == module.__name__]
    has_list = any(hasattr(each, "cancel") and each not in models for each in own)
    if has_list and not name and (both := [each.__name__ for each in own if each in models]):
        raise SojournError(
            f"The file has an event list and a model. Name one, as in {printable(file)}:{both[0]}."
        )
    return bool(models) and (not has_list or _takes_seed(found))


def _compare_engines(file: str, name: str, events: int | None, seed: int | None) -> Any:
    from ...engine.comparing import DEFAULT_EVENTS, compare_engines
    from ...experiments.own.model import own_model
    from ...reports.stepper.preparing import simulation_of

    def make() -> Any:
        own_code.forget_files()
        with contextlib.redirect_stdout(io.StringIO()):  # the file may print a run of its own as it loads
            own_code.module_of(file, "Simulation")
            return simulation_of(own_model(f"{file}:{name}"), 1 if seed is None else seed)

    return compare_engines(make, events or DEFAULT_EVENTS)


def _takes_seed(maker: Any) -> bool:
    try:
        inspect.signature(maker).bind_partial(seed=1)
    except (TypeError, ValueError):
        return False
    return True
