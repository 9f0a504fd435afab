"""The search for the least that meets some targets. Start at size.py."""
