"""Traffic lights at a crossing, with a queue of cars on each road. The state is as a first program has it."""

import math
from enum import Enum, auto

import sojourn as sj


class Light(Enum):
    NORTH = auto()
    EAST = auto()
    ALL_RED = auto()


ROAD = {Light.NORTH: 0, Light.EAST: 1}


class Config:
    green = 30.0
    clearing = 4
    headway = 2.0


class Road(sj.Compilable):
    cars: sj.Fifo[float]
    gaps: sj.Stream
    delays: list[float]

    def __init__(self, gaps):
        self.cars, self.gaps, self.delays = sj.Fifo(), gaps, []


class Crossing(sj.Simulation):
    roads: list[Road]
    light: Light
    last_green: Light | None
    longest: float

    def initialize(self):
        self.roads = [Road(self.stream(name, sj.distribution("exp(mean=6)"))) for name in ("north", "east")]
        self.light, self.last_green, self.longest = Light.ALL_RED, None, -math.inf
        for road in self.roads:
            self.scheduler.schedule(0, self.arrival, road)
        self.scheduler.schedule(0, self.change, Light.NORTH)
        self.scheduler.schedule(0, self.cross)

    @sj.event_routine
    def arrival(self, road: Road):
        road.cars.add(self.clock.now)
        self.scheduler.schedule_after(road.gaps.draw(), self.arrival, road)

    @sj.event_routine
    def change(self, light: Light):
        self.light = light
        if light == Light.ALL_RED:
            following = Light.EAST if self.last_green == Light.NORTH else Light.NORTH
            self.scheduler.schedule_after(Config.clearing, self.change, following)
        else:
            self.last_green = light
            self.scheduler.schedule_after(Config.green, self.change, Light.ALL_RED)

    @sj.event_routine
    def cross(self):
        if self.light is not Light.ALL_RED and self.roads[ROAD[self.light]].cars:
            road = self.roads[ROAD[self.light]]
            road.delays += [self.clock.now - road.cars.remove_first()]
            self.longest = max(self.longest, road.delays[-1])
        if self.clock.now > 2000 and not any(road.cars for road in self.roads) or self.clock.now > 3000:
            self.scheduler.schedule_after(1, self.stop)
        self.scheduler.schedule_after(Config.headway, self.cross)

    def report(self):
        return {"longest": self.longest, "delays": [road.delays for road in self.roads]}
