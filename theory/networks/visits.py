"""How often each class of jobs visits each station of a network, and the figures that follow from that."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import quoted
from ...models.description.model import Model, Source
from ...models.loads.traffic_equations import visits_per_job
from ..checks import NotCovered
from ..distributions.base import TimeDistribution
from ..markov.station import MarkovianStation, is_insensitive
from ..numerics.work_limit import count_work
from ..single_station import discipline_in_effect, mixture_of, nobody_waits, service_distribution
from ..solution import ExactFigures
from .operational import OperationalLaws


class Visits:
    """Mean visits and service times, with a row for each source and a column for each station."""

    def __init__(self, model: Model) -> None:
        self.sources = [each for each in model.sources if each.arrivals] or list(model.sources)
        self.stations = model.stations
        self.links = {link for paths in model.paths.values() for link in paths.served_links()}
        size = len(self.stations)
        count_work(len(self.sources) * size * (3e-5 + 3e-8 * size), "so large a network")
        classes = {each.name: each for each in model.sources}
        columns = {each.name: column for column, each in enumerate(self.stations)}
        self.counts = np.zeros((len(self.sources), size))
        # For each station and each row: the classes that these jobs have there, each with its mean visits.
        self.classes: list[dict[int, list[tuple[Source, float]]]] = [{} for _ in self.stations]
        for row, source in enumerate(self.sources):
            for (job_class, name), count in visits_per_job(model, source).items():
                self.counts[row, columns[name]] += count
                if count:
                    self.classes[columns[name]].setdefault(row, []).append((classes[job_class], count))
        if not self.counts.max() < 1e7:
            raise NotCovered("its jobs almost never leave")
        # For each station, the service time of each row that visits it.
        self.distributions: list[dict[int, TimeDistribution]] = [
            {
                row: mixture_of(
                    [service_distribution(station, each) for each, _ in visits], [n for _, n in visits]
                )
                for row, visits in by_row.items()
            }
            for station, by_row in zip(self.stations, self.classes, strict=True)
        ]
        self.service = np.array(
            [[each[row].mean if row in each else 0.0 for each in self.distributions] for row in self.rows]
        )

    @property
    def rows(self) -> range:
        return range(len(self.sources))

    def has_loop(self, column: int) -> bool:
        """Say whether a job may come straight back to the station."""
        name = self.stations[column].name
        return (name, name) in self.links

    def in_isolation(self, column: int, flows: Floats) -> MarkovianStation:
        """Return the station alone, with Poisson arrivals. Raise NotCovered if it has no product form."""
        station, by_row = self.stations[column], self.classes[column]
        parts = [
            (each, flows[row] * count / self.counts[row, column])
            for row in by_row
            for each, count in by_row[row]
        ]
        visitors = list(dict.fromkeys([*(self.sources[row] for row in by_row), *(each for each, _ in parts)]))
        discipline, no_waiting = discipline_in_effect(station, visitors), nobody_waits(station, visitors)
        if len(parts) > 1 and discipline != "fifo" and not is_insensitive(station, discipline, no_waiting):
            raise NotCovered(f"station {quoted(station.name)} serves several classes under {discipline}")
        service = mixture_of(
            [service_distribution(station, each) for each, _ in parts], [flow for _, flow in parts]
        )
        try:
            return MarkovianStation(
                station=station,
                discipline=discipline,
                no_waiting=no_waiting,
                service=service,
                arrival_rate=float(flows.sum()),
            )
        except NotCovered as reason:
            if len(self.stations) == 1:
                raise
            raise NotCovered(f"at station {quoted(station.name)}, {reason}") from None

    def figures(
        self, throughputs: Floats, waits: Floats, service: Floats
    ) -> tuple[ExactFigures, dict[str, ExactFigures], dict[str, ExactFigures]]:
        """Return the figures of the system, classes and stations, given the mean times of one visit."""

        def means(throughput: float, weights: Floats, part: Any) -> ExactFigures:
            wait, served = (float((weights * times)[part].sum()) / throughput for times in (waits, service))
            return ExactFigures.by_littles_law(float(throughput), wait, served)

        flows = throughputs[:, None] * self.counts
        system = means(throughputs.sum(), flows, ...)
        classes = {
            source.name: means(throughputs[row], flows, row) for row, source in enumerate(self.sources)
        }
        stations = {}
        for column, station in enumerate(self.stations):
            exact = ExactFigures(
                {"throughput": 0.0, "mean_in_system": 0.0, "mean_in_queue": 0.0, "p_empty": 1.0}
            )
            if self.distributions[column]:
                exact = means(flows[:, column].sum(), flows, np.s_[:, column])
            if station.servers:
                exact.metrics["utilization"] = min(
                    1.0, float(flows[:, column] @ service[:, column]) / station.servers
                )
            stations[station.name] = exact
        if len(self.stations) == 1 and self.stations[0].servers:
            system.metrics["utilization"] = exact.metrics["utilization"]
        return system, classes, stations

    def bottleneck(
        self, throughputs: Floats, think_time: float = 0.0
    ) -> tuple[OperationalLaws, dict[str, Any]]:
        """Apply the operational laws to the average job, at these throughputs of the classes."""
        shares = throughputs / throughputs.sum()
        visits, demands = shares @ self.counts, shares @ (self.counts * self.service)
        names = [station.name for station in self.stations]
        laws = OperationalLaws(
            {name: (1.0, float(demand)) for name, demand in zip(names, demands, strict=True)},
            servers={station.name: station.servers for station in self.stations},
            think_time=think_time,
        )
        further: dict[str, Any] = {"visits": dict(zip(names, visits.tolist(), strict=True))}
        if any(station.speed_by_number for station in self.stations):
            # The demand at such a station is not a fixed time.
            return laws, further
        most = max(laws.utilizations(1.0).values())
        further |= {"demands": laws.demands, "bottleneck": laws.bottleneck}
        further["bounds"] = {
            "most_throughput": 1 / most if most else math.inf,
            "least_response": float(demands.sum()),
        }
        return laws, further
