"""Networks of queues that have an exact solution, which is mostly a product form.

Read operational.py first: it has Little's law and the other operational laws. visits.py counts how often each
class visits each station. open_networks.py applies Jackson's theorem, and closed_networks.py applies mean
value analysis or Buzen's convolution. fork_join.py has the one exact result for jobs that split.
"""
