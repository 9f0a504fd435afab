"""M/G/1: Poisson arrivals at one server, with any distribution of service times.

disciplines.py      the mean wait under each queue discipline (read this first)
waits.py            the distributions of the wait and the response time under FIFO
embedded_chain.py   the distribution of the number in system
general_service.py  solves a model of M/G/1 or M/G/1/K with those three
decomposition.py    solves a model with batches, vacations, an N-policy or breakdowns
overloaded.py       solves the classes of an overloaded priority queue that are stable
queue.py            the public class `MG1`
"""
