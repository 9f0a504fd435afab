"""Units of time. Traces share them with the keys of a model."""

from ..foundation.units import SECONDS, UNIT_OF, unit_named

__all__ = ["SECONDS", "UNIT_OF", "unit_named"]
