import pytest

import sojourn
from sojourn import Fifo
from sojourn.foundation.compiler.memory import native_bytes


class Line(sojourn.Simulation):
    queue: Fifo[int]
    seen: list[int]

    def initialize(self) -> None:
        self.queue, self.seen = Fifo(), []
        self.scheduler.schedule(0, self.use_it)
        self.scheduler.schedule(1, self.remove_a_stranger)
        self.scheduler.schedule(2, self.change_it_in_a_loop)

    @sojourn.event_routine
    def use_it(self) -> None:
        queue, seen = self.queue, self.seen
        for number in range(200):
            queue.add(number)
        for _ in range(195):
            queue.remove_first()
        queue.remove(197)
        seen.append(queue.remove_last())
        seen.append(queue.last())
        seen.append(queue[1])
        for index, each in enumerate(queue):
            seen.append(1000 * index + each)
        for each in reversed(queue):
            seen.append(each)
        seen.append(sum(each for each in queue if each % 2 == 0))
        seen.append(max(queue))
        seen.append(int(196 in queue) + 10 * int(197 in queue))

    @sojourn.event_routine
    def remove_a_stranger(self) -> None:
        self.queue.remove(7)

    @sojourn.event_routine
    def change_it_in_a_loop(self) -> None:
        for each in self.queue:
            self.queue.add(each)


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_loops_indexes_and_removal(engine):
    line = Line()
    line.run(until=0.5, engine=engine)
    assert line.seen == [199, 198, 196, 195, 1196, 2198, 198, 196, 195, 394, 198, 1]
    assert list(line.queue) == [195, 196, 198]
    with pytest.raises(ValueError, match="not in the Fifo"):
        line.run()
    with pytest.raises(RuntimeError, match="during iteration"):
        line.run()


class Conveyor(Line):
    def initialize(self) -> None:
        self.queue, self.seen = Fifo(), []
        self.scheduler.schedule(0, self.use_it)

    @sojourn.event_routine
    def use_it(self) -> None:
        expected = 0
        for number in range(20_000):
            self.queue.add(number)
            while len(self.queue) > number % 13:
                if self.queue.remove_first() != expected:
                    raise ValueError("out of order")
                expected += 1


def test_a_short_compiled_queue_reuses_its_memory():
    conveyor = Conveyor()
    conveyor.prepare("compiled")
    before = native_bytes(conveyor)
    conveyor.run()
    assert list(conveyor.queue) == list(range(19_995, 20_000))
    assert native_bytes(conveyor) - before <= 32 * 8


@pytest.mark.parametrize("method", [Fifo.first, Fifo.last, Fifo.remove_first, Fifo.remove_last])
def test_an_empty_queue(method):
    with pytest.raises(IndexError, match="the Fifo is empty"):
        method(Fifo())
