"""Retries turn loss into delay.

If a job that finds the system full may try again, fewer jobs are lost, but some take very long.
"""

import matplotlib.pyplot as plt

import sojourn

full = sojourn.kendall("M/M/1/3", arrival_rate=0.85, service_rate=1)
retrying = full.with_keys(when_full="retry", retry_delay="exp(mean=5)")
models = {
    "none": full,
    **{str(most): retrying.with_keys(retries=most) for most in (1, 3, 10)},
    "no limit": retrying,
}
results = {
    name: sojourn.simulate(model, jobs=15_000, seed=1, engine="python").metrics
    for name, model in models.items()
}

print("retries    lost  mean response  response p99")
for name, metrics in results.items():
    lost, mean, worst = (metrics[each].value for each in ("p_loss", "mean_response", "response_p99"))
    print(f"{name:8} {lost:6.1%} {mean:14.2f} {worst:13.1f}")
print("The more retries, the fewer jobs are lost, and the longer the unlucky ones take.")

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.5), layout="constrained")
left.bar(list(results), [100 * each["p_loss"].value for each in results.values()])
left.set(xlabel="retries allowed", ylabel="jobs lost, %")
for name, label, style in (("response_p99", "99th percentile", "s--"), ("mean_response", "mean", "o-")):
    right.plot(list(results), [each[name].value for each in results.values()], style, label=label)
right.set(xlabel="retries allowed", ylabel="response time", ylim=(0, None))
right.legend()
figure.suptitle("M/M/1/3 at load 0.85")
figure.savefig("retries.png")
