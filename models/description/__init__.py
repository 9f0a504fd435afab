"""Model descriptions: immutable, validated values that the simulator and the theory both read."""
