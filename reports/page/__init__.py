"""The HTML report: one page that needs no server and no network.

Read writing.py first: it puts the page together. answer.py writes the summary at the top, pictures.py embeds
the charts, and recipe.py writes the command that repeats the run. bench.py makes the page of a benchmark.
"""
