"""Correlated arrivals make a queue longer.

A gap is the time between two arrivals. The same gaps in random order give a far shorter queue.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn

# A generated trace, whose arrivals switch between a high rate and a low rate.
bursty = sojourn.read_trace("sample:bursty")
runs = {"in their order": sojourn.replay(bursty), "shuffled": sojourn.replay(bursty, shuffle=True, seed=1)}

print("the same gaps   correlation with the next  mean wait")
figure, panels = plt.subplots(2, figsize=(7, 4), sharex=True, sharey=True, layout="constrained")
for axes, (name, result) in zip(panels, runs.items(), strict=True):
    gaps, wait = np.diff(result.jobs["arrival"].to_numpy()), result.metrics["mean_wait"].value
    print(f"{name:15} {np.corrcoef(gaps[:-1], gaps[1:])[0, 1]:25.2f} {wait:10.2f}")
    axes.fill_between(result.jobs["job"], result.jobs["wait"], linewidth=0.5, edgecolor="face")
    axes.set(title=f"Gaps {name}: mean wait {wait:.1f}", ylabel="wait", ylim=(0, None))
print("The load and both distributions are the same. Only the order differs.")
panels[-1].set_xlabel("job")
figure.savefig("correlated_arrivals.png")
