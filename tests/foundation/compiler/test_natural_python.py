"""Natural Python means the same in three ways: as it was written, rewritten, and compiled.

Each method of `Cases` is run on several states. Its result or its error is compared, and so is the order of
its side effects, which `see` writes down.
"""

import math
import operator
import subprocess
import sys

import pytest
from natural_cases import NAMES, Cases, Jammed, Server

from sojourn.foundation.compilable import NotCompilable
from sojourn.foundation.compiler import compile_object
from sojourn.foundation.compiler.program.names import names_in
from sojourn.foundation.compiler.rewriting import helpers, rewritten

STATES = [[], [2.0], [1.0, 3.0, 3.0], [2.0, 0.5, 0.5, 2.0], [0.1] * 10, [1e100, 1.0, -1e100], [math.inf, 1.0]]


def outcome(call, cases):
    try:
        result = float(call(cases))
    except Exception as error:
        has_our_words = isinstance(error, Jammed | ValueError | AssertionError) and "list" not in str(error)
        result = type(error), has_our_words and str(error)
    return repr((result, [float(each) for each in cases.seen], cases.ns, cases.chosen, cases.mode))


def compiled(cases):
    compile_object(cases, also=[Server])
    return cases


@pytest.mark.parametrize("name", NAMES)
def test_compiled_code_means_what_python_means(name):
    for xs in STATES:
        call = operator.methodcaller(name)
        assert outcome(call, compiled(Cases(xs))) == outcome(call, Cases(xs)), xs


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"messages"}))
def test_the_rewritten_function_means_the_same_in_python(name):
    function = getattr(Cases, name)
    plain = rewritten(function, [Cases])
    assert {"sum", "any", "all", "next", "reversed"}.isdisjoint(names_in(plain))
    for xs in [*STATES, [math.nan, 1.0], [1.0, math.nan, 0.0]]:
        assert outcome(plain, Cases(xs)) == outcome(function, Cases(xs)), xs


def test_a_sum_has_the_last_bits_of_this_python():
    cases = compiled(Cases([0.1] * 10))
    assert cases.sum_of_floats() == (1.0 if sys.version_info >= (3, 12) else 0.9999999999999999)


def test_a_message_is_made_in_python():
    assert helpers.raise_in_python in rewritten(Cases.messages).__globals__.values()
    with pytest.raises(Jammed, match=r"  3 of \[1.0, 3.0, 3.0\] at 1.00, None"):
        compiled(Cases([1.0, 3.0, 3.0])).messages()


MODULE = """
from sojourn.foundation.compilable import Compilable, entry_point
from sojourn.foundation.compiler import compile_object
TABLE = (1, 2.5)

class Adder(Compilable):
    xs: list[float] = [3.0, 1.0, 2.0]

    @entry_point
    def run(self) -> float:
        return {}
"""


def adder_from(text, file):
    names = {}
    exec(compile(text, file, "exec"), names)
    return compiled(names["Adder"]())


def test_without_source_the_plain_forms_compile_and_the_others_say_why_not():
    plain = "sum(self.xs) + min(self.xs) + max(TABLE) + sum(TABLE, 1) + any(self.xs) + (2 in self.xs)"
    assert adder_from(MODULE.format(plain), "<string>").run() == 6 + 1 + 2.5 + 4.5 + 1 + 1
    with pytest.raises(NotCompilable, match="source text is not at hand"):
        adder_from(MODULE.format("sum(x for x in self.xs)"), "<string>")


def test_a_file_that_was_edited_after_it_was_loaded_is_not_believed(tmp_path):
    file = tmp_path / "edited.py"
    file.write_text(MODULE.format("sum(self.xs) + 2"))
    assert adder_from(MODULE.format("sum(self.xs) + 1"), str(file)).run() == 7


def test_a_program_given_to_python_on_its_command_line_has_its_source():
    program = MODULE.format("sum(x * x for x in self.xs)") + "a = Adder(); compile_object(a); print(a.run())"
    assert subprocess.check_output([sys.executable, "-c", program, "extra"], text=True) == "14.0\n"
