"""How large a model description may be."""

FILE_BYTES = 1_000_000
TEXT_LENGTH = 1_000_000  # characters in one value
NESTING = 8  # brackets within brackets
SOURCES = 1_000
STATIONS = 1_000
SOURCES_TIMES_STATIONS = 20_000
ROUTE_STEPS = 1_000  # also the parts of one fork
STOPS = 3_000  # for one source: the combinations of a station, a class, a step of a route and a fork
SERVERS = 1_000_000
POPULATION = 10_000_000
BATCH = 1_000_000  # the mean of a batch, and the most served in bulk
COUNT = 10**15  # any other whole number
TABLE_LENGTH = 100_000
PERCENTILES = 100  # besides the usual ones
PHASES = 100  # phases of a hyperexponential or an MMPP; also streams in a sum
SWITCHES_PER_ARRIVAL = 10_000  # changes of phase in an MMPP, each of which is simulated
EVENTS_PER_JOB = 1_000_000  # quanta, vacations, breakdowns, shifts or retries, on average
SMALLEST, LARGEST = 1e-100, 1e100  # for any number but 0, so that squares and ratios stay finite
