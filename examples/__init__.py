"""Models and programs to read, run and copy. `sojourn examples` lists them, and docs/examples.md says more.

*.toml            model files. Read call_centre.toml first.
*.py, *.c         models, rules and event lists as a user writes them. Read ticket_counter.py first.
demonstrations/   scripts that each show one result of queueing theory
notebooks/        one notebook for each kind of user

The first sentence of a file is its title in the list. The commands in a file run from its own folder.
"""
