"""From a table to a trace: finding out what each column means. Read `assembly.py` first.

`profiles` says what each column holds, `roles` what its name suggests, and `relations` what the rows say
about several columns together. `candidates` scores whole readings by that evidence, and `choice` takes the
clear winner or asks. `role_columns` and `fields` then read the whole table, and `sanity_checks` looks at
the result.
"""
