"""`sojourn solve`"""

from typing import Annotated, Any

import typer

from . import options
from .output import show

EXAMPLES = """\b
Examples:
  sojourn solve M/M/5 --arrival-rate 1/6 --service-rate 1/20
  sojourn solve M/M/1/10 --arrival-rate 0.9 --at 5 --json
"""


@options.with_model_keys()
def solve(
    model: options.ModelArgument,
    at: Annotated[
        float | None,
        typer.Option(metavar="TIME", help="Also give the number present at this time, from empty."),
    ] = None,
    as_json: options.Json = False,
    *,
    keys: dict[str, Any],
) -> None:
    """Give exact results, where theory has them."""
    from ..theory.solve import solve as solve_model

    show(solve_model(options.model_from(model, keys), at=at), as_json)
