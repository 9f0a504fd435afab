"""Seeded random combinations of everything that a model can have."""

import sojourn
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.description.parts.disciplines import DISCIPLINES
from sojourn.models.description.parts.routing import ROUTING_RULES

WITH_BACKFILL = ("service", "capacity", "patience", "balk", "feedback", "to")
PROCESSES = (
    "bmap(D0=[[0, 0.1], [0.05, 0]], D1=[[0.3, 0], [0, 0.05]], D3=[[0.1, 0], [0, 0]])",
    "fbm(rate=0.25, hurst=0.8, cv=0.5, slot=10)",
)


def duration(chance, mean):
    """Half of them fall on a lattice, so that ties are common."""
    return chance.choice(
        [
            f"exp(mean={mean})",
            f"uniform(low=0, high={2 * mean})",
            f"const({mean})",
            f"discrete({mean / 2}: 0.5, {mean * 3 / 2}: 0.5)",
        ]
    )


def random_station(chance, features):
    station = {"servers": chance.choice([1, 1, 2, 3]), "discipline": chance.choice(list(DISCIPLINES))}
    station["service"] = duration(chance, chance.choice([0.5, 1, 2]))
    if DISCIPLINES[station["discipline"]].needs_quantum:
        station["quantum"] = chance.choice([0.25, 1])
    room = {"capacity": 3 + chance.randrange(4)}
    choices = {
        "capacity": room,
        "speed": {"speed": chance.choice([2, 0.5, 3])},
        "speeds": {"speed": [chance.choice([1, 2, 3]) for _ in range(station["servers"])]},
        "speed_by_number": {"speed": {"1": 1, "3": 2}},
        "preempt": {"preempt": chance.choice(["restart", "abandon"])},
        "patience": {"patience": duration(chance, 3)},
        "balk": {"balk": chance.choice([4, "n/(n+1)", {"0": 0.1, "2": 0.5}])},
        "push-out": {**room, "when_full": "push-out"},
        "retry": {**room, "when_full": "retry", "retry_delay": duration(chance, 2), "retries": 3},
        "staffing": {"staffing": {"0": station["servers"], "10": 0, "12": 1}, "staffing_period": 20},
        "vacation": {
            "vacation": duration(chance, 1),
            "vacation_when": chance.choice(["idle", "idle-once", "after-job"]),
        },
        "shift_end": {
            "staffing": {"0": station["servers"], "5": 0, "6": 1},
            "staffing_period": 20,
            "shift_end": chance.choice(["pause", "requeue"]),
        },
        "wrap_up": {"wrap_up": duration(chance, 0.25)},
        "wake_at": {"wake_at": 3},
        "breakdown": {"breakdown": duration(chance, 10), "repair": duration(chance, 1)},
        "bulk": {"bulk": 3, "bulk_min": chance.choice([1, 2])},
        "bulk_timeout": {"bulk": 3, "bulk_min": chance.choice([2, 3]), "bulk_timeout": chance.choice([1, 4])},
        "switchover": {
            "switchover": chance.choice([duration(chance, 0.25), {"c0": duration(chance, 0.5)}]),
            "switchover_when": chance.choice(["job", "class"]),
        },
        "feedback": {"feedback": 0.25},
    }
    for name, keys in choices.items():
        if (features is None or name in features) and chance.random() < (0.15 if features is None else 0.4):
            station |= keys
    return station


def keys_by_class_and_number(chance, station, classes):
    keys, servers = {}, station["servers"]
    if chance.random() < 0.2:
        keys["class_capacity"] = chance.choice([2, {classes[-1]: 1}])
    if DISCIPLINES[station["discipline"]].preempts and chance.random() < 0.3:
        keys |= {"capacity": servers + chance.randrange(3), "when_full": "preempt"}
    kind = chance.random()
    if kind < 0.35:
        keys["skills"] = {"+".join(classes[:2]): servers // 2, "*": servers - servers // 2}
    elif kind < 0.55:
        keys["servers_by_number"] = {"3": servers}
    return keys


def add_routes(chance, sources, stations):
    """Fixed routes, overflow, changes of class and forks."""
    names, classes = list(stations), list(sources)
    for source in sources.values():
        kind = chance.random()
        if kind < 0.3:
            del source["to"]
            source.pop("routing", None)
            source["route" if kind < 0.18 else "fork"] = [
                names[0],
                *chance.choices(names, k=chance.choice([1, 2])),
            ]
    for index, station in enumerate(stations.values()):
        if {"capacity", "patience", "balk", "preempt"} & station.keys() and chance.random() < 0.4:
            station["lost_to"] = chance.choice(names)
        if chance.random() < 0.15:
            station["becomes"] = {chance.choice(classes): chance.choice([0.5, 1])}
        if names[index + 1 :] and chance.random() < 0.15:
            station["fork"] = chance.choices(names[index + 1 :], k=2)
    if chance.random() < 0.1:
        sources["later"] = {"priority": -1, "within": 0}
        stations[names[0]]["becomes"] = {"c0": {"later": 0.5}}


def random_description(chance, features, most_stations):
    names = [f"s{index}" for index in range(chance.randint(1, most_stations))]
    stations = {name: random_station(chance, features) for name in names}
    for name, following in zip(names, names[1:], strict=False):
        stations[name]["to"] = {following: chance.choice([1, 0.5])}
        if chance.random() < 0.3:
            stations[following] |= {"capacity": 3, "when_full": "block"}
        if chance.random() < 0.3:
            stations[name]["jockey"] = [following]
    sources = {}
    for index in range(chance.choice([1, 2, 3])):
        source = {"arrivals": duration(chance, 4), "priority": index % 2, "weight": index + 1, "to": names[0]}
        if chance.random() < 0.2:
            source["arrivals"] = chance.choice(PROCESSES)
        source |= {"deadline": duration(chance, 5), "within": index}
        source |= chance.choice([{}, {}, {"population": 4}, {"batch": "discrete(1: 0.5, 3: 0.5)"}])
        if len(names) > 1 and chance.random() < 0.5:
            source |= {"to": names, "routing": chance.choice(list(ROUTING_RULES))}
        sources[f"c{index}"] = source
    if features is None:
        for station in stations.values():
            station |= keys_by_class_and_number(chance, station, list(sources))
    if features is None and chance.random() < 0.1:
        kept = {key: value for key, value in stations["s0"].items() if key in WITH_BACKFILL}
        stations["s0"] = kept | {"servers": 3, "backfill": chance.choice(["none", "easy", "easy-shortest"])}
        sources["c0"] |= {
            "needs": "discrete(1: 0.5, 2: 0.2, 3: 0.2, 4: 0.1)",
            "estimate": duration(chance, 2),
        }
    if features is None:
        add_routes(chance, sources, stations)
    return {"sources": sources, "stations": stations}


def random_model(chance, features=None, most_stations=3):
    """`features` limits the station behaviours to those named. Meaningless combinations are drawn again."""
    while True:
        try:
            return model_from_dict(random_description(chance, features, most_stations))
        except sojourn.SojournError:
            continue
