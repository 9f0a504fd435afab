"""Kendall notation, A/S/m/B/K/SD: shorthand for one source and one station."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from ...foundation.errors import SojournError, option, quoted
from .distributions.arrivals import Bernoulli, Superposition
from .distributions.base import Arrivals
from .distributions.bounded import Uniform
from .distributions.continuous import Erlang, Exponential, ShiftedExponential
from .distributions.discrete import Constant, Geometric
from .distributions.fractional_brownian import FractionalBrownian
from .distributions.markovian import BMAP, MMPP, Markovian
from .distributions.phase_type import Hyperexponential
from .distributions.time_varying import TimeVaryingPoisson
from .model import Model, Source, Station
from .parsing.times import has_units
from .parsing.values import at, is_unlimited, named, refuse, shown
from .parts.keys import KEYS
from .parts.part import RATES, list_keys_in_docstring
from .parts.station_checks import implied_servers

MAX_LENGTH = 200
FIELDS = ("servers", "capacity", "population")
LETTER = re.compile(r"(mmpp|b?map|fbm|m\(t\)|mt|m|d|gi|g|geom|geo|u)|([eh])_?(\d+|[kr])")
GROUPS = re.compile(r"(.+?)(?:\^[\[({]?(x|\d+)[\])}]?|\[(x|\d+)\]|(x))")
TRAILING_DISCIPLINE = re.compile(r"(.*?/.*?/.*?(?:\d|/|∞|inf\b|\b[a-z]\b))[\s:,-]+([a-z][a-z\s_-]+)")
EXAMPLES = {"arrivals": "exp(rate=2)", "service": "lognormal(mean=1, cv=2)"}
# The letters that stand for arrival processes, each with an example.
PROCESSES = {
    **dict.fromkeys(("m(t)", "mt"), "poisson(0: 2, 8: 5, period=24)"),
    "mmpp": "mmpp(rates=[1, 5], stays=[10, 2])",
    "map": "bmap(D0=[[-3, 1], [0, -2]], D1=[[2, 0], [1, 1]])",
    "bmap": BMAP.usage,
    "fbm": "fbm(rate=0.8, hurst=0.8, cv=0.5)",
}
H2_CV = 2.0


def kendall(notation: str, /, **keys: Any) -> Model:
    """Make a model with one source and one station from Kendall notation.

    Args:
        notation: arrivals/service/servers, optionally followed by /capacity/population/discipline, as in
            "M/M/1" or "M/G/3/20". The letters are M (exponential), D (constant), E3 (Erlang with 3 phases),
            H2 (hyperexponential), U (uniform), Geo (geometric) and G (any distribution, given as a key).
        **keys: The keys below. They add to the notation, and override it. Give `arrival_rate` or
            `arrivals`. The mean service time is 1 unless it is given.

    Returns:
        The model. Its source is named "jobs", and its station "station".

    Raises:
        SojournError: If the notation cannot be read, or the keys have no meaning together.

    Example:
        >>> model = sojourn.kendall("M/G/2/10", arrival_rate=1.5, service="lognormal(mean=1, cv=2)")
        >>> model.stations[0].servers, model.stations[0].capacity
        (2, 10)
    """
    keys = named(keys.items(), "key", KEYS)
    if not isinstance(notation, str) or len(notation) > MAX_LENGTH:
        raise SojournError(f"Expected Kendall notation such as M/M/1, not {shown(notation)}.")
    with at(quoted(notation)):
        given = {}
        for key, value in keys.items():
            with at(key):
                given[key] = None if value is None else KEYS[key].convert(value)
        arrival_letter, service_letter, noted = _fields(notation, given)
        given = noted | given
        given["arrivals"] = _distribution(_without_groups(arrival_letter, "batch", given), "arrivals", given)
        given["service"] = _distribution(_without_groups(service_letter, "bulk", given), "service", given)
    # A part must see how these were written: they may have units, and a schedule may name its period.
    given |= {key: value for key, value in keys.items() if key == "staffing" or has_units(value)}
    # An only station cannot fork, because the parts would come back to it. So that key is the source's.
    of_station = {key: value for key, value in given.items() if key in Station.KEYS and key != "fork"}
    of_source = {key: value for key, value in given.items() if key not in of_station}
    return Model(sources=(Source("jobs", **of_source),), stations=(Station("station", **of_station),))


list_keys_in_docstring(kendall, KEYS)


def from_notation(notation: str, keys: dict[str, Any]) -> Model:
    """Like `kendall`, but a key may begin with the name of its part, as in `station.servers`."""
    plain = {name: value for name, value in keys.items() if "." not in name}
    return kendall(notation, **plain).with_keys(**{name: keys[name] for name in keys if name not in plain})


def _fields(notation: str, given: dict[str, Any]) -> tuple[str, str, dict[str, Any]]:
    """The two letters, and the keys that the other fields stand for."""
    text = unicodedata.normalize("NFKC", re.sub("([ˣ⁰¹²³⁴-⁹]+)", r"^\1", notation)).lower().strip()
    noted: dict[str, Any] = {}
    if match := TRAILING_DISCIPLINE.fullmatch(text):
        text, noted["discipline"] = match.groups()
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 3 and not noted and _is_word(parts[-1]):
        noted["discipline"] = parts.pop()
    while len(parts) > 5 and not parts[-1]:
        parts.pop()
    refuse(
        not 3 <= len(parts) <= 5,
        "Kendall notation is arrivals/service/servers, then optionally /capacity/population/discipline, "
        "as in M/M/1 or M/G/3/20/1500/FCFS.",
    )
    for key, part in zip(FIELDS, parts[2:], strict=False):
        if key in given or (key == "servers" and implied_servers(given) and not is_unlimited(part)):
            continue
        if key == "capacity" and part == parts[2] and given.get("servers"):  # as in M/M/m/m
            noted[key] = given["servers"]
            continue
        refuse(
            len(part) == 1 and part.isalpha(),
            f"put a number in place of {quoted(part)}, or give {option(key)}.",
        )
        refuse(key == "servers" and not part, "the number of servers is missing. Write a number, or inf.")
        with at(key):
            noted[key] = KEYS[key].convert(part or "inf")
    if "discipline" in noted:
        noted["discipline"] = KEYS["discipline"].convert(noted["discipline"])
    return parts[0].replace(" ", ""), parts[1].replace(" ", ""), noted


def _is_word(part: str) -> bool:
    return bool(re.fullmatch(r"[a-z][a-z\s_-]+", part)) and not is_unlimited(part)


def _without_groups(letter: str, key: str, given: dict[str, Any]) -> str:
    """Remove ^X or ^3 from a letter, and set the key `batch` or `bulk` that it stands for."""
    match = GROUPS.fullmatch(letter)
    if not match:
        return letter
    size = match[2] or match[3] or match[4]
    if given.get(key) is None:
        example = "geometric(mean=3)" if key == "batch" else 3
        refuse(size == "x", f"^X needs the size of a group. Give it as in {option(key, example)}.")
        given[key] = size
    return match[1]


def _distribution(letter: str, key: str, given: dict[str, Any]) -> Any:
    """The distribution for `key`: the given one if it fits the letter, or else the letter's default."""
    letters = letter.split("+") if key == "arrivals" else [letter]
    processes = ", M(t), MMPP, BMAP, FBM, or a sum such as D+M" if key == "arrivals" else ""
    for each in letters:
        refuse(
            not LETTER.fullmatch(each) or (key == "service" and each in PROCESSES),
            f"{quoted(each.upper())} is not a letter for {key}. "
            f"Choose from M, D, Ek (as in E3), H2, U, Geo, G{processes}.",
        )
    if given.get("population") and sorted(letters) == ["d", "m"]:
        letters = ["d+m"]  # for think times, D+M is a fixed time followed by a random one
    distribution = given.get(key)
    if distribution is not None:
        refuse(
            not _fits_all(letters, distribution),
            f"{key} is {shown(distribution)}, which {letter.upper()} does not stand for. "
            "Write G in its place.",
        )
        return distribution
    rate_key = next(rate for rate, of in RATES.items() if of == key)
    parts = tuple(_default(each, key, given.get(rate_key)) for each in letters)
    refuse(
        key == "arrivals" and given.get(rate_key) is None,
        f"the arrival rate is missing. Give it as in {option('arrival_rate', 0.8)}.",
    )
    return parts[0] if len(parts) == 1 else Superposition(parts)


