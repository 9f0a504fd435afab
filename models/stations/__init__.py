"""Two kinds of station that choose their jobs in their own way. Read `network/servers.py` first.

skills.py        groups of servers that each serve only some classes; skill_queues.py has their waiting jobs
backfilling.py   jobs that hold several servers at once; backfill_queue.py finds a job that may pass
"""
