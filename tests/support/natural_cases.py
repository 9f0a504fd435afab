"""The code that test_natural_python.py runs. In that file, pytest would rewrite its `assert`."""

import operator
from collections import deque, namedtuple
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

import numpy as np

from sojourn.foundation.compilable import Compilable, entry_point, interpreted


class Status(Enum):
    IDLE = 0
    BUSY = 1
    DOWN = 2.5


class Rank(IntEnum):
    LOW = auto()
    HIGH = auto()


@dataclass(frozen=True)
class Settings:
    name: str = "not a number"
    rate: float = 0.5


class Jammed(Exception):
    pass


RATES = [0.5, 1, 2]
ROUTES = [[0, 0.5], [1, 0]]
PATHS = [[2, 0, 1], [], [1]]
LONG = np.arange(300) / 4
SHIFTS = ((8, 1.5), (16, 2.5))
RECORD = (1, 2.5)
CURVE = np.array([3.0, 4.0, 5.0])
COSTS = {Status.IDLE: 0, Status.BUSY: 2.5}
LIMITS = {"queue": 3, "name": "text"}
POINT = namedtuple("Point", "x label")(2, "text")
SETTINGS = Settings()
VERBOSE = False


class Server(Compilable):
    load: float
    status: Status

    def __init__(self, load):
        self.load, self.status = load, Status.BUSY if load > 1 else Status.IDLE

    def cost(self, factor: float = 2.0) -> float:
        return factor * self.load

    @property
    def spare(self) -> float:
        return 10 - self.load

    @interpreted
    def in_python(self) -> float:
        return 1.0

    def __lt__(self, other: "Server") -> bool:
        return self.load < other.load


class FastServer(Server):
    def cost(self, factor: float = 2.0) -> float:
        return 1 + super().cost(factor=factor) + super().spare + super(FastServer, self).in_python()  # noqa: UP008

    @interpreted
    def in_python(self) -> float:
        return 100.0


