"""Running models: choice of engine, warm-up, intervals, replications, sweeps and sizing."""
