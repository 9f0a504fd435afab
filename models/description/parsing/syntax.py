"""Reads the small language of values: numbers, words, [lists], {tables}, calls(...) and sums of calls."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ....foundation.errors import SojournError, quoted
from . import limits

TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|[-+,:=()\[\]{}]|(?:[^\s+,:=()\[\]{}/"']|(?<=[\d.][eE])\+)+|\S)""")
CLOSING = {"(": ")", "[": "]", "{": "}"}
PUNCTUATION = set("-+,:=()[]{}/\"'")


@dataclass(frozen=True)
class Call:
    """Text such as `name(1, 2, key=3)`. `plain` has the values without a name, and `pairs` has the others."""

    name: str
    plain: list[Any]
    pairs: dict[str, Any]


@dataclass(frozen=True)
class Sum:
    terms: list[Any]


def read(text: str) -> Any:
    """Parse text into words, lists, dictionaries, Calls and Sums.

    Numbers stay text, because only the key knows whether `1` is a number or a name. The outermost brackets
    of a list or a table may be left out.
    """
    if len(text) > limits.TEXT_LENGTH:
        raise SojournError(f"A value may have at most {limits.TEXT_LENGTH:,} characters.")
    reader = _Reader(text)
    plain, pairs = reader.items("", depth=0)
    if len(plain) == 1 and not pairs:
        return plain[0]
    return reader.list_or_table(plain, pairs)


class _Reader:
    """A recursive descent parser. The tokens are stored in reverse, and the empty token marks the end."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = ["", *reversed(TOKEN.findall(text.strip().replace("\N{MINUS SIGN}", "-")))]

    def takes(self, *expected: str) -> bool:
        if self.tokens[-1] not in expected:
            return False
        self.tokens.pop()
        return True

    def fault(self, expected: str) -> SojournError:
        found = quoted(self.tokens[-1]) if self.tokens[-1] else "the end"
        return SojournError(f"Cannot read {quoted(self.text)}: expected {expected}, but found {found}.")

    def items(self, closing: str, depth: int) -> tuple[list[Any], dict[str, Any]]:
        if depth > limits.NESTING:
            raise SojournError(f"Brackets may be nested at most {limits.NESTING} deep.")
        plain: list[Any] = []
        pairs: dict[str, Any] = {}
        while not self.takes(closing):
            value = self.sum(depth)
            is_key = self.tokens[-1] in (":", "=")
            if is_key and isinstance(value, Sum) and all(isinstance(each, str) for each in value.terms):
                value = "+".join(value.terms)  # as in the skills "a+b: 2"
            if isinstance(value, str) and self.takes(":", "="):
                if value in pairs:
                    raise SojournError(f"{quoted(value)} is given twice in {quoted(self.text)}.")
                pairs[value] = self.sum(depth)
            else:
                plain.append(value)
            if len(plain) + len(pairs) > limits.TABLE_LENGTH:
                raise SojournError(f"A list or table may have at most {limits.TABLE_LENGTH:,} entries.")
            if not self.takes(",") and self.tokens[-1] != closing:
                raise self.fault(f"a comma or {quoted(closing) if closing else 'the end'}")
        return plain, pairs

    def list_or_table(self, plain: list[Any], pairs: dict[str, Any]) -> Any:
        if plain and pairs:
            raise SojournError(f"In {quoted(self.text)}, write every entry as `key: value`, or none.")
        return pairs or plain

    def sum(self, depth: int) -> Any:
        terms = [self.term(depth)]
        while self.takes("+"):
            terms.append(self.term(depth))
        return terms[0] if len(terms) == 1 else Sum(terms)

    def term(self, depth: int) -> Any:
        if self.tokens[-1] in CLOSING:
            return self.list_or_table(*self.items(CLOSING[self.tokens.pop()], depth + 1))
        word = self.word()
        if self.takes("("):
            return Call(word, *self.items(")", depth + 1))
        return f"{word}/{self.word()}" if self.takes("/") else word

    def word(self) -> str:
        sign = "-" if self.takes("-") else ""
        if not self.tokens[-1] or self.tokens[-1] in PUNCTUATION:
            raise self.fault("a number or a name")
        word = self.tokens.pop()
        return sign + (word[1:-1] if word[0] in "\"'" else word)