def _default(letter: str, key: str, rate: float | None) -> Arrivals:
    """The distribution with mean 1 that a letter stands for. A rate rescales it later."""
    if letter[0] == "e" and letter[-1].isdigit():
        return Erlang(k=int(letter[1:].lstrip("_")), mean=1)
    if letter == "d+m":
        return ShiftedExponential(shift=0.5, mean=1)
    if letter in ("h2", "h_2"):
        return Hyperexponential.balanced(mean=1, cv=H2_CV)
    if letter.startswith("geo"):
        refuse(
            rate is not None and rate > 1, f"Geo counts in whole slots, so its rate is at most 1, not {rate}."
        )
        return Bernoulli(1) if key == "arrivals" else Geometric(mean=1)
    if letter in ("m", "d", "u"):
        return {"m": Exponential(mean=1), "d": Constant(1), "u": Uniform(0, 2)}[letter]
    example = PROCESSES.get(letter) or {
        "e": "erlang(k=3, mean=1)",
        "h": "hyperexp(probabilities=[0.5, 0.3, 0.2], means=[1, 2, 5])",
    }.get(letter[0], EXAMPLES[key])
    raise SojournError(f"{letter.upper()} needs a distribution. Give it as in {option(key, example)}.")


def _fits_all(letters: list[str], distribution: Any) -> bool:
    if isinstance(distribution, tuple):  # a table by source
        return all(_fits_all(letters, each) for _, each in distribution)
    if len(letters) == 1:
        return _fits(letters[0], distribution)
    unmatched = list(getattr(distribution, "parts", ()))
    if len(unmatched) != len(letters):
        return False
    for letter in sorted(letters, key=lambda each: each in ("g", "gi")):  # G fits any, so match it last
        part = next((part for part in unmatched if _fits(letter, part)), None)
        if part is None:
            return False
        unmatched.remove(part)
    return True


def _fits(letter: str, distribution: Arrivals) -> bool:
    if letter[0] in "eh":
        if letter[0] == "e":
            phases = 1 if isinstance(distribution, Exponential) else getattr(distribution, "k", None)
        else:
            phases = len(distribution.means) if isinstance(distribution, Hyperexponential) else None
        return phases is not None and letter[1:].lstrip("_") in (str(phases), "k", "r")
    kinds: dict[str, Any] = {
        **dict.fromkeys(("m", "mt", "m(t)"), Exponential | TimeVaryingPoisson),
        **dict.fromkeys(("geo", "geom"), Geometric | Bernoulli),
        "d": Constant,
        "d+m": ShiftedExponential,
        "u": Uniform,
        "mmpp": MMPP,
        **dict.fromkeys(("map", "bmap"), Markovian),
        "fbm": FractionalBrownian,
    }
    return isinstance(distribution, kinds.get(letter, object))
