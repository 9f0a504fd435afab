"""Classic models, each written as a whole program on one page. Read `single_server.py` first."""
