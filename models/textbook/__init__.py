"""Classic models, each written as a whole program on one page. Read `single_server.py` first.

Each file imports only public names, so you can copy it and change it. docs/classics.md describes them.
"""
