"""SimPy-style processes, built on an event scheduler.

A process is a generator. It yields what it waits for, and an event resumes it later. So the process style is
event scheduling in which Python remembers how far each process has come. Generators cannot be compiled.

    sojourn run processes.py:CarWash --until 2000 --warmup 100
"""

import sojourn


class ProcessSimulation(sojourn.Simulation):
    """A process yields either a time to wait, or a Resource to wait for one of its servers."""

    def start(self, process):
        self.scheduler.schedule_after(0.0, self.resume, process)

    @sojourn.event_routine
    def resume(self, process):
        try:
            awaited = next(process)  # runs the process up to its next `yield`
        except StopIteration:
            return
        if isinstance(awaited, sojourn.Resource):
            awaited.request(self.resume, process)
        else:
            self.scheduler.schedule_after(awaited, self.resume, process)


class CarWash(ProcessSimulation):
    """An M/M/2 queue. Its exact mean response time is 25/9, or 2.78."""

    def initialize(self):
        self.gaps = self.stream("gaps", sojourn.distribution("exp(rate=1.6)"))
        self.washes = self.stream("washes", sojourn.distribution("exp(mean=1)"))
        self.machines = sojourn.Resource(self.scheduler, servers=2)
        self.responses = sojourn.Tally()
        self.start(self.arrivals())

    def arrivals(self):
        while True:
            yield self.gaps.draw()
            self.start(self.car())

    def car(self):
        arrival_time = self.clock.now
        yield self.machines
        yield self.washes.draw()
        self.machines.release()
        self.responses.add(self.clock.now - arrival_time)

    def report(self):
        return {"mean_response": self.responses.mean, "utilization": self.machines.utilization}


if __name__ == "__main__":
    print(sojourn.simulate(CarWash, until=2000, warmup=100, replications=10, seed=1, engine="python"))
