"""Burke's theorem: the departures from M/M/1 are Poisson.

The departures from M/D/1 are not, because no two of them are closer than one service time.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn

RATE = 0.7
gaps = {}
for notation in ("M/M/1", "M/D/1"):
    model = sojourn.kendall(notation, arrival_rate=RATE, service_rate=1)
    departures = sojourn.simulate(model, jobs=200_000, seed=1).jobs["end"].to_numpy()
    gaps[notation] = np.diff(departures)

print("gaps between departures   mean     cv  correlation with the next")
print(f"{'a Poisson stream':23} {1 / RATE:6.3f} {1:6.3f} {0:10.3f}")
for notation, each in gaps.items():
    correlation = np.corrcoef(each[:-1], each[1:])[0, 1]
    print(f"{notation:23} {each.mean():6.3f} {each.std() / each.mean():6.3f} {correlation:10.3f}")
print("The gaps that leave M/M/1 are exponential and uncorrelated.")

times = np.linspace(0, 6, 301)
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.plot(times[::15], np.exp(-RATE * times[::15]), "ko", fillstyle="none", label="a Poisson stream, exact")
for (notation, each), dashes in zip(gaps.items(), ("-", "--"), strict=True):
    axes.plot(times, [np.mean(each > time) for time in times], dashes, label=f"departures from {notation}")
axes.set(title="Burke's theorem", xlabel="gap between departures", ylabel="share of gaps that are longer")
axes.legend()
figure.savefig("burke.png")
