"""The order of events within one instant, as scheduler priorities."""

COMPLETION = 0  # first, so that an arrival can have the place that a departure frees
SERVER_CHANGE = 1  # shifts, breakdowns, repairs and the ends of vacations
TRANSFER = 2  # finished jobs move on, having seen all this instant's completions
ARRIVAL = 3
QUANTUM = 4  # so an interrupted job goes behind those that have just arrived
CHOICE = 5  # free servers choose among all who are now present
JOCKEYING = 6
PATIENCE = 7  # last, so that a job that can be served just in time is served
