"""The same experiment at many values of some keys. Start at sweep.py."""
