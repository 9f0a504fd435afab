"""What well-known tools write. Each file knows one tool, and states what its columns mean.

Some tools write an ordinary table, known by its columns. Read `known_tables.py`, then `wireshark.py`:
    sacct, asterisk, jmeter, wireshark, nginx, iis, nextflow, lifecycle
The others have a syntax of their own, and are listed as formats in `../detection.py`. Read `har.py` first:
    har, access_log, jmeter_xml, swf, xes, spans (of OpenTelemetry and Jaeger)
"""
