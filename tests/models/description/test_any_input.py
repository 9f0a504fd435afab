"""Whatever the parsers are given, the answer is a usable value or a short SojournError, nothing else."""

import math
import random
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sojourn
from sojourn.models.building.assembly import build_network
from sojourn.models.building.inputs import Inputs
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.description.parts.keys import KEYS
from sojourn.models.loads.stability import unstable_stations

pytestmark = pytest.mark.filterwarnings("error")  # an overflow inside NumPy is a wrong number on its way

ROUNDS = 900
seeded = settings(
    max_examples=80, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
DISTRIBUTIONS = [
    "exp(rate=1/6)",
    "shifted-exp(shift=1, mean=2)",
    "const(3)",
    "uniform(low=1, high=2)",
    "erlang(k=3, mean=1)",
    "hyperexp(mean=1, cv=2)",
    "hyperexp(probabilities=[0.5, 0.5], rates=[1, 2])",
    "gamma(mean=1, sd=2)",
    "gamma(shape=2, scale=1)",
    "weibull(shape=2, scale=1)",
    "lognormal(mu=1, sigma=2)",
    "lognormal(mean=1, sd=2)",
    "pareto(shape=2, scale=1)",
    "geometric(p=0.5)",
    "discrete(1: 0.5, 2: 0.5)",
    "empirical(1, 2, 3)",
    "bernoulli(p=0.5, slot=2)",
    "poisson(0: 1, 2: 3, period=4)",
    "mmpp(rates=[1, 2], stays=[3, 4])",
    "mmpp(rates=[1, 2], transitions=[[0, 1], [2, 0]])",
    "repeated(exp(mean=1), repeats=geometric(mean=2))",
    "const(1) + exp(mean=2)",
]
NOTATIONS = ["M/M/3/20/1500/FCFS", "E3/H2/5/10", "M^2/D^3/5", "D+M/M/1//20", "Geo/U/∞", "M/M/1 LIFO"]
FLAGS = [
    {"speed": "2,1", "capacity": "5", "when_full": "retry", "retry_delay": "1", "retries": "2"},
    {"speed": "1:1,3:2", "balk": "2:0.5,5:1", "discipline": "las"},
    {"staffing": "0:2,8:0", "staffing_period": "24", "batch": "geometric(mean=2)"},
    {"discipline": "rr", "quantum": "0.5", "patience": "jobs: 2", "feedback": "0.5"},
    {"discipline": "wfq", "weight": "2", "deadline": "3", "population": "4"},
    {"vacation": "1", "bulk": "3", "bulk_min": "2", "breakdown": "9", "repair": "1"},
    {"wake_at": "3", "balk": "n/(n+1)", "arrival_rate": "1/6", "service_rate": "2"},
]
NUMBERS = [
    "0",
    "-1",
    "1",
    "7",
    "0.1",
    "1/3",
    "1e-100",
    "1e100",
    "1e-9",
    "1e15",
    "1e400",
    "nan",
    "inf",
    "9" * 5000,
]
SCRAPS = [
    *"()[]{},:=+-/^'\"\\ .\n\0\x1b",
    "",
    "²",
    "٣",
    "\ud800",
    "x",
    "true",
    "[[1]]",
    "{a=1}",
    "1979-05-27",
]
FILES = sorted((Path(__file__).resolve().parents[3] / "examples").glob("*.toml"))


def nearly(chance, text):
    """With one or two numbers made extreme, or tokens replaced, doubled or left out."""
    tokens = re.findall(r"[\d.]+|\w+|.|\n", text)
    for _ in range(chance.choice([1, 1, 2])):
        numbers = [index for index, token in enumerate(tokens) if token[:1].isdigit()]
        if numbers and chance.random() < 0.6:
            tokens[chance.choice(numbers)] = chance.choice(NUMBERS)
        else:
            tokens[chance.randrange(len(tokens))] = chance.choice([*SCRAPS, *chance.choices(tokens, k=10)])
    return "".join(tokens)


def attempt(parse, *arguments, **keys):
    try:
        return parse(*arguments, **keys)
    except sojourn.SojournError as error:
        assert len(str(error)) < 1000 and str(error).isprintable()
        return None


def try_distribution(text):
    if parsed := attempt(sojourn.distribution, text):
        assert 0 <= parsed.mean < math.inf
        assert sojourn.distribution(str(parsed)) == parsed
        draws = parsed.draws(np.random.default_rng(1))(20)
        assert len(draws) and (draws >= 0).all()
    return parsed


def try_model(parse, *arguments, **keys):
    if model := attempt(parse, *arguments, **keys):
        assert model_from_dict(model.to_dict()) == model
        unstable_stations(model)
        attempt(build_network, Inputs(model, 1))
    return model


def assert_both_kinds(results):
    assert 0.03 < np.mean([each is not None for each in results]) < 0.97


def test_nearly_valid_distributions():
    chance = random.Random(1)
    assert_both_kinds([try_distribution(nearly(chance, chance.choice(DISTRIBUTIONS))) for _ in range(ROUNDS)])


def test_nearly_valid_notation():
    chance = random.Random(1)
    texts = [nearly(chance, chance.choice(NOTATIONS)) for _ in range(ROUNDS // 3)]
    assert_both_kinds([try_model(sojourn.kendall, text, arrival_rate=0.5) for text in texts])


def test_nearly_valid_files(tmp_path):
    chance, path, results = random.Random(1), tmp_path / "model.toml", []
    for _ in range(ROUNDS // 3):
        text = re.sub("#.*", "", chance.choice(FILES).read_text(encoding="utf-8"))
        path.write_bytes(nearly(chance, text).encode(errors="surrogatepass"))
        results.append(try_model(sojourn.load_model, path))
    assert_both_kinds(results)


def test_nearly_valid_flags():
    chance, results = random.Random(1), []
    for _ in range(ROUNDS // 2):
        keys = {"arrivals": "2", "service": "1"} | chance.choice(FLAGS)
        key = chance.choice(list(keys))
        results.append(try_model(sojourn.kendall, "G/G/1", **keys | {key: nearly(chance, keys[key])}))
    assert_both_kinds(results)


anything = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=12)
    | st.dates()
    | st.binary(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.tuples(inner, inner)
        | st.dictionaries(st.text(max_size=4) | st.integers(0, 3) | st.just("jobs"), inner, max_size=3)
    ),
    max_leaves=6,
)


@seeded
@given(st.text(max_size=60) | anything)
def test_arbitrary_text_and_values(value):
    try_distribution(value)
    try_model(sojourn.kendall, value, arrival_rate=1)
    try_model(model_from_dict, value)


@seeded
@given(anything)
def test_arbitrary_values_for_every_key(value):
    model = sojourn.kendall("M/M/1", arrival_rate=0.5)
    for key in KEYS:
        try_model(model.with_keys, **{key: value})


@seeded
@given(content=st.binary(max_size=80))
def test_arbitrary_bytes(content, tmp_path):
    (tmp_path / "model.toml").write_bytes(content)
    assert attempt(sojourn.load_model, tmp_path / "model.toml") is None
