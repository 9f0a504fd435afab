"""Splitting and merging streams of arrivals.

A Poisson stream that is split at random stays Poisson. Many independent streams, merged, are nearly Poisson.
"""

import matplotlib.pyplot as plt
import numpy as np

import sojourn


def split(routing: str) -> np.ndarray:
    """The times at which jobs come to the first of the three stations."""
    names = ["a", "b", "c"]
    model = sojourn.Model(
        sources=[sojourn.Source("all", arrival_rate=3, to=names, routing=routing)],
        stations=[sojourn.Station(name, servers="inf", service="const(1)") for name in names],
    )
    jobs = sojourn.simulate(model, jobs=30_000, seed=1, engine="python", keep_jobs=True).jobs
    return jobs.filter(station="a")["arrival"].to_numpy()


def merged(count: int) -> np.ndarray:
    """The arrival times of this many nearly regular streams together."""
    streams = " + ".join(["uniform(low=0.5, high=1.5)"] * count)
    model = sojourn.kendall("G/D/1", arrivals=streams, service="const(0.01)")
    return sojourn.simulate(model, jobs=45_000, seed=1, keep_jobs=True).jobs["arrival"].to_numpy()


def gaps_of(arrivals: np.ndarray) -> np.ndarray:
    """The gaps between these arrivals, in units of their mean."""
    gaps = np.diff(arrivals)[100:]  # skip the start, where merged streams may be synchronized
    return gaps / gaps.mean()


splits = {"at random": gaps_of(split("probability")), "in turn": gaps_of(split("in-turn"))}
merges = {f"{count} of them": gaps_of(merged(count)) for count in (1, 3, 30)}
experiments = {"A Poisson stream split three ways": splits, "Nearly regular streams, merged": merges}

times = np.linspace(0, 3, 151)
figure, panels = plt.subplots(1, 2, figsize=(8, 3.5), sharey=True, layout="constrained")
for axes, (title, streams) in zip(panels, experiments.items(), strict=True):
    print(f"{title}:")
    axes.plot(times[::10], np.exp(-times[::10]), "ko", fillstyle="none", label="Poisson, exact")
    for (name, gaps), dashes in zip(streams.items(), ("-", "--", "-."), strict=False):
        print(f"  {name:10}  cv of the gaps {gaps.std():.3f}")
        axes.plot(times, [np.mean(gaps > time) for time in times], dashes, label=name)
    axes.set(title=title, xlabel="gap, in mean gaps")
    axes.legend()
print("A Poisson stream has cv 1. Every third job of it is Erlang, with cv 0.577.")
panels[0].set_ylabel("share of gaps that are longer")
figure.savefig("splitting_and_merging.png")
