"""The ways in which a job finds its next station, each in a file of its own.

Read `network/routing.py` first. It has the base class `Router`, and routing by probability and in turn.
`by_queues.py` is the base of the rules that look at the queues. The key `lost_to` is in
`behaviours/jobs/overflow.py`. `building/routers.py` chooses the routers that a model's keys ask for.
"""
