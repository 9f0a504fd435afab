"""The (s, S) inventory: each month, if the stock is below s, order enough to bring it up to S."""

from math import nan
from typing import Any

from sojourn import Simulation, SojournError, Stream, Tally, TimeAverage, distribution, event_routine

DEMAND_GAP = distribution("exp(mean=0.1)")
DEMAND_SIZE = distribution("discrete(1: 1/6, 2: 1/3, 3: 1/3, 4: 1/6)")
DELIVERY_LAG = distribution("uniform(0.5, 1)")
COST_PER_ORDER, COST_PER_ITEM = 32.0, 3.0
HOLDING_COST, SHORTAGE_COST = 1.0, 5.0  # for each item and month


class Inventory(Simulation):
    """The (s, S) inventory of one product. Demand that finds no stock waits. It reports the costs per month.

    Args:
        reorder_point: s. An order is placed if the stock, with all that is on order, is below this.
        order_up_to: S. The order brings that sum up to this.
        initial_stock: The stock at time 0.
        months: When the run stops.
        demand_gap: The times between demands, in months.
        demand_size: The number of items in a demand.
        delivery_lag: The times from an order to its delivery.
        **options: Those of `Simulation`, such as `seed`.

    Example:
        >>> list(sojourn.Inventory(reorder_point=20, order_up_to=60).run())
        ['total_cost', 'ordering_cost', 'holding_cost', 'shortage_cost']
    """

    # Input
    reorder_point: int
    order_up_to: int
    demand_gaps: Stream
    demand_sizes: Stream
    delivery_lags: Stream
    # State variables
    stock: float  # negative while demand is waiting
    on_order: float
    # Statistical counters
    order_costs: Tally
    items_held: TimeAverage
    items_short: TimeAverage

    def __init__(
        self,
        reorder_point: int = 20,
        order_up_to: int = 40,
        initial_stock: int = 60,
        months: float = 120,
        demand_gap: Any = DEMAND_GAP,
        demand_size: Any = DEMAND_SIZE,
        delivery_lag: Any = DELIVERY_LAG,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        if order_up_to < reorder_point:
            raise SojournError("order_up_to cannot be below reorder_point.")
        self.reorder_point, self.order_up_to = reorder_point, order_up_to
        self.initial_stock, self.months = initial_stock, months
        self.demand_gaps = self.stream("demand gaps", demand_gap)
        self.demand_sizes = self.stream("demand sizes", demand_size)
        self.delivery_lags = self.stream("delivery lags", delivery_lag)

    def initialize(self) -> None:
        self.stock = self.on_order = 0.0
        self.order_costs, self.items_held, self.items_short = Tally(), TimeAverage(), TimeAverage()
        self.change_stock(self.initial_stock)
        self.scheduler.schedule(self.months, self.stop)  # scheduled first, so it comes before a last review
        self.scheduler.schedule(0.0, self.review)
        self.scheduler.schedule_after(self.demand_gaps.draw(), self.demand)

    @event_routine
    def demand(self) -> None:
        self.change_stock(-self.demand_sizes.draw())
        self.scheduler.schedule_after(self.demand_gaps.draw(), self.demand)

    @event_routine
    def review(self) -> None:
        position = self.stock + self.on_order
        if position < self.reorder_point:
            amount = self.order_up_to - position
            self.on_order += amount
            self.order_costs.add(COST_PER_ORDER + COST_PER_ITEM * amount)
            self.scheduler.schedule_after(self.delivery_lags.draw(), self.delivery, amount)
        self.scheduler.schedule_after(1.0, self.review)

    @event_routine
    def delivery(self, amount: float) -> None:
        self.on_order -= amount
        self.change_stock(amount)

    def change_stock(self, change: float) -> None:
        self.stock += change
        self.items_held.update(self.clock.now, max(self.stock, 0.0))
        self.items_short.update(self.clock.now, max(-self.stock, 0.0))

    def report(self) -> dict[str, float]:
        costs = {
            "ordering_cost": self.order_costs.sum / (self.clock.measured_time or nan),
            "holding_cost": HOLDING_COST * self.items_held.mean(self.clock.now),
            "shortage_cost": SHORTAGE_COST * self.items_short.mean(self.clock.now),
        }
        return {"total_cost": sum(costs.values()), **costs}
