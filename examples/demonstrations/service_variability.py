"""Variable service times make the wait longer.

At a fixed load, the mean wait grows linearly with the variance of the service time.
"""

import matplotlib.pyplot as plt

import sojourn

# All have mean 1, so each variance is also the squared coefficient of variation.
services = {
    "const(1)": 0,
    "erlang(k=2, mean=1)": 0.5,
    "exp(mean=1)": 1,
    "gamma(mean=1, cv=1.5)": 2.25,
    "hyperexp(mean=1, cv=2)": 4,
}
models = [sojourn.kendall("M/G/1", arrival_rate=0.8, service=service) for service in services]
waits = [sojourn.simulate(model, jobs=2_000_000, seed=1).metrics["mean_wait"] for model in models]

print(f"{'service':22} variance  mean wait   exact")
for (service, variance), wait in zip(services.items(), waits, strict=True):
    print(f"{service:22} {variance:8.2f} {wait.value:10.3f} {wait.exact:7.3f}")
print(f"Constant service has {waits[0].value / waits[2].value:.0%} of the wait of exponential service.")

variances = list(services.values())
figure, axes = plt.subplots(figsize=(6, 4), layout="constrained")
axes.plot(variances, [wait.exact for wait in waits], "k", label="Pollaczek-Khinchine formula")
axes.plot(variances, [wait.value for wait in waits], "o", label="simulated")
for (service, variance), wait in zip(services.items(), waits, strict=True):
    axes.annotate(service.partition("(")[0], (variance, wait.value), (6, -10), textcoords="offset points")
axes.set(title="M/G/1 at load 0.8", xlabel="variance of the service time", ylabel="mean wait")
axes.set(xlim=(-0.2, 4.9), ylim=(0, None))
axes.legend()
figure.savefig("service_variability.png")
