"""Queues that are Markov chains.

birth_death.py        birth-death processes (read this first)
erlang.py             the Erlang B and Erlang C formulas
station.py            one station as a birth-death process
waits.py              the distributions of its wait and response time under FIFO
queues.py             solves a model of M/M/m/B/K or one of its relatives
preempt_when_full.py  solves M/M/m/B where an urgent job takes the place of another
shared_room.py        solves classes that share only a room, by a product form
gm1.py                solves a model of G/M/1
chains.py             any finite Markov chain, given by its transitions
uniformization.py     the state probabilities of a chain at a given time
"""
