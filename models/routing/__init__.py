"""The ways in which a job finds its next station, each in a file of its own.

Read `network/routing.py` first. It has the base class `Router`, and routing by probability and in turn.
`building/routers.py` chooses the routers that a model's keys ask for.
"""
