"""Pieces that several event lists share. Read a structure first, and come here for the piece that it uses.

nodes     the nodes of the linked structures
buckets   unsorted buckets, from which an event can be cancelled at once
front     the few earliest events of a bucket structure, which are kept in order
pictures  helps a structure to describe itself for the stepper
"""
