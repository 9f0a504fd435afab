"""The simulator's anatomy. It knows nothing of queues."""
