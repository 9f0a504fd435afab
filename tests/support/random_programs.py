"""Seeded random programs in the part of Python that compiles, each run interpreted and compiled.

One module holds many programs, each a method, so that they share the cost of compiling. For a long run:

    cd tests/support && python random_programs.py FIRST_SEED END_SEED
"""

import collections
import math
import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

from both_engines import OVERFLOW, imported, outcome

from sojourn.foundation.compilable import NotCompilable
from sojourn.foundation.compiler import compile_object

HEAD = """
import enum
import math
from collections import deque
from sojourn.foundation.compilable import Compilable, entry_point

MASK, LIMIT, RATE, TABLE = 2**64 - 1, 5, 0.75, (3, -1, 4, 1)
RATES, PRICES = [0.5, 2.0, 0.1], {0: 5, 1: 7, -1: 2}

class Mode(enum.Enum):
    IDLE, BUSY, DOWN = 1, 2, 5

class Item(Compilable):
    WEIGHT = 2
    key: int
    size: float
    next: "Item | None"
    def __init__(self, key):
        self.key, self.size, self.next = key, key / 4, None
    def __lt__(self, other: "Item") -> bool:
        return self.key < other.key
    @property
    def cost(self) -> float:
        return self.size + 1
    def bump(self, by: int = 1) -> int:
        self.key = «self.key + by»
        return self.key

class Box(Item):
    WEIGHT = 7
    def __len__(self) -> int:
        return self.key % 3
    @property
    def cost(self) -> float:
        return 2 * self.size
    def bump(self, by: int = 1) -> int:
        return super().bump(by) ^ 1

class Tag(Compilable):
    key: int
    def __init__(self, key):
        self.key = key
    def __eq__(self, other: "Tag | None") -> bool:
        return other is not None and self.key % 2 == other.key % 2

def clamp(value: int, low: int = -3, high: int = 9) -> int:
    return low if value < low else high if value > high else value

def depth(count: int) -> int:
    return 0 if count == 0 else 1 + depth(count - 1)

class Programs(Compilable):
    count: int
    level: float
    flag: bool
    ints: list[int]
    floats: list[float]
    grid: list[list[int]]
    all_items: list[Item]
    items: list[Item]
    item: Item | None
    tags: list[Tag | None]
    line: deque[int]
    mode: Mode
    ticket: int | None

    def __init__(self):
        self.all_items = [Item(1), Box(3), Item(-2), Box(4)]
        self.tags = [Tag(1), None, Tag(3), Tag(2)]
        self.ints, self.floats, self.items, self.grid = [], [], [], [[], []]
        self.line = deque()
        self.reset()

    def reset(self):
        self.count, self.level, self.flag, self.item = 2, 1.5, False, self.all_items[0]
        self.ints[:], self.floats[:], self.items[:] = [4, -1, 0, 4, 9], [0.5, -2.0, 3.25], self.all_items[:]
        self.grid[0][:], self.grid[1][:] = [1, 2, 3], [5, 6]
        self.mode, self.ticket = Mode.IDLE, None
        self.line.clear()
        self.line.extend([7, 0, 2])
        for index, item in enumerate(self.all_items):
            item.key, item.size = 3 * index - 2, index / 4
            item.next = self.all_items[index - 1] if index else None

    def state(self):
        def number(item):
            return [item is each for each in self.all_items]
        items = [(each.key, each.size, number(each.next)) for each in self.all_items]
        lists = [self.ints[:], self.floats[:], [row[:] for row in self.grid], list(map(number, self.items))]
        lists += [list(self.line), self.mode, self.ticket]
        return repr([self.count, self.level, self.flag, number(self.item), items, lists])
"""

