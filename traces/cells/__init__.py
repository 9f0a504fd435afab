"""Reading cells as numbers, durations, timestamps and labels. Read `cell_reader.py` first.

quantities      numbers and durations, such as 1.234,5 and 0:03:20
timestamps      dates and times of day
digit_clocks    dates and times that look like numbers, such as 980310 and 0855
counted_times   seconds since 1970, and a spreadsheet's days
labels          classes and priorities
names           the words and the units in a column's name
timeline        puts all the times of a table on one axis
faults          rows that cannot be read
"""
