"""The scenario for a user's own Simulation. Its keys are the parameters of its class."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..own.model import OwnModel, label_of
from ..own.study import OwnStudy
from ..running.plan import Plan
from ..studies.base import Study
from .sweep_result import Value
from .varying import varied_values


@dataclass(frozen=True)
class OwnScenario:
    own: OwnModel
    # A table can show only numbers and text. For a value such as a list or a function, this has the value
    # itself, by its parameter and its text.
    originals: dict[tuple[str, Value], Any] = field(default_factory=dict)

    @property
    def keys(self) -> dict[str, Any]:
        """The keyword argument that gives the fixed parameters."""
        return {"parameters": self.own.parameters or None}

    def varied(self, vary: Any) -> dict[str, list[Value]]:
        """Read the values that a sweep tries."""

        def label(name: str, value: Any) -> Value:
            text = label_of(value)
            if isinstance(value, int | float) and not isinstance(text, str):
                return text
            if self.originals.setdefault((name, text), value) is not value and callable(value):
                text = f"{text} {len(self.originals)}"  # Every lambda has the same name.
                self.originals[name, text] = value
            return text

        return varied_values(vary, self.own.parameter_named, label)

    def model_at(self, values: Mapping[str, Value]) -> OwnModel:
        given = {name: self.originals.get((name, value), value) for name, value in values.items()}
        return self.own.with_parameters(given)

    def study_at(self, values: Mapping[str, Value], plan: Plan) -> Study:
        return OwnStudy(self.model_at(values), plan)

    def identity(self, varied: Iterable[str] = ()) -> Any:
        """It changes when the user edits the model, so a saved sweep is never continued with other code."""
        return self.own.identity(list(self.originals.values()))