# A grammar, whose choices are parted by semicolons and line ends. <i> is an int, <f> a float, <b> a bool,
# <o> an Item or None, <n> an int or None, <t> anything that is tested for truth, <k> a small index, <l> a
# sequence of ints, <m> a Mode, and <v> and <w> what an int or a float is assigned to.
# An int between « and » must fit in 64 bits.
LEAVES = {
    "i": "a; b; i; j; a; b; i; j; self.count; 0; 1; 2; 7; (-1); (-5); 1000003; 2**40; LIMIT; len(self.ints)",
    "f": "x; y; u; x; y; u; self.level; 0.0; 0.5; 2.0; (-1.5); 0.1; 1e18; RATE; math.pi",
    "b": "p; self.flag; c; (LIMIT > 9)",
    "o": "o; o; self.item; self.all_items[1]; self.all_items[-2]",
    "n": "n; n; self.ticket",
    "m": "self.mode; self.mode; Mode.BUSY; Mode.DOWN",
    "l": "self.ints; self.ints; self.line; TABLE; range(4)",
    "k": "0; 1; -1; -2; i % 3; a % 2; j % 4 - 2",
    "t": "p; i; x; o; n; self.items; self.item",
    "lt": "<; <=; >; >=; ==; !=",
    "v": "i; j; a; self.count; self.ints[<k>]; self.grid[<k>][<k>]; <o>.key",
    "w": "u; x; self.level; self.floats[<k>]; <o>.size",
}
BRANCHES = {
    "i": """«<i> + <i>»; «<i> - <i>»; «<i> * <i>»; «<i> // <i>»; (<i> % <i>); (<i> % 5); «-<i>»; (~<i>)
        «abs(<i>)»; (<i> & <i>); (<i> | <i>); (<i> ^ <i>); «<i> << <i> % 70»; (<i> >> <i> % 70)
        (<i> >> <k>); «<i> ** 2»; «<i> ** 3»; «int(<i> ** (<k>))»; «<i> + <b>»; (<b> - <b>); (-<b>)
        «int(<f>)»; «round(<f>)»; «math.floor(<f>)»; «math.ceil(<f>)»; min(<i>, <i>); max(<i>, <i>, <i>)
        (<i> if <t> else <i>); (<i> or <i>); (<i> and <i>); self.ints[<k>]; self.ints[<i>]
        self.grid[<k>][<k>]; TABLE[<k>]; (<i>, <i>, <i>)[<k>]; <o>.key; <o>.WEIGHT; <o>.bump()
        <o>.bump(by=<i>); clamp(<i>); len(self.items); clamp(<i>, high=<i>); depth(<i> % 9)
        self.ints.pop(); self.ints.pop(<k>); self.ints.index(<i>); «<n> + <i>»
        (n if n is not None else <i>); (j := <i>); «divmod(<i>, <i>)[0]»; «math.gcd(<i>, <i>)»
        (((<i> * 6364136223846793005 + <i>) & MASK) >> 11); ((<i> * <i> + <i>) % 2**32)
        (<i> * <i> % 2147483647); ((<i> ^ <i> << 13) & 0xFFFFFFFF); self.tags.index(self.tags[<k>])
        self.items.index(<o>); <call>
        «sum(<l>)»; min(<l>); max(<l>, default=<i>); «sum(e ^ <i> for e in <l> if e <lt> <i>)»; <m>.value
        max(<l>, key=lambda e: -e % 5); next((e for e in <l> if e <lt> <i>), <i>); self.ints.count(<i>)
        self.line.popleft(); self.line[<k>]; PRICES[<k>]; PRICES.get(<i>, 0); len(self.line)""",
    "f": """(<f> + <f>); (<f> - <f>); (<f> * <f>); (<f> / <f>); (<f> // <f>); (<f> % <f>); (<i> / <i>)
        (<f> * <i>); (<i> - <f>); (<f> + <b>); (-<f>); abs(<f>); (<f> ** 2); (abs(<f>) ** <f>)
        (<f> ** (<k>)); float(<i>); math.sqrt(abs(<f>)); math.log(<f>); math.exp(<f>); math.sin(<f>)
        math.atan2(<f>, <i>); round(<f>, <k>); min(<f>, <f>); max(<f>, <f>); float(max(<i>, <f>))
        (<f> if <t> else <f>); (<f> or <f>); (u := <f>); self.floats[<k>]; self.floats.pop(); <o>.size
        <o>.cost; math.hypot(<f>, <f>); math.fmod(<f>, <f>); (((<i> * <i>) & MASK) / 2**64)
        (1.0 * 2 ** (<k>))
        sum(self.floats, 0.0); max(self.floats); min(e.cost * <f> for e in self.all_items); RATES[<k>]""",
    "b": """(<i> <lt> <i>); (<f> <lt> <f>); (<i> <lt> <f>); (<f> <lt> <i>); (<i> <lt> <i> <lt> <i>)
        (not <t>); bool(<t>); (<b> and <b>); (<b> or <b>); (<b> ^ <b>); (<b> & <b>); (<b> == <i>)
        (<b> is <b>); (<o> is None); (<o> == None); (<o> != None); (<o> is <o>); (<o> is not <o>)
        (<o> == <o>); (<o> != <o>); (<o> < self.all_items[<k>]); (self.all_items[<k>] > <o>)
        (<n> is None); (<n> == <i>); (<n> != None); (self.tags[<k>] == self.tags[<k>])
        (self.tags[<k>] != self.tags[<k>]); (self.tags[<k>] == None); ((<i>, <i>) <lt> (<i>, <i>))
        (<i> in (<i>, <i>, 2)); (<i> not in range(3)); math.isnan(<f>); (<i> in <l>); (<o> in self.items)
        any(e <lt> <i> for e in <l>); all(<l>); any(self.items); (<m> == <m>); (<m> is not <m>)""",
    "o": """<o>.next; self.items[<k>]; self.all_items[<k>]; (<o> if <t> else None)
        (<o> or <o>); (<o> and <o>); min(self.items, key=lambda e: e.size); max(self.all_items)""",
    "n": "(<i> if <t> else None); (n or <i>); (<n> if <t> else <n>)",
    "t": "<b>; <b>; <b>; <i>; <f>; <o>; <n>; self.grid[<k>]",
}
STATEMENTS = """<v> = <i>; <v> = <i>; <w> = <f>; <w> = <f>; c = <b>; self.flag = <b>; o = <o>
    self.item = <o>; n = <n>; <o>.next = <o>; <w> += <f>; <w> *= <i>; <w> /= <f>; <v> %= 7
    <v> ^= <i>; <v> >>= 1; i, j = j, i; i, u = <i>, <f>; a, b = b, «a + b»
    self.ints[<k>], self.ints[<k>] = <i>, <i>; i = self.ints[i % 2] = <i>; self.ints.append(<i>)
    self.floats.append(<f>); self.ints.insert(<i>, <i>); self.ints.remove(<i>)
    self.items.append(self.all_items[<k>]); self.items.remove(<o>); self.grid[<k>].clear()
    i, j = self.grid[<k>]; late = <i>; late = <i>; assert <t> or <t>, 'no'; <o>.bump(<i>)
    self.ticket = <n>; self.mode = <m>; self.line.append(<i>); self.line.appendleft(<i>); self.ints.reverse()
    del self.ints[<k>]; c = False; n = None if <b> else n"""
