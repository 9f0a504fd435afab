"""Spreadsheets. Read `sheets.py` first: it chooses a sheet and makes a table of it.

`xlsx`, `xlsb`, `xls` and `ods` each give the rows of one kind of file, and `cells` spells their values.

The libraries that read all four kinds hold a sheet as a full rectangle, so that one cell in a far corner
fills the memory. They also show an error cell as an empty one. These readers visit only cells with values.
"""
