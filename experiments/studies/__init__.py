"""The work behind one result, divided into tasks that any process can do. Read base.py first.

base.py      what a study is; the simplest one solves a model by theory
runs.py      a single run of a model, and replications
replays.py   a replay of a trace, and replications of a random one
pilot.py     a short run before many long ones, which chooses their engine
"""
