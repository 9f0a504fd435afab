"""The objects that simulate a network of queues, with their event routines.

Follow one job. It arrives in `sources.py`, enters a station in `station.py`, and is served in `servers.py`
(or in `sharing.py`, under processor sharing). `routing.py` chooses its next station, and it leaves in
`network.py`. `jobs.py` has the job itself, and `instant.py` gives the order of simultaneous events.
`outcomes.py` lists how a visit can end, and `station_view.py` is what a job sees when it compares queues.
"""
