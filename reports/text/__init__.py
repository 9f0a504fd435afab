"""Results as tables and paragraphs.

Read blocks.py first: it defines `Table` and `Paragraph`. terminal.py prints such blocks, and html.py
turns the same blocks into HTML. numbers.py formats a number or an interval.

Each of the other files builds the blocks for one kind of answer: result.py (a run), periods.py, theory.py (an
exact solution), own.py (a user's own Simulation), sweep.py, sizing.py, staffing.py, coverage.py, trace.py
and bench.py.
"""
