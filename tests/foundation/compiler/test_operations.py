"""Every entry in the table of admitted operations, against Python itself, on edge values."""

import ast
import itertools
import math
import operator
import sys

import numpy as np
import pytest
from both_engines import OVERFLOW, imported, outcome

from sojourn.foundation.compiler import compile_object
from sojourn.foundation.compiler.translation.inference.number_types import BOOL, FLOAT, INT
from sojourn.foundation.compiler.translation.operations.plans import planned
from sojourn.foundation.compiler.translation.operations.table import ADMITTED

INTS = [0, 1, -1, 2, -2, 3, -7, 10, 63, 64, 171, -1075, 2**31, 3037000500, 2**53, 2**53 + 1, -(2**53) - 1]
INTS += [2**62, 2**63 - 1, -(2**63)]
FLOATS = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    -0.5,
    1.5,
    2.5,
    2.0,
    -3.0,
    0.1,
    2.675,
    -7.3,
    1000.0,
    5e-324,
    1e-300,
    1e22,
]
FLOATS += [2.0**53, 2.0**63, -(2.0**63), sys.float_info.max, math.inf, -math.inf, math.nan]
# The variables of the expressions below. `s` and `t` are small, so that Python need not work for hours.
VALUES = {"m": INTS, "n": INTS, "x": FLOATS, "y": FLOATS, "p": [False, True], "q": [False, True]}
VALUES |= {"s": [0, 1, -1, 2, -3, 5, 20, 21, 62, 63, 64, 65, 200], "t": [0, 1, -1, 2, 7, 33]}
PAIRS = [("m", "n"), ("x", "y"), ("m", "x"), ("x", "m"), ("p", "q"), ("p", "x")]


def of_one(template, names="mxp"):
    return [template.format(name) for name in names]


def of_two(template, pairs=PAIRS):
    return [template.format(*pair) for pair in pairs]


def by_name(module, names, templates, prefix=""):
    return {getattr(module, name): templates(prefix + name) for name in names.split()}


