"""Models and shorthand for the tests of the theory."""

from sojourn.models.description.kendall import kendall
from sojourn.models.description.model_files import model_from_dict
from sojourn.theory.solve import solve


def queue(notation, arrival_rate=None, service_rate=None, **keys):
    rates = {"arrival_rate": arrival_rate, "service_rate": service_rate}
    return kendall(notation, **{name: rate for name, rate in rates.items() if rate}, **keys)


def known(figures):
    return {name: metric.value for name, metric in figures.metrics.items() if metric.value is not None}


def exact(*arguments, **keys):
    return known(solve(queue(*arguments, **keys)))


def network(sources, **stations):
    return model_from_dict({"sources": sources, "stations": stations})


def two_classes(discipline, services=("exp(mean=1)", "exp(mean=1)"), rates=(0.3, 0.5), **keys):
    sources = {
        "first": {"arrivals": f"exp(rate={rates[0]})", "service": services[0], "priority": 1, "weight": 2},
        "second": {"arrivals": f"exp(rate={rates[1]})", "service": services[1], "priority": 2},
    }
    return network(sources, desk={"discipline": discipline, **keys})


def central_server(users=30, cpu=0.05, **cpu_keys):
    """A job comes to the processor 21 times, and to the disks 12 and 8 times."""
    return network(
        {"terminals": {"arrivals": "exp(mean=15)", "population": users, "to": "cpu"}},
        cpu={"service": f"exp(mean={cpu})", "to": {"disk1": 12 / 21, "disk2": 8 / 21}, **cpu_keys},
        disk1={"service": "exp(mean=0.07)", "to": "cpu"},
        disk2={"service": "exp(mean=0.02)", "to": "cpu"},
    )
