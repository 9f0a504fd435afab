"""What jobs and servers do besides waiting and serving. Each behaviour has one file.

Read `base.py` first, and then `breakdowns.py` as an example. `registry.py` lists the behaviours, and
`effects.py` is what they tell the other layers. `second_order.py` and `step_table.py` are shared tools.
"""
