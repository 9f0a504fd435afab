"""What jobs and servers do besides waiting and serving. Each behaviour is one file in `jobs/` or `servers/`.

Read `base.py` first, and then `servers/breakdowns.py` as an example. `registry.py` finds the behaviours, and
`effects.py` is what they tell the other layers. `second_order.py` and `step_table.py` are shared tools.
"""
