"""Turns expression trees into notation: the layout of a formula, from which each format is written."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from workings.maths.expr import EXPECTATION, FUNCTIONS, Expr, Leaf, Name, Operation, Relation, Symbol, operands_of
from workings.maths.units import Unit
from workings.rendering.style import Style

Kind = Literal[
    "row",
    "letter",
    "word",
    "number",
    "operator",
    "sign",
    "unit",
    "currency",
    "space",
    "fraction",
    "scripts",
    "root",
    "brackets",
]
_MOST_NAMED_TERMS = 5  # in a total, before only its numbers are written
_NARROW = frozenset(" \xa0.,:;()/-’fijlrt")
_TINY = re.compile(r"0[.,](0{5,})([1-9])(\d*)")  # a number that is easier to read with a power of ten


class Node(NamedTuple):
    """`scripts` has three children: base, subscript and superscript. An `operator` is spaced, and a `sign` is not."""

    kind: Kind
    text: str = ""
    children: tuple["Node", ...] = ()


NOTHING = Node("row")
THIN_SPACE = Node("space")
SIMPLE = "simple"  # the text of a fraction of two small whole numbers, which is set small


def row(*nodes: Node) -> Node:
    flat = tuple(inner for node in nodes for inner in (node.children if node.kind == "row" else (node,)))
    return flat[0] if len(flat) == 1 else Node("row", "", flat)


def operator(text: str) -> Node:
    return Node("operator", text)


@lru_cache(maxsize=1024)
def words_width(text: str) -> float:
    """As `width`, for plain text."""
    return len(text) + 0.45 * sum(map(str.isupper, text)) - 0.4 * sum(map(_NARROW.__contains__, text))


def width(node: Node) -> float:
    """An estimate of the printed width, in digits."""
    sizes = [width(child) for child in node.children]
    match node.kind:
        case "fraction":
            return max(sizes) + 0.8
        case "scripts":
            return sizes[0] + 0.75 * max(sizes[1:])
        case "operator":
            return 2.4
        case "letter" | "word" | "unit":
            return words_width(node.text) + (0.6 if node.kind == "unit" else 0)
        case "space":
            return 0.4
        case "number":
            return sum(1 if character.isdigit() else 0.5 for character in node.text)
    return len(node.text) + sum(sizes) + (1.6 if node.kind in ("brackets", "root") else 0)


def is_tall(node: Node) -> bool:
    return node.kind == "fraction" or any(map(is_tall, node.children[:1] if node.kind == "scripts" else node.children))


def linear(node: Node) -> str:
    """The formula on one line of plain text."""
    inner = [linear(child) for child in node.children]

    def grouped(position: int) -> str:
        return f"({inner[position]})" if node.children[position].kind in ("row", "fraction") else inner[position]

    match node.kind:
        case "fraction":
            return f"{grouped(0)}/{grouped(1)}"
        case "scripts":
            return inner[0] + (f"_{grouped(1)}" if inner[1] else "") + (f"^{grouped(2)}" if inner[2] else "")
        case "root":
            return f"√({inner[0]})"
        case "brackets":
            return f"|{inner[0]}|" if node.text == "|" else f"({inner[0]})"
        case "operator":
            return f" {node.text} "
        case "unit" | "space":
            return f" {node.text}"
    return node.text + "".join(inner)


def name_node(name: Name) -> Node:
    if mean := EXPECTATION.fullmatch(name.letter):
        inner = name_node(name._replace(letter=mean["letter"]))
        return row(Node("word", mean["operator"]), Node("sign", "["), inner, Node("sign", "]"))
    head, _, tail = name.letter.partition("_")
    letter, sub = (head, (tail, *name.sub)) if len(head) == 1 and tail else (name.letter.replace("_", " "), name.sub)
    prefix = letter[0] if letter[:1] == "∂" or (letter[:1] in ("Δ", "d") and len(letter) == 2) else ""
    core = letter.removeprefix(prefix) if prefix else letter
    base = Node("letter" if len(core.rstrip("′")) == 1 and core not in "ΩΔΣ" else "word", core)
    scripts = (
        Node("word", ",".join(sub)) if sub else NOTHING,
        Node("word", name.sup.replace("*", "∗")) if name.sup else NOTHING,
    )
    node = Node("scripts", "", (base, *scripts)) if sub or name.sup else base
    return row(Node("word", prefix), node) if prefix else node


class _Term(NamedTuple):
    """A node with its leading minus sign held apart, and how tightly it binds."""

    node: Node
    binding: int
    negative: bool = False

    @property
    def is_signed(self) -> bool:
        """Whether a minus sign is printed. A number that rounds to zero has none."""
        first = self.node.children[0] if self.node.kind == "row" else self.node
        return self.negative and not (first.kind == "number" and not first.text.strip("0.,"))

    @property
    def signed(self) -> Node:
        return row(Node("sign", "−"), self.node) if self.is_signed else self.node

    def within(self, binding: int) -> Node:
        return Node("brackets", "(", (self.signed,)) if self.is_signed or self.binding < binding else self.node


# How tightly a term binds, from the loosest.
_SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(5)


@dataclass(frozen=True)
class Notation:
    """With `numbers`, every symbol that has a value is written as that value."""

    style: Style
    numbers: bool = False
    extra: int = 0

    def __call__(self, expr: Expr) -> Node:
        return self._term(expr).signed

    def _term(self, expr: Expr) -> _Term:
        if isinstance(expr, Symbol) and (expr.amount is None or not self.numbers):
            return _Term(name_node(expr.name), _ATOM)
        if isinstance(expr, Leaf):
            return self._number(expr)
        assert isinstance(expr, Operation)
        return self._operation(expr.operator, [self._term(operand) for operand in expr.operands])

    def _operation(self, name: str, terms: Sequence[_Term]) -> _Term:
        match name:
            case "+":
                rest = [node for term in terms[1:] for node in self._added(term)]
                return _Term(row(terms[0].signed, *rest), _SUM)
            case "neg":
                return _Term(terms[0].within(_PRODUCT), _PRODUCT, True)
            case "*":
                return self._product(terms)
            case "/":
                return _Term(Node("fraction", "", (_slashed(terms[0].signed), _slashed(terms[1].signed))), _FRACTION)
            case "^":
                return _Term(_power(terms[0].within(_ATOM), terms[1].signed), _POWER)
            case "sqrt":
                return _Term(Node("root", "", (terms[0].signed,)), _POWER)
            case "abs":
                return _Term(Node("brackets", "|", (terms[0].signed,)), _ATOM)
        return self._call(name, terms)

    def _call(self, function: str, terms: Sequence[_Term]) -> _Term:
        comma = Node("sign", ";" if self.style.decimal_comma else ","), THIN_SPACE
        arguments = [terms[0].signed, *(node for term in terms[1:] for node in (*comma, term.signed))]
        if len(terms) > 1 and not self.style.decimal_comma:
            arguments = list(map(_without_commas, arguments))
        return _Term(row(Node("word", function), Node("brackets", "(", (row(*arguments),))), _ATOM)

    @staticmethod
    def _added(term: _Term) -> tuple[Node, Node]:
        node = Node("brackets", "(", (term.node,)) if term.binding == _SUM else term.node
        return operator("−" if term.negative else "+"), node

    def _number(self, leaf: Leaf) -> _Term:
        if fraction := self.style.as_fraction(leaf):
            parts = (Node("number", str(abs(part))) for part in (fraction.numerator, fraction.denominator))
            return _Term(Node("fraction", SIMPLE, tuple(parts)), _FRACTION, fraction < 0)
        digits = self.style.digits(leaf.value, self.style.places(leaf, self.extra))
        size, is_negative = digits.lstrip("−"), digits.startswith("−")
        if tiny := _TINY.fullmatch(size):
            noughts, first, rest = tiny.groups()
            mantissa = Node("number", first + (size[1] + rest if rest else ""))
            exponent = row(Node("sign", "−"), Node("number", str(len(noughts) + 1)))
            return _Term(row(mantissa, operator("×"), _power(Node("number", "10"), exponent)), _PRODUCT, is_negative)
        return _Term(Node("number", size), _ATOM, is_negative)

    def _product(self, terms: Sequence[_Term]) -> _Term:
        negative = terms[0].negative
        factors = [terms[0]._replace(negative=False).within(_PRODUCT), *(term.within(_PRODUCT) for term in terms[1:])]
        if factors[0] == Node("number", "1") and not _opens_with(factors[1], ("number", "fraction")):
            factors = factors[1:]
        nodes = [factors[0]]
        for factor in factors[1:]:
            is_wordy = any(_is_long_word(each) for each in (nodes[-1], factor))
            base = factor.children[0] if factor.kind == "scripts" else factor
            crossed = (
                is_wordy
                or _opens_with(factor, ("number", "fraction"))
                or (
                    base.kind == "brackets"
                    and _opens_with(base.children[0], ("sign", "number"))
                    and (self.numbers or not has_letters(factor))
                )
            )
            nodes += [operator("×") if crossed else THIN_SPACE, factor]
        return _Term(row(*nodes), _PRODUCT, negative)


def _without_commas(node: Node) -> Node:
    """For a list of arguments, in which a comma between thousands would seem to start the next."""
    if node.kind == "number":
        return node._replace(text=node.text.replace(",", ""))
    return node._replace(children=tuple(map(_without_commas, node.children)))


def _power(base: Node, exponent: Node) -> Node:
    if base.kind == "scripts" and base.children[2] == NOTHING:
        letter, subscript, _ = base.children
        return Node("scripts", "", (letter, subscript, exponent))
    if base.kind == "scripts" or " " in base.text:
        base = Node("brackets", "(", (base,))
    return Node("scripts", "", (base, NOTHING, _slashed(exponent)))


def _slashed(node: Node) -> Node:
    """The node with its simple fractions written with a slash, as they are inside another fraction."""
    if node.kind == "fraction" and node.text == SIMPLE:
        return row(node.children[0], Node("sign", "/"), node.children[1])
    if node.kind == "brackets":
        return Node(node.kind, node.text, tuple(map(_slashed, node.children)))
    if node.kind == "row":
        inner = [
            Node("brackets", "(", (_slashed(c),))
            if c.text == SIMPLE and any(o.text == "×" or o == THIN_SPACE for o in node.children)
            else _slashed(c)
            for c in node.children
        ]
        return row(*inner)
    return node


def _opens_with(node: Node, kinds: Iterable[str]) -> bool:
    return _opens_with(node.children[0], kinds) if node.kind in ("row", "scripts") else node.kind in kinds


def _is_long_word(node: Node) -> bool:
    return _is_long_word(node.children[0]) if node.kind == "scripts" else node.kind == "word" and len(node.text) > 2


def amount_node(style: Style, leaf: Leaf) -> Node:
    return with_unit(Notation(style, numbers=True)(leaf), leaf.unit)


def with_unit(number: Node, unit: Unit) -> Node:
    """A currency's sign leads a sum of money, as in −$3,200. Any other unit follows its number."""
    if not _is_currency_sign(unit.text):
        return row(number, Node("unit", unit.text)) if unit.text else number
    first, *rest = number.children if number.kind == "row" else (number,)
    sign = Node("currency", unit.text)
    return row(first, sign, *rest) if first.kind == "sign" else row(sign, number)


