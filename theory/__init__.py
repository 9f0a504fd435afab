"""Exact results for the model descriptions that the simulator runs."""
