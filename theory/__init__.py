"""Exact results for the model descriptions that the simulator runs, and the tools they are built from."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .markov.birth_death import BirthDeath as BirthDeath
    from .markov.chains import MarkovChain as MarkovChain
    from .markov.erlang import erlang_b as erlang_b
    from .markov.erlang import erlang_c as erlang_c
    from .mg1.queue import MG1 as MG1
    from .networks.operational import OperationalLaws as OperationalLaws
    from .networks.operational import littles_law as littles_law

_HOMES = {
    "BirthDeath": "markov.birth_death",
    "MG1": "mg1.queue",
    "MarkovChain": "markov.chains",
    "OperationalLaws": "networks.operational",
    "erlang_b": "markov.erlang",
    "erlang_c": "markov.erlang",
    "littles_law": "networks.operational",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sojourn.theory' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
