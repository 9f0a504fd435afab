"""The same systems in other simulators, each written the usual way for it. All return the mean response."""

import random

import cimba as cb
import ciw
import simpy

LOAD = 0.9


class CimbaQueue(cb.Model):
    """Two processes and a store of arrival times, as in Cimba's own benchmark."""

    gaps: cb.Input[float] = cb.inputs.dist.exponential(mean=1 / LOAD)
    services: cb.Input[float] = cb.inputs.dist.exponential(mean=1.0)
    waiting: cb.Store[float]
    served: cb.Output[float]
    total_response: cb.Output[float]

    @cb.on_start
    def begin(self):
        self.served = 0.0
        self.total_response = 0.0

    @cb.process
    def arrivals(self):
        while True:
            cb.hold(self.gaps.next())
            self.waiting.put(cb.now())

    @cb.process
    def server(self):
        while True:
            arrival_time = self.waiting.get()
            cb.hold(self.services.next())
            self.served += 1.0
            self.total_response += cb.now() - arrival_time


def cimba_mm1(jobs):
    model = CimbaQueue()
    results = cb.Experiment(model, window=cb.Window(duration=jobs / LOAD), seed=1).run(workers=1)[model]
    served, total = (float(each.values.sum()) for each in (results.served, results.total_response))
    assert abs(served / jobs - 1) < 0.01
    return total / served


def simpy_mm1(jobs):
    chance, environment, total = random.Random(1), simpy.Environment(), 0.0
    server = simpy.Resource(environment)

    def customer():
        nonlocal total
        arrival_time = environment.now
        with server.request() as turn:
            yield turn
            yield environment.timeout(chance.expovariate(1.0))
        total += environment.now - arrival_time

    def arrivals():
        for _ in range(jobs):
            yield environment.timeout(chance.expovariate(LOAD))
            environment.process(customer())

    environment.process(arrivals())
    environment.run()
    return total / jobs


def ciw_network(jobs, arrival_rate, servers, routing):
    """Exponential service of mean 1 everywhere, and arrivals at the first station."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(arrival_rate)] + [None] * (len(servers) - 1),
        service_distributions=[ciw.dists.Exponential(1.0) for _ in servers],
        number_of_servers=servers,
        routing=routing,
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(jobs)
    records = simulation.get_all_records()
    return sum(record.exit_date - record.arrival_date for record in records) / jobs
