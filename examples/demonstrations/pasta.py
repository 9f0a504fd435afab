"""PASTA: Poisson arrivals see time averages.

Regular arrivals find a shorter queue than the average over time, and bursty arrivals find a longer one.
"""

import matplotlib.pyplot as plt

import sojourn

streams = {"Poisson": "exp(mean=1)", "regular": "const(1)", "bursty": "hyperexp(mean=1, cv=3)"}
seen = {}
for name, gaps in streams.items():
    model = sojourn.kendall("G/M/1", arrivals=gaps, service="exp(mean=0.6)")
    seen[name] = sojourn.simulate(model, jobs=1_000_000, seed=1).number_in_system

print("arrivals  time that it is empty  arrivals that find it empty")
for name, views in seen.items():
    print(f"{name:8} {views['time'][0]:22.1%} {views['arrivals'][0]:28.1%}")
print("The idle time is the same, but only Poisson arrivals see its true share.")

figure, panels = plt.subplots(1, 3, figsize=(8, 3.5), sharey=True, layout="constrained")
for axes, (name, views) in zip(panels, seen.items(), strict=True):
    axes.bar(range(7), views["time"][:7], color="lightsteelblue", label="over time")
    axes.plot(range(7), views["arrivals"][:7], "k^", label="as arrivals see it")
    axes.set(title=f"{name} arrivals", xlabel="jobs in the system")
panels[0].set_ylabel("probability")
panels[0].legend()
figure.savefig("pasta.png")
