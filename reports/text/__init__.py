"""Results as sentences and tables.

Read blocks.py first: it defines `Table`, `Paragraph` and `Screen`. terminal.py prints them, and html.py turns
the same blocks into HTML. numbers.py rounds figures and gives them their units.

Each of the other files builds the screen, or a part of it, for one kind of answer. Begin with result.py.
"""
