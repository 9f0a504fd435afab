"""Shows a recording.

Read table.py first: it builds the hand-simulation table, which table_formats.py writes as text, Markdown or
CSV. prompt.py steps through it at a prompt, and page.py writes the interactive page. They all format numbers
and events with wording.py.
"""
