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


class CimbaFiveServers(cb.Model):
    """M/M/5: one process for the arrivals, five for the servers, and a store of arrival times."""

    gaps: cb.Input[float] = cb.inputs.dist.exponential(mean=1 / (5 * LOAD))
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

    @cb.process(copies=5)
    def server(self):
        while True:
            arrival_time = self.waiting.get()
            cb.hold(self.services.next())
            self.served += 1.0
            self.total_response += cb.now() - arrival_time


def cimba_mm1(jobs, seed=1):
    return _run_cimba(CimbaQueue(), LOAD, jobs, 1, seed)


def cimba_mm5(jobs, replications=1, seed=1):
    return _run_cimba(CimbaFiveServers(), 5 * LOAD, jobs, replications, seed)


def _run_cimba(model, arrival_rate, jobs, replications, seed):
    """Each replication lasts as long as so many jobs take to arrive, on average."""
    window = cb.Window(duration=jobs / arrival_rate)
    results = cb.Experiment(model, replications=replications, window=window, seed=seed).run(workers=1)[model]
    served, total = (float(each.values.sum()) for each in (results.served, results.total_response))
    assert abs(served / (jobs * replications) - 1) < 0.005 + 5 / jobs**0.5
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
