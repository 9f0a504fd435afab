"""The order of events that happen at the same instant. These numbers are the scheduler's priorities."""

COMPLETION = 0  # first, so that an arrival can have the place that a departure frees
SERVER_CHANGE = 1  # shifts, breakdowns, repairs and the ends of vacations
TRANSFER = 2  # finished jobs move to their next station, after all completions
ARRIVAL = 3
QUANTUM = 4  # after arrivals, so that an interrupted job goes behind those that have just arrived
CHOICE = 5  # free servers choose among all who are now present
JOCKEYING = 6
PATIENCE = 7  # last, so that a job that can be served just in time is served