def _is_currency_sign(text: str) -> bool:
    return len(text) == 1 and text != "¢" and unicodedata.category(text) == "Sc"


def relation_node(notation: Notation, relation: Relation) -> Node:
    sides = [relation.right] + ([] if relation.then is None else [relation.then])
    nodes = list(dict.fromkeys(map(notation, sides))) if relation.sign == "=" else list(map(notation, sides))
    return row(notation(relation.left), *(part for node in nodes for part in (operator(relation.sign), node)))


def worked_node(style: Style, symbol: Symbol) -> Node:
    """Just the numbers and the result, for a table's cell."""
    forms = forms_of(style, symbol)
    result = Notation(style, numbers=True)(symbol)
    is_worked = forms and forms[-1] != result and not has_letters(forms[-1])
    return _slashed(row(forms[-1], operator("="), result) if is_worked else result)


def has_letters(node: Node) -> bool:
    is_letter = node.kind == "letter" or (node.kind == "word" and node.text not in FUNCTIONS)
    return is_letter or any(map(has_letters, node.children))


def forms_of(style: Style, symbol: Symbol) -> list[Node]:
    """The symbolic and substituted forms, less any that would only repeat another."""
    if symbol.definition is None:
        return []
    extra = style.extra_digits(symbol)
    forms = [Notation(style, numbers, extra)(symbol.definition) for numbers in (False, True)]
    if isinstance(symbol.definition, Leaf):
        forms = forms[:1] if isinstance(symbol.definition, Symbol) else []
    terms = operands_of(symbol.definition, "+")
    if len(terms) > _MOST_NAMED_TERMS and all(
        isinstance(term, Symbol) and term.name.letter == symbol.name.letter for term in terms
    ):
        forms = forms[1:]
    repeats = (Notation(style, numbers=True)(symbol), name_node(symbol.name))
    return [form for form in dict.fromkeys(forms) if form not in repeats]


def number_node(style: Style, number: Leaf, places: int | None = None) -> Node:
    """A table's number: with no unit, and to its column's decimals."""
    if places is None or style.as_fraction(number):
        return _slashed(Notation(style, numbers=True)(number))
    digits = style.digits(number.value, places)
    size = Node("number", digits.lstrip("−"))
    return row(Node("sign", "−"), size) if digits.startswith("−") else size
