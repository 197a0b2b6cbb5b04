"""Reads formulas written as on paper into expression trees. Nothing is ever passed to `eval`."""

import operator
import re
from collections.abc import Callable, Container, Iterable
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple, Protocol
from unicodedata import normalize

from workings.maths.expr import FUNCTIONS, Expr, Number, Relation, Value, call

LONGEST_FORMULA = 2000
DEEPEST_NESTING = 40
LARGEST_VALUE = 10**18
_MOST_FACTORS = 80
_MOST_DENOMINATOR_BITS = 1000

_PASTED = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
    | {"‐": "-", "‑": "-", "‒": "-", "∗": "*", "∙": "*", "⁄": "/", "∕": "/", "“": '"', "”": '"', "‘": "'", "’": "'"}
)
# An equation editor's italic letters, and full-width forms.
_STYLED = re.compile("[\U0001d400-\U0001d7ff\uff01-\uff5e]")
_VULGAR_FRACTION = re.compile(r"(\d*)([¼-¾⅐-⅞])")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<NUMBER>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    |(?P<NAME>{_NAME}(?:\.\w+|\[\s*"[^"]*"\s*\]|\[\s*'[^']*'\s*\])*)
    |(?P<SIGN>\*\*|<=|>=|==|!=|[-+*/^(),<>=%])""",
    re.VERBOSE,
)
_COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "=": operator.eq, "!=": operator.ne,
}  # fmt: skip


class Vocabulary(Protocol):
    """What the words of a formula mean. Both look-ups raise ValueError for a word that they do not know."""

    @property
    def part_ids(self) -> Iterable[str]: ...

    def named(self, name: str) -> Expr: ...

    def result(self, part: str, key: str) -> Expr: ...


class _Kind(Enum):
    NUMBER = auto()
    NAME = auto()
    SIGN = auto()
    RESULT = auto()  # of an earlier part, as in `a[price]`
    END = auto()


class _Token(NamedTuple):
    kind: _Kind
    text: str  # of a result, its part
    key: str = ""  # of a result


_END = _Token(_Kind.END, "")


class Amount(NamedTuple):
    tree: Expr
    is_percentage: bool  # it, or a term of it, is a percentage of nothing: `30%` or `150 + 10%`, but not `30% * 200`


def parse_formula(text: str, vocabulary: Vocabulary) -> Expr:
    """Raises ValueError with the cause and, where one is plain, the fix."""
    return parse_amount(text, vocabulary, ()).tree


def parse_amount(text: str, vocabulary: Vocabulary, percentages: Container[Expr]) -> Amount:
    """As `parse_formula`. `percentages` has the named values that are percentages themselves."""
    parser = _Parser(text, vocabulary, percentages)
    tree = parser.sum()
    parser.expect(_END.text)
    return Amount(tree, parser.is_percentage)


def is_true(comparison: Relation) -> bool:
    return _COMPARISONS[comparison.sign](checked_value(comparison.left), checked_value(comparison.right))


def holds(condition: str, vocabulary: Vocabulary, judge: Callable[[Relation], bool] = is_true) -> bool:
    """Whether comparisons joined by `and`, `or` and `not` are true. `judge` is asked of every one, in order."""
    parser = _Parser(condition, vocabulary)
    truth = parser.alternatives(judge)
    parser.expect(_END.text)
    return truth


def checked_value(tree: Expr) -> Fraction:
    """The value of an author's formula, with arithmetic faults put into words."""
    try:
        value = Fraction(tree.value)
    except ZeroDivisionError:
        raise ValueError("it divides by zero") from None
    except OverflowError:
        value = Fraction(2 * LARGEST_VALUE)
    except ValueError:
        raise ValueError("it takes a root or logarithm of a number that has none") from None
    if abs(value) > LARGEST_VALUE:
        raise ValueError("its value is too large; the limit is 1e18")
    # Chains of formulas could otherwise double their digits at every link.
    return value if value.denominator.bit_length() < _MOST_DENOMINATOR_BITS else Fraction(float(value))


def _as_typed(text: str) -> str:
    """Pasted characters as a keyboard would give them. A result's key is a name, and stays as it is."""

    def retype(piece: str) -> str:
        piece = _STYLED.sub(lambda letter: normalize("NFKC", letter[0]), piece)
        piece = _VULGAR_FRACTION.sub(lambda part: f"({part[1] or 0} + {normalize('NFKC', part[2])})", piece)
        piece = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: f"^({power[0].translate(_SUPERSCRIPTS)})", piece)
        return piece.translate(_PASTED)

    pieces = re.split(r"""(?<=\[)([^\[\]“”‘’]*)(?=\])""", text)
    return "".join(piece if position % 2 else retype(piece) for position, piece in enumerate(pieces))


def _tokens(text: str, part_ids: Iterable[str]) -> list[_Token]:
    if len(text) > LONGEST_FORMULA:
        raise ValueError(f"a formula may have at most {LONGEST_FORMULA} characters; split it into steps")
    text = text if text.isascii() else _as_typed(text)
    ids = sorted(part_ids, key=len, reverse=True) if "[" in text else []
    tokens = []
    while text := text.lstrip():
        part = next((part for part in ids if text.startswith(part + "[")), None)
        if part is not None and "]" in text:
            key, text = text[len(part) + 1 :].split("]", 1)
            tokens.append(_Token(_Kind.RESULT, part, key.strip().strip("\"'")))
        elif unknown := re.match(r"""([\w.]+)\[([^\]"']*)\]""", text):
            tokens.append(_Token(_Kind.RESULT, unknown[1], unknown[2]))
            text = text[unknown.end() :]
        elif match := _TOKEN.match(text):
            tokens.append(_Token(_Kind[str(match.lastgroup)], match[0]))
            text = text[match.end() :]
        else:
            raise ValueError(f'"{text[0]}" cannot be part of a formula')
    return [*tokens, _END]


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str, vocabulary: Vocabulary, percentages: Container[Expr] = ()) -> None:
        self.vocabulary = vocabulary
        self.percentages = percentages
        self.is_percentage = False  # of what was read last
        self.tokens = _tokens(text, vocabulary.part_ids)
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> str | None:
        if self.next.kind is _Kind.RESULT or self.next.text not in texts:
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def expect(self, text: str) -> None:
        if self.take(text) is not None:
            return
        if self.next.text == ",":
            raise ValueError("it has a stray comma; write decimals with a point and thousands with no separator")
        if self.next.kind is _Kind.NUMBER:
            raise ValueError(f"there is no sign before {self.next.text}; add one, or close up the digits")
        raise ValueError(f'"{self.next.text}" is out of place' if self.next.text else f'it lacks a closing "{text}"')

    def alternatives(self, judge: Callable[[Relation], bool]) -> bool:
        groups = [[self.comparison(judge)]]
        while word := self.take("and", "or"):
            if word == "or":
                groups.append([])
            groups[-1].append(self.comparison(judge))
        return any(map(all, groups))

    def comparison(self, judge: Callable[[Relation], bool]) -> bool:
        negated = bool(self.take("not"))
        left, truths = self.sum(), []
        checked_value(left)
        while sign := self.take(*_COMPARISONS):
            right = self.sum()
            truths.append(judge(Relation(left, sign, right)))
            left = right
        if not truths:
            raise ValueError("a condition needs a comparison, such as > 0")
        return all(truths) != negated

    def sum(self) -> Expr:
        tree = self.term()
        while sign := self.take("+", "-"):
            was_percentage = self.is_percentage
            tree = tree + self.term() if sign == "+" else tree - self.term()
            self.is_percentage |= was_percentage
        return tree

    def term(self) -> Expr:
        tree = self.signed()
        for _ in range(_MOST_FACTORS):
            was_percentage = self.is_percentage
            if self.take("/"):
                tree = tree / self.signed()
            elif self.take("*") or self._factor_follows():
                tree = tree * self.signed()
            else:
                return tree
            self.is_percentage &= was_percentage
        raise ValueError("it has too many factors; split it into steps")

    def _factor_follows(self) -> bool:
        kind, text, _ = self.next
        return kind is _Kind.RESULT or text == "(" or (kind is _Kind.NAME and text not in ("and", "or"))

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            raise ValueError(f"it is nested more than {DEEPEST_NESTING} deep; split it into steps")
        if sign := self.take("-", "+"):
            tree = -self.signed() if sign == "-" else self.signed()
        else:
            tree = self.atom()
            if self.take("^", "**"):
                was_percentage = self.is_percentage
                tree = tree ** self.signed()
                self.is_percentage = was_percentage
        self.depth -= 1
        return tree

    def atom(self) -> Expr:
        kind, text, key = self.next
        if kind is _Kind.END:
            raise ValueError("it stops where a number or a name should come")
        self.position += 1
        self.is_percentage = False
        if kind is _Kind.NUMBER:
            if re.search(r"[eE][-+]?0*[1-9]\d\d", text):
                raise ValueError(f"the exponent of {text} is out of range")
            amount = Fraction(text)
            if self.take("%"):
                amount, self.is_percentage = amount / 100, amount != 0  # 0% of anything is nothing
            return Number(amount)
        if kind is _Kind.RESULT:
            return self.vocabulary.result(text, key)
        if text in FUNCTIONS and self.take("("):
            return self._call(text)
        if kind is _Kind.NAME:
            named = self.vocabulary.named(text)
            self.is_percentage = named in self.percentages
            return named
        if text != "(":
            raise ValueError(f'"{text}" is out of place')
        tree = self.sum()
        self.expect(")")
        return tree

    def _call(self, function: str) -> Expr:
        operands = [self.sum()]
        while self.take(","):
            was_percentage = self.is_percentage
            operands.append(self.sum())
            self.is_percentage |= was_percentage
        self.expect(")")
        several = function in ("min", "max")
        if several != (len(operands) > 1):
            raise ValueError(f"{function} takes {'two or more numbers' if several else 'one number'}")
        return call(function, *operands)
