"""The report generator: everything that shows a result to a person.

text/             tables and paragraphs, for the terminal and for HTML (read text/blocks.py first)
charts/           the charts, drawn with matplotlib
page/             the HTML report: the answer, the tables and the charts on one page
stepper/          a run shown one event at a time, as a table or as an interactive page
notebook.py       how a result looks at a Python prompt and in Jupyter
pandas_tables.py  results as pandas tables
assets/           the HTML templates and the style sheet of the report
"""
