"""From bytes to a table. Read `detection.py` first: it lists the formats, and chooses one for a file.

sources, archives   open a file or a stream, and unpack it
content, decoding   what a format is given: the bytes, or the text that they encode
delimited, layout   CSV and other text with separators, and where the table lies in it
clean_csv           the fast path for a large CSV file
aligned             text whose columns have a fixed width
json_records        JSON and JSON Lines; json_search finds the list of jobs in a document
parquet, packets    Parquet; pcap and pcapng
workbooks/          spreadsheets
exports/            what well-known tools write, such as Slurm's sacct
records             data frames, dicts and arrays
"""
