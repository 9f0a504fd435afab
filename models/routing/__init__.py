"""The ways in which a job finds its next station.

Read `network/routing.py` first. It has the base class `Router`, and routing by probability and in turn.
`by_queues.py`, `least_work.py` and `own_rule.py` choose among stations. `fixed_route.py` and
`recorded_routes.py` follow a list of them. `change_of_class.py` and `fork_join.py` change the job on its way.
The key `lost_to` is in `behaviours/jobs/overflow.py`. `building/routers.py` makes the routers of a model.
"""
