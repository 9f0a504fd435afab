"""Pieces that several event lists share. Read a structure first, and come here for the piece that it uses.

nodes          the nodes of the linked structures
front          the few earliest events of a bucket structure, which are kept in order
buckets        unsorted buckets from which an event is cancelled at once: calendar, ladder and wheel
keyed_buckets  unsorted buckets that hold copies of the times: radix heap and quickheap
pictures       helps a structure to describe itself for the stepper
"""
