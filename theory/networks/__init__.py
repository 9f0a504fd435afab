"""Networks of queues that have a product-form solution.

Read operational.py first: it has Little's law and the other operational laws. visits.py counts how often each
class visits each station. open_networks.py applies Jackson's theorem, and closed_networks.py applies mean
value analysis or Buzen's convolution.
"""
