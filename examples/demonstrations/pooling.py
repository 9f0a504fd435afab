"""Pooling: three ways to arrange the same capacity.

They are three separate queues, one queue with three servers, and one server that is three times as fast.
"""

import matplotlib.pyplot as plt

import sojourn

designs = {
    # Jobs pick one of the three at random, so each is an M/M/1 queue with a third of the arrivals.
    "three queues": sojourn.kendall("M/M/1", arrival_rate=6 / 3, service_rate=3),
    "one queue,\nthree servers": sojourn.kendall("M/M/3", arrival_rate=6, service_rate=3),
    "one server,\nthree times as fast": sojourn.kendall("M/M/1", arrival_rate=6, service_rate=9),
}
results = {name: sojourn.simulate(model, jobs=100_000, seed=1).metrics for name, model in designs.items()}

print(f"{'':32} wait  response  exact")
for name, metrics in results.items():
    wait, response = metrics["mean_wait"], metrics["mean_response"]
    print(f"{' '.join(name.split()):31} {wait.value:5.3f} {response.value:9.3f} {response.exact:6.3f}")
print("The shared queue has the least wait, and the fast server the least response.")

waits, services = ([each[name].value for each in results.values()] for name in ("mean_wait", "mean_service"))
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.bar(list(results), services, label="service")
axes.bar(list(results), waits, bottom=services, hatch="//", edgecolor="white", label="wait")
axes.plot(list(results), [each["mean_response"].exact for each in results.values()], "kD", label="exact")
axes.set(title="Pooling, at load 2/3", ylabel="mean response time", ylim=(0, 1.1))
axes.legend()
figure.savefig("pooling.png")
