"""A staffing plan: the fewest servers in each period that meet some targets. Read plan.py first.

plan.py        finds the plan, and the plans that it is compared with
checks.py      refuses the questions to which a plan is no answer
search.py      chooses the next plan to try; it knows nothing about queues
judge.py       says in which periods a plan misses the targets
recursion.py   tries plans for FIFO servers much faster than a replay does
erlang.py      the usual method, which applies the Erlang C formula to each period by itself
text.py        writes a plan as the key `staffing` takes it
result.py      what `size` returns for a plan
"""
