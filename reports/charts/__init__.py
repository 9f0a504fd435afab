"""Charts of results and sweeps, as matplotlib figures."""
