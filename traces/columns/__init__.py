"""From a table to a trace: finding out what each column means. Read `assembly.py` first.

`roles` lists what a column can mean. `profiles` says what each column holds, and `hints` what its name
suggests. `choosing/` weighs that evidence, and takes the clear winner or asks. `role_columns`, `outcomes` and
`fields` then read the whole table, and `sanity_checks` looks at the result. `event_logs` joins the rows of
each case into one job, `row_filter` applies `where`, and `own_files` knows the files that `--out` writes.
"""
