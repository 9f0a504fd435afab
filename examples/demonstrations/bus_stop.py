"""The bus-stop paradox, or the mean residual life.

With a bus every 10 minutes on average, the mean wait is more than 5 minutes, unless the buses are exactly
regular. A passenger is more likely to come during a long gap between buses than during a short one.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn

timetables = {
    "const(10)": 0,
    "erlang(k=4, mean=10)": 0.5,
    "exp(mean=10)": 1,
    "hyperexp(mean=10, cv=1.5)": 1.5,
}
# The bus is a server that takes all who are waiting, in no time, and is then away until the next one is due.
stop = sojourn.kendall("M/D/1", arrival_rate=0.1, service="const(0.000001)")
waits = [
    sojourn.simulate(stop.with_keys(vacation=gaps), jobs=15_000, seed=1, engine="python").metrics["mean_wait"]
    for gaps in timetables
]


def residual_life(cv: float) -> float:
    return 10 / 2 * (1 + cv**2)


print(f"{'gaps between buses':25} mean wait  exact")
for (gaps, cv), wait in zip(timetables.items(), waits, strict=True):
    print(f"{gaps:25} {wait.value:9.2f} {residual_life(cv):6.2f}")
print("With buses at random, the mean wait is the mean gap. Bunching makes it longer.")

curve = np.linspace(0, 1.6, 50)
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.plot(curve, residual_life(curve), "k", label="mean residual life")
axes.plot(list(timetables.values()), [wait.value for wait in waits], "o", label="simulated")
axes.axhline(5, color="grey", linestyle=":", label="half the mean gap")
axes.set(title="A bus every 10 minutes, on average", ylabel="mean wait, in minutes", ylim=(0, None))
axes.set_xlabel("coefficient of variation of the gaps between buses")
axes.legend()
figure.savefig("bus_stop.png")
