"""Tables that are written as text. Read `delimited.py` first.

delimited      CSV and other text with separators
layout         where the table lies in a grid of cells, and whether it has a header
grid           makes a table of that part of the grid
aligned        text whose columns have a fixed width
json_records   JSON and JSON Lines; json_search finds the list of jobs in a document
"""
