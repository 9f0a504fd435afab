"""How the mean wait grows with the load.

In an M/M/1 queue, the wait doubles as the load goes from 0.9 to 0.95.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn


def queue(load: float) -> sojourn.Model:
    return sojourn.kendall("M/M/1", arrival_rate=load, service_rate=1)


loads = [0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95]
waits = [sojourn.simulate(queue(load), jobs=2_000_000, seed=1).metrics["mean_wait"] for load in loads]

print("load  mean wait   exact")
for load, wait in zip(loads, waits, strict=True):
    print(f"{load:4.2f} {wait.value:10.3f} {wait.exact:7.3f}")
growth = waits[-1].value / waits[2].value
print(f"At load 0.95, the mean wait is {growth:.0f} times as long as at load 0.5.")

curve = np.linspace(0.01, 0.96, 96)
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.plot(
    curve, [sojourn.solve(queue(load)).metrics["mean_wait"].value for load in curve], "k", label="exact"
)
errors = [wait.high - wait.value for wait in waits]
axes.errorbar(loads, [wait.value for wait in waits], errors, fmt="o", label="simulated, with 95% interval")
axes.set(title="M/M/1: delay against load", xlabel="load", ylabel="mean wait, in service times", xlim=(0, 1))
axes.legend()
figure.savefig("delay_against_load.png")
