"""What the order of service does to the wait.

A discipline that ignores the jobs' sizes changes the variance of the wait, but not its mean.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn

# Every run has the same seed, so that every discipline serves the same jobs.
model = sojourn.kendall("M/M/1", arrival_rate=0.6, service_rate=1)
results = {
    name: sojourn.simulate(model.with_keys(discipline=name), jobs=60_000, seed=1, engine="python").metrics
    for name in ("fifo", "random", "lifo", "sjf", "srpt")
}

print("discipline  mean wait  95% interval   exact  sd of wait")
for name, metrics in results.items():
    wait = metrics["mean_wait"]
    interval = f"{wait.low:.2f} to {wait.high:.2f}"
    print(f"{name:10} {wait.value:10.2f} {interval:>13} {wait.exact:7.2f} {metrics['sd_wait'].value:11.2f}")
print("Only sjf and srpt, which use the sizes, lower the mean. Waits vary most in lifo.")

places = np.arange(len(results))
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.bar(places - 0.2, [each["mean_wait"].value for each in results.values()], 0.4, label="mean")
spreads = [each["sd_wait"].value for each in results.values()]
axes.bar(places + 0.2, spreads, 0.4, hatch="//", edgecolor="white", label="standard deviation")
axes.plot(places - 0.2, [each["mean_wait"].exact for each in results.values()], "kD", label="exact mean")
axes.set_xticks(places, list(results))
axes.set(title="M/M/1 at load 0.6, by discipline", ylabel="wait")
axes.legend()
figure.savefig("disciplines.png")
