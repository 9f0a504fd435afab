"""Exact results for the model descriptions that the simulator runs, and the tools they are built from."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .birth_death import BirthDeath as BirthDeath
    from .erlang import erlang_b as erlang_b
    from .erlang import erlang_c as erlang_c
    from .markov import MarkovChain as MarkovChain
    from .mg1 import MG1 as MG1
    from .operational import OperationalLaws as OperationalLaws
    from .operational import littles_law as littles_law

_HOMES = {
    "BirthDeath": "birth_death",
    "MG1": "mg1",
    "MarkovChain": "markov",
    "OperationalLaws": "operational",
    "erlang_b": "erlang",
    "erlang_c": "erlang",
    "littles_law": "operational",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sojourn.theory' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
