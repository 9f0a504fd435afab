"""Reading, describing and writing recorded traces."""