# From 3.12 on, Python copies a short return into each branch of `x if c else None`. One copy then always uses
# None, which the compiler refuses. This return is too long to be copied.
RETURN = "return <i> ^ turns ^ LIMIT"
LOOPS = [
    "for j in range(<i> % 5):",
    "for i in range(<k>, 4, <k>):",
    "for j in (<i>, <i>):",
    "for i in <l>:",
    "for j in reversed(<l>):",
    "for o in self.items:",
    "for j, u in enumerate(self.floats, <k>):",
    "for i, x in zip(self.grid[<k>], self.floats):",
    "for late in self.grid[<k>]:",
    "while <t>:",
    "while True:",
]
EDGE_INTS = [2**31, 2**53 + 1, 2**62, 2**63 - 1, -(2**63), -(2**40)]
EDGE_FLOATS = [0.0, -0.0, 2.5, 1e300, 5e-324, 2.0**63, math.inf, math.nan]


def choices(text):
    return [each.strip() for each in re.split("[;\n]", text)]


class Writer:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.index = 0
        self.has_late = False  # `late` is a variable that only some paths assign

    def fill(self, template, depth=2):
        return re.sub(r"<(\w+)>", lambda found: self.expression(found[1], depth), template)

    def expression(self, kind, depth):
        chance = self.chance
        if kind == "call":
            call = f"self.program_{chance.randrange(self.index)}(<i>, b, x, <f>, <b>)" if self.index else "a"
            return self.fill(call, 0)
        if kind == "i" and self.has_late and chance.random() < 0.05:
            return "late"
        table = BRANCHES if kind in BRANCHES and depth > 0 and chance.random() < 0.7 else LEAVES
        return self.fill(chance.choice(choices(table[kind])), depth - 1)

    def block(self, depth, count, in_loop=False):
        lines = []
        for _ in range(count):
            lines += self.statement(depth, in_loop)
        return ["    " + line for line in lines]

    def statement(self, depth, in_loop):
        chance, draw = self.chance, self.chance.random()
        if depth == 0 or draw < 0.55:
            line = self.fill(chance.choice(choices(STATEMENTS)))
            self.has_late |= line.startswith("late")
            return [line]
        if draw < 0.67:
            ends = [RETURN, "raise KeyError('mine')", *["break", "continue"] * 2 * in_loop]
            return [self.fill("if <b>:"), self.fill(f"    {chance.choice(ends)}")]
        if draw < 0.85:
            lines = [self.fill(chance.choice(["if <t>:", "if <t> and <t>:", "if <t> or not <t>:"]))]
        else:
            lines = [
                self.fill(chance.choice(LOOPS), 1),
                "    turns += 1",
                "    if turns > 12:",
                "        break",
            ]
            self.has_late |= lines[0].startswith("for late")
            in_loop, was_in_loop = True, in_loop
        lines += self.block(depth - 1, chance.randint(1, 2), in_loop)
        if chance.random() < 0.3:
            lines += ["else:", *self.block(depth - 1, 1, in_loop if draw < 0.85 else was_in_loop)]
        return lines

    def program(self):
        self.has_late = False
        lines = [
            "@entry_point",
            f"def program_{self.index}(self, a: int, b: int, x: float, y: float, p: bool) -> int:",
            "    i, j, u, c, o, turns = 1, b, y, True, self.item, 0",
            "    n = a if p else None",
            *self.block(2, self.chance.randint(2, 4)),
            "    self.floats.append(u + x)",
            "    self.ints.append(i ^ j ^ c ^ (n or 0) ^ (o is self.item))",
            self.fill(f"    {RETURN}"),
        ]
        self.index += 1
        return "\n".join("    " + line for line in lines)

    def arguments(self):
        chance = self.chance
        ints = [chance.choice(EDGE_INTS) if chance.random() < 0.15 else chance.randint(-4, 9) for _ in "ab"]
        floats = [
            chance.choice(EDGE_FLOATS) if chance.random() < 0.15 else chance.uniform(-2, 6) for _ in "xy"
        ]
        return (*ints, *floats, chance.random() < 0.7)