class Cases(Compilable):
    WEIGHTS = [1, 2.5, 4]
    FIRST = Status.BUSY
    xs: list[float]
    ns: list[int]
    servers: list[Server]
    queues: list[deque[float]]
    line: deque[Server]
    states: list[Status]
    fast: FastServer
    chosen: int | None
    rank: Rank
    mode: Status | None
    seen: list[float]
    __private: float

    def __init__(self, xs):
        self.xs, self.ns = list(xs), [int(x) % 5 for x in xs if abs(x) < 100]
        self.servers = [Server(x) for x in xs]
        self.queues = [deque(xs[:n]) for n in self.ns]
        self.line, self.states = deque(self.servers), [each.status for each in self.servers]
        self.fast, self.chosen, self.rank, self.mode = FastServer(3.0), None, Rank.HIGH, None
        self.seen, self.__private, self.spare_server = [], 2.0, "only Python has this"
        self.plain = Server(1.0)

    plain: Server

    def see(self, value: float) -> float:
        self.seen.append(value)
        return value

    def first_of(self, index: int) -> int:
        self.see(index)
        return 0

    def load_of(self, server: Server) -> float:
        return self.see(server.load)

    def weigh(self, rank: Rank = Rank.LOW) -> int:
        return 10 * rank

    def sum_of_floats(self) -> float:
        return sum(self.xs)

    def sum_with_starts(self) -> float:
        self.see(sum(self.xs, 1) + sum(self.xs, start=0.1))
        return sum(self.ns, 0.1) + sum(x > 1 for x in self.xs)

    def sum_of_ints_is_an_index(self) -> float:
        return self.xs[sum(n for n in self.ns) % 2]

    def nested_generators(self) -> float:
        return sum(x * max(q, default=x) for q in self.queues if q for x in q if x != 2)

    def any_and_all_stop_early(self) -> float:
        found = any(self.see(x) > 1 for q in self.queues for x in q)
        return found + 2 * all(self.see(x) < 2 for x in self.xs) + 4 * any(self.queues) + 8 * all(self.ns)

    def a_list_comprehension_does_not(self) -> float:
        return any([self.see(x) > 1 for x in self.xs]) + len([x for x in self.xs if x > 1])  # noqa: C419

    def the_first_wins_a_tie(self) -> float:
        self.see(max(range(len(self.xs)), key=lambda i: self.xs[i]))
        self.see(self.servers.index(min(self.servers)))
        return min(range(len(self.xs)), key=lambda i: (self.xs[i] > 1, -self.xs[i]))

    def extremes(self) -> float:
        return self.see(min(self.xs)) + self.see(max(abs(x) for x in self.xs))

    def keys_of_each_kind(self) -> float:
        self.see(min(self.servers, key=self.load_of).load)
        self.see(max(self.servers, key=Server.cost).load)
        self.see(min(self.servers, key=operator.attrgetter("spare")).load)
        self.see(len(max(self.queues, key=len)))
        return min(-3.0, self.xs[0], key=abs)

    def defaults(self) -> float:
        idle = min((s for s in self.servers if s.status is Status.IDLE), key=lambda s: s.load, default=None)
        index = next((i for i, x in enumerate(self.xs) if x > 2), None)
        self.see(max((self.see(x) for x in self.xs), default=self.see(-7)))
        return (-1 if idle is None else idle.load) + (100 if index is None else self.xs[index])

    def next_without_a_default(self) -> float:
        return next(x for x in self.xs if x > 2)

    def left_to_right(self) -> float:
        self.ns.append(1)
        self.ns[self.first_of(1)] += self.first_of(2) + sum(self.first_of(n) for n in range(3, 5))
        self.see(len(self.seen) + sum(self.see(x) for x in self.xs) + len(self.seen))
        self.ns[min(self.first_of(n) for n in (6, 7))], a = self.first_of(8), self.first_of(9)
        return a + self.fast.cost(factor=sum(self.see(x) for x in self.xs))

    def skipped_parts(self) -> float:
        if self.xs and min(self.xs) > 0 or self.see(-1) > 0 > sum(self.see(x) for x in self.xs):
            self.see(-2)
        return max(self.xs) if self.xs else sum(self.see(n) for n in range(2))

    def a_test_is_repeated(self) -> float:
        while sum(self.ns) < 8:
            self.ns.append(3)
            if len(self.ns) == 2:
                continue
            if len(self.ns) == 5:
                break
        else:
            self.see(-1)
        return len(self.ns)

    def a_generator_has_its_own_variables(self) -> float:
        x, abs, range = self.xs, 3.0, 4.0
        total = sum(x + abs for x in x) + max(x, key=lambda x: -x, default=range)
        for each in [abs, range]:
            total += each * self.__private
        return total + len(x) + sum(sum(n for n in (n, n)) for n in self.ns)

    def membership(self) -> float:
        self.see((2 in self.xs) + 2 * (2.5 not in self.ns) + 4 * (self.plain in self.servers))
        self.see((self.chosen in self.ns) + 2 * (len(self.xs) in [0, 3]) + 4 * (len(self.xs) in {1, 4}))
        self.see((Status.BUSY in self.states) + 2 * (self.mode in (None, Status.IDLE)) + 4 * (2 in RATES))
        return 2 in (self.see(x) for x in self.xs)

    def enumerate_and_zip(self) -> float:
        for index, (x, server) in enumerate(zip(self.xs, self.line, strict=False), start=1):
            self.see(index * x + server.load)
        return sum(w * x for w, x in zip(self.WEIGHTS, self.xs, strict=False)) + sum(
            i * x for i, x in enumerate([1.5, 2.5])
        )

    def literal_and_other_loops(self) -> float:
        for server in [self.plain, self.fast]:
            self.see(server.cost())
        for x in (1, self.see(2.5), len(self.xs)):
            self.see(x)
        for x in reversed(self.xs):
            self.see(x)
            if x == 2:
                break
        else:
            self.see(-1)
        for x in (2 * x for x in self.xs if x > 1):
            self.see(x)
        return sum(self.see(n) for n in reversed(range(1, len(self.xs))))

    def optional_numbers(self) -> float:
        for index, x in enumerate(self.xs):
            if x > 1 and self.chosen is None:
                self.chosen = index
        return self.xs[self.chosen]

    def enums(self) -> float:
        for status in Status:
            self.see(self.states.count(status) + status.value + bool(status))
        self.mode = self.states[-1] if self.states else None
        match self.mode:
            case Status.IDLE | Status.DOWN:
                self.see(-1)
            case None:
                self.see(-2)
        self.see((self.mode == 1) + 2 * (self.mode != self.FIRST) + 4 * (not self.mode) + len(Status))
        return self.mode.value

    def int_enums(self) -> float:
        self.see(self.weigh() + self.weigh(self.rank) + (self.rank > Rank.LOW) + (self.rank == 2))
        self.rank = Rank(min(len(self.xs), 1) + 1)
        return RATES[self.rank] + self.xs[Rank.LOW] + (self.rank is Rank.HIGH)

    def deques(self) -> float:
        queue = self.queues[0]
        for turn in range(300):  # long enough to use up the deque's memory several times
            queue.append(turn)
            self.see(queue.popleft())
        queue.appendleft(-1)
        queue.reverse()
        del queue[0]
        self.line.remove(self.servers[-1])
        return sum(queue) + self.line.popleft().load + self.line.pop().load

    def a_deque_must_not_change_in_a_loop(self) -> float:
        for server in self.line:
            self.line.append(server)
        return self.line.popleft().load

    def tables(self) -> float:
        n = len(self.xs)
        count, rate = RECORD
        self.see(self.xs[count] + rate + self.xs[RECORD[0]])
        for hours, factor in SHIFTS:
            self.see(self.ns[hours % 2] * factor)
        self.see(sum(RATES) + max(RECORD) + ROUTES[n % 2][-1] + CURVE[n % 3] + Cases.WEIGHTS[n % 3])
        return LIMITS["queue"] + SETTINGS.rate + POINT.x + RATES[n]

    def long_and_ragged_tables(self) -> float:
        path = PATHS[len(self.xs) % 3]
        self.see(sum(LONG) + LONG[-len(self.xs)] + sum(map(len, PATHS)) + (1 in path) + path.count(0))
        return path[-1]

    def map_and_filter(self) -> float:
        for x in map(self.see, filter(None, self.ns)):
            self.xs += [self.halved(x)]
        return max(map(lambda s: s.load, filter(lambda s: s.load < 3, self.servers))) + len(self.xs)  # noqa: C417

    @staticmethod
    def halved(x: float) -> float:
        return x / 2

    def dicts(self) -> float:
        self.see(sum(COSTS.values()) + COSTS.get(Status.DOWN, -1) + (self.FIRST in COSTS))
        for status, cost in COSTS.items():
            self.see(cost * self.states.count(status))
        return COSTS[self.states[0] if self.states else Status.DOWN]

    def inheritance(self) -> float:
        if VERBOSE:
            print("never")
        return self.fast.cost()

    def messages(self) -> float:
        count, server, status, xs = len(self.xs), self.plain, self.FIRST, self.xs
        assert count != 4, f"{count} is {status.name} at {self.spare_server}"
        if count > 1:
            raise Jammed(f"{count:3d} of {xs} at {server.load:.2f}, {self.chosen}", SETTINGS.name)
        raise ValueError("too few: " + str(count))


NAMES = [
    name for name in vars(Cases) if getattr(vars(Cases)[name], "__annotations__", {}) == {"return": float}
]
for _name in NAMES:
    entry_point(getattr(Cases, _name))
