"""The HTML report: one page that needs no server and no network.

Read writing.py first: it puts the page together. heading.py has the title and the cards, pictures.py embeds
the charts, and recipe.py writes the command that repeats the run. bench.py makes the page of a benchmark.
"""