class TooLargeToGoOn(Exception):
    pass


def differences(seed, folder, programs=20, calls=40, tally=None):
    """Describe each call on which the engines differ. `tally` counts how the calls ended."""
    writer = Writer(seed)
    source = "\n\n".join([HEAD, *(writer.program() for _ in range(programs))])
    path = Path(folder) / f"random_programs_{seed}.py"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SyntaxWarning)  # as for `2 is None`
        compiled = imported(path, source.replace("«", "(").replace("»", ")")).Programs()
        watched = imported(path.with_stem(f"watched_{seed}"), source.replace("«", "watch(").replace("»", ")"))
    try:
        compile_object(compiled)
    except NotCompilable as error:
        return [f"{path} is refused: {error}"]
    plain, too_large, found = watched.Programs(), [], []

    def watch(number):
        """Compiled code may raise OverflowError only where Python really made an int of over 64 bits."""
        if not -(2**63) <= number < 2**63:
            too_large.append(number)
        if number.bit_length() > 2000:
            raise TooLargeToGoOn
        return number

    watched.watch = watch
    for index in range(programs):
        for _ in range(calls):
            arguments, ends = writer.arguments(), []
            too_large.clear()
            for each in (plain, compiled):
                each.reset()
                end = outcome(getattr(each, f"program_{index}"), *arguments)
                ends.append((end, each.state()))
            (expected, state), (result, compiled_state) = ends
            is_excused = too_large and result == OVERFLOW
            if tally is not None:
                tally[
                    "too large" if is_excused else expected[1] if expected[0] == "raises" else "returned"
                ] += 1
            if not is_excused and (expected[:2], state) != (result[:2], compiled_state):
                found.append(
                    f"{path}: program_{index}{arguments}\n  {expected} {state}\n  {result} {compiled_state}"
                )
                break
    return found


if __name__ == "__main__":
    counts, kept = collections.Counter(), tempfile.mkdtemp()
    for each_seed in range(*map(int, sys.argv[1:])):
        for difference in differences(each_seed, kept, tally=counts):
            print(difference, flush=True)
    print(dict(counts.most_common()))