LARGE = "(m + 2**64 - 3)"  # an int of more than 64 bits
SIGNS = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "floordiv": "//", "mod": "%"}
SIGNS |= {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
OPTIONAL = "(m if p else None)"
TRIED = {
    getattr(operator, name): of_two(f"{{}} {sign} {{}}", [*PAIRS, (LARGE, "n"), (LARGE, "x")])
    for name, sign in SIGNS.items()
}
TRIED[operator.add] += ["((m,) + (x, n))[2]", f"{OPTIONAL} + s"]
TRIED[operator.mul] += ["m * n & 0xFFFF", "(m * n + 1) % 2**64 >> 11", "m * n * m % 2**32", "m * n % s"]
TRIED[operator.mul] += ["m * n % 9223372036854775783", "(m * n & 2**64 - 1) / 2**64", f"{LARGE}**2 % 1000003"]
TRIED[operator.mod] += ["m % 8", "m % -8", f"n % {LARGE} >> 2"]
TRIED[operator.eq] += [
    f"{OPTIONAL} == None",
    f"{OPTIONAL} == x",
    "x == None",
    "(m, p) == (s, q)",
    "'a' == 'b'",
]
TRIED[operator.lt] += ["(x, s) < (0.5, t)", "(s, t) < (s,)", f"{OPTIONAL} < 1"]
TRIED[operator.ge] += ["(s, (t, p)) >= (1, (2, q))"]
TRIED |= {
    operator.pow: [
        *of_two("{} ** {}", [("m", "s"), ("s", "t"), *PAIRS[1:], ("2", "s"), ("-1", "n")]),
        *of_two("{} ** {}", itertools.product("mx", ["0", "2", "3", "-1", "0.5"])),
        *["(-1) ** n", "2 ** t * 0.5", "2 ** t & 6", "m % 2 ** t"],
    ],
    operator.lshift: [
        "m << s",
        "p << s",
        "m << 1",
        "m << 13 & 0xFFFFFFFF",
        "(m << t) % 1001",
        "m << 70 & 255",
    ],
    operator.rshift: ["m >> n", "p >> s", "m >> 0", f"{LARGE} >> s", "m * n >> 32 & 0xFFFFFFFF"],
    operator.and_: of_two("{} & {}", ["mn", "pq", "pm", (LARGE, "n")]),
    operator.or_: of_two("{} | {}", ["mn", "pq", "pm", (LARGE, "n")]),
    operator.xor: of_two("{} ^ {}", ["mn", "pq", "pm", (LARGE, "n")]),
    operator.neg: of_one("-{}", ["m", "x", "p", LARGE, OPTIONAL]),
    operator.pos: of_one("+{}"),
    operator.invert: ["~m", "~p", "~(m * n) & 255"],
    operator.not_: of_one("not {}", ["m", "x", "p", LARGE, OPTIONAL, "(m, x)"]),
    operator.is_: ["p is q", "p is True", "m is None", f"{OPTIONAL} is None"],
    operator.is_not: ["p is not q", f"{OPTIONAL} is not None"],
    operator.contains: [
        "m in (1, 2.0, n)",
        "x not in (0, 1.5)",
        "s in range(t, 64, 3)",
        "s in range(64, t, -2)",
    ],
    bool: of_one("bool({})", ["m", "x", "p", OPTIONAL]),
    float: of_one("float({})", ["m", "x", "p", "'-inf'", "'nan'", f"{LARGE} * s", f"-{LARGE} * 2049"]),
    divmod: of_two("divmod({}, {})[0]", PAIRS[:3])
    + of_two("divmod({}, {})[1]", ["st", "xy", "mx", ("m", "2 ** t")]),
    pow: ["pow(m, s)", "pow(x, y)", "pow(m, s, t)"],
    len: ["len((m, x))", "len(range(s, t))", "len(range(s, 64, t))"],
    range: ["total(s, 30, t)", "total(p, s, 1)"],
    iter: ["next(iter(range(s)))"],
    next: ["next(iter((m, n)))"],
    enumerate: ["next(enumerate((x, y), start=s))[0]", "next(enumerate((x, y)))[1]"],
    zip: ["next(zip(range(s), (m, n)))[1]"],
    math.log: [*of_one("math.log({})", ["m", "x", LARGE]), *of_two("math.log({}, {})", PAIRS[:3])],
    math.isclose: ["math.isclose(x, y)", "math.isclose(x, y, abs_tol=t)", "math.isclose(x, m, rel_tol=0.6)"],
    np.int64: ["np.int64(m)", "np.int64(x)"],
    np.float64: ["np.float64(m)", "np.float64(x)"],
    math.ldexp: ["math.ldexp(x, n)"],
    math.perm: ["math.perm(s, t)", "math.perm(s)"],
    math.comb: ["math.comb(s, t)"],
    math.factorial: ["math.factorial(s)"],
    math.isqrt: of_one("math.isqrt({})", ["m", LARGE]),
}
builtins = sys.modules["builtins"]
TRIED |= by_name(builtins, "int abs round", lambda name: of_one(name + "({})", ["m", "x", "p", LARGE]))
TRIED[round] += ["round(x, s)", "round(m, s)", "round(x, ndigits=2)"]
TRIED |= by_name(
    builtins,
    "min max",
    lambda name: [
        f"{name}(m, n)",
        f"{name}(x, y, 1.0)",
        f"float({name}(m, x))",
        f"{name}((s, m), (t, 1))[1]",
    ],
)
TRIED |= by_name(math, "frexp modf", lambda name: [f"{name}(x)[0]", f"{name}(x)[1]"], "math.")
TRIED |= by_name(math, "gcd lcm", lambda name: [f"{name}(m, n)", f"{name}(s, t, p)"], "math.")
for module, prefix, unary, binary in [
    (
        math,
        "math.",
        "floor ceil trunc sqrt cbrt exp exp2 expm1 log2 log10 log1p erf erfc fabs sin cos tan asin acos "
        "atan sinh cosh tanh asinh acosh atanh degrees radians isnan isinf isfinite gamma lgamma ulp",
        "pow fmod copysign atan2 hypot remainder nextafter",
    ),
    (
        np,
        "np.",
        "sqrt square exp expm1 log log2 log10 log1p abs fabs sign sin cos tan arcsin arccos arctan "
        "sinh cosh tanh floor ceil trunc rint isnan isinf isfinite",
        "power hypot arctan2 minimum maximum",
    ),
]:
    TRIED |= by_name(module, unary, lambda name: of_one(name + "({})", "mx"), prefix)
    TRIED |= by_name(module, binary, lambda name: of_two(name + "({}, {})", ["xy", "ms"]), prefix)

EXPRESSIONS = [each for expressions in TRIED.values() for each in expressions]
PER_METHOD = 25  # Numba takes longer for one long method than for many short ones
PARAMETERS = "m: int, n: int, x: float, y: float, p: bool, q: bool, s: int, t: int"
HEAD = """
import math
import numpy as np
from sojourn.foundation.compilable import Compilable, EventSubject, entry_point

def total(start: int, stop: int, step: int) -> int:
    result = 0
    for each in range(start, stop, step):
        result = 3 * result % 1009 + each
    return result

class Expressions(Compilable):
    result: EventSubject = None
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    lines = [HEAD]
    for index, expression in enumerate(EXPRESSIONS):
        if index % PER_METHOD == 0:
            lines += ["    @entry_point", f"    def from_{index}(self, which: int, {PARAMETERS}) -> None:"]
        lines += [
            f"        if which == {index}:",
            f"            self.result = {expression}",
            "            return",
        ]
    module = imported(tmp_path_factory.mktemp("operations") / "all_operations.py", "\n".join(lines))
    module.compiled = module.Expressions()
    compile_object(module.compiled)
    return module


def is_beyond_compiled_code(expected, found):
    """An int that 64 bits cannot hold raises, and so does a complex number."""
    if expected[0] != "returns":
        return False
    if expected[1].endswith(("j)", "j")):
        return found[:2] == ("raises", "ValueError")
    return (
        found == OVERFLOW and expected[1].lstrip("-").isdigit() and not -(2**63) <= int(expected[1]) < 2**63
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "function", TRIED, ids=lambda function: f"{type(function).__name__[:5]}-{function.__name__}"
)
def test_each_operation_gives_what_python_gives(program, function):
    for expression in TRIED[function]:
        index = EXPRESSIONS.index(expression)
        method = getattr(program.compiled, f"from_{index - index % PER_METHOD}")
        used = {node.id for node in ast.walk(ast.parse(expression)) if isinstance(node, ast.Name)}
        plain = eval(f"lambda {', '.join(VALUES)}: {expression}", vars(program))

        def compiled(*arguments, method=method, index=index):
            method(index, *arguments)
            return program.compiled.result

        for values in itertools.product(
            *(each if name in used else each[:1] for name, each in VALUES.items())
        ):
            expected, found = outcome(plain, *values), outcome(compiled, *values)
            given = {name: value for name, value in zip(VALUES, values, strict=True) if name in used}
            assert found == expected or is_beyond_compiled_code(expected, found), (expression, given)


def test_every_entry_of_the_table_is_tried():
    assert set(TRIED) == set(ADMITTED)


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::DeprecationWarning")
def test_operands_that_python_rejects_have_no_rule():
    samples = {INT: 1, FLOAT: 1.0, BOOL: True}
    for function, rules in ADMITTED.items():
        # The syntax gives an operator the right number of operands.
        if getattr(function, "__module__", None) == "_operator":
            counts = [1] if function in (operator.neg, operator.pos, operator.invert, operator.not_) else [2]
        else:
            counts = [0, 1, 2, 3]
        for kinds in (each for count in counts for each in itertools.product(samples, repeat=count)):
            if outcome(function, *map(samples.get, kinds))[:2] == ("raises", "TypeError"):
                assert planned(rules, function, *kinds) is None, (function, kinds)
