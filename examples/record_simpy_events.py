"""Records the events of a SimPy model as a table.

`sojourn bench` replays the table, to find the event list that suits the model. Install SimPy first.

    python record_simpy_events.py
    sojourn bench --replay simpy-events.csv --lists heap,quickheap,wheel

To record a model of your own, use RecordingEnvironment in place of simpy.Environment.
"""

import csv
import random

import simpy


class RecordingEnvironment(simpy.Environment):
    """Notes when each event was scheduled, when it is due, and when it was cancelled."""

    def __init__(self):
        super().__init__()
        self.rows = {}

    def schedule(self, event, priority=simpy.core.NORMAL, delay=0):
        self.rows[event] = [self.now, self.now + delay, ""]
        super().schedule(event, priority, delay)

    def cancel(self, timeout):
        """SimPy never takes an event out of its list. Call this where another simulator would do that."""
        if not timeout.processed:
            self.rows[timeout][2] = self.now

    def save(self, path):
        with open(path, "w", newline="") as file:
            csv.writer(file).writerows([["scheduled", "due", "cancelled"], *self.rows.values()])


def caller(env, agents):
    """Waits for an agent, and hangs up if that takes too long."""
    with agents.request() as request:
        patience = env.timeout(random.expovariate(1 / 5))
        yield request | patience
        if request.triggered:
            env.cancel(patience)
            yield env.timeout(random.expovariate(1))


def arrivals(env, agents, calls):
    for _ in range(calls):
        yield env.timeout(random.expovariate(200))
        env.process(caller(env, agents))


if __name__ == "__main__":
    random.seed(1)
    env = RecordingEnvironment()
    env.process(arrivals(env, simpy.Resource(env, capacity=200), calls=3000))
    env.run()
    env.save("simpy-events.csv")
    print(f"Wrote {len(env.rows):,} events to simpy-events.csv.")
