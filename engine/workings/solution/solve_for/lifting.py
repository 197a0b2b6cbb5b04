"""Turns the same working at several values of the unknown into one working in the unknown.

The versions are walked side by side. What is the same in all is kept, and a figure that differs gives way to the
expression that it stands for.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from typing import Any

from workings.derivation.condition import in_figures, in_letters
from workings.derivation.figures import Figure
from workings.derivation.mentions import without_figure_sentences
from workings.derivation.steps import Item, Noted, Step, StepRole, Table, Worked
from workings.derivation.text import Maths, Stated, Text, joined, plain
from workings.maths.expr import (
    Expr,
    Leaf,
    Name,
    Number,
    Operation,
    Relation,
    Symbol,
    Value,
    magnitude,
    operands_of,
    product,
    symbols_in,
    total,
    unknowns_in,
)
from workings.solution.solve_for.algebra import tidied, tree_of
from workings.solution.solve_for.ratio import confirmed_fit

_NOISE = 1e-20
_Series = tuple[Value, ...]


class Unliftable(Exception):
    """The versions differ in more than their figures, or a figure follows no simple formula."""


def _same(items: Sequence[Any]) -> bool:
    return all(item == items[0] for item in items)


def _alike(*features: Sequence[Any]) -> None:
    if not all(map(_same, features)):
        raise Unliftable


def varies(leaves: Sequence[Expr]) -> bool:
    return any(magnitude(leaf.value - leaves[0].value) > _NOISE for leaf in leaves)


def _has_moving_rival(trees: Sequence[Expr]) -> bool:
    """Whether a figure that moves loses in a `min` or `max`. It leaves the result alone, but must not be printed."""
    operations = [tree for tree in trees if isinstance(tree, Operation)]
    if len(operations) < len(trees):
        return False
    operands = list(zip(*(tree.operands for tree in operations), strict=True))
    return any(map(varies if operations[0].operator in ("min", "max") else _has_moving_rival, operands))


@dataclass
class Lifter:
    unknown: Symbol
    values: Sequence[Fraction]  # of the unknown, in each version
    open_names: Collection[Name] = ()  # quantities that stay as unknowns of their own
    _derived: dict[_Series, Expr] = field(default_factory=dict)  # what the lines so far have found, in the unknown

    def expression(self, trees: Sequence[Expr]) -> Expr:
        first = trees[0]
        _alike([type(tree) for tree in trees])
        if isinstance(first, Operation):
            return self._operation([tree for tree in trees if isinstance(tree, Operation)])
        assert isinstance(first, Leaf)
        if isinstance(first, Symbol) and (first.amount is None or first.name in self.open_names):
            return first.given(None)
        return self._leaf([tree for tree in trees if isinstance(tree, Leaf)]) if varies(trees) else first

    def _operation(self, trees: Sequence[Operation]) -> Expr:
        _alike([(tree.operator, len(tree.operands)) for tree in trees])
        operands = [self.expression(each) for each in zip(*(tree.operands for tree in trees), strict=True)]
        first = trees[0]
        if tuple(operands) == first.operands:
            return first
        if first.operator in ("min", "max") and not unknowns_in(first):
            return next(new for new, old in zip(operands, first.operands, strict=True) if old.value == first.value)
        if first.operator == "abs" and not unknowns_in(first):
            return operands[0] if first.operands[0].value > 0 else -operands[0]
        if first.operator == "*":  # a number goes before the unknown, as in 560 x
            return product(sorted(operands, key=lambda operand: bool(unknowns_in(operand))))
        return total(operands) if first.operator == "+" else Operation(first.operator, tuple(operands))

    def _leaf(self, leaves: Sequence[Leaf]) -> Expr:
        series = tuple(leaf.value for leaf in leaves)
        origins = [leaf.source if isinstance(leaf, Number) else leaf.definition for leaf in leaves]
        sound = [origin for origin in origins if origin is not None]
        if series == tuple(self.values):
            return self.unknown
        if series in self._derived:
            return self._derived[series]
        if len(sound) == len(leaves):
            try:
                return tidied(in_figures(self.expression(sound)), self.unknown)
            except Unliftable:
                pass
        curve = confirmed_fit([(x, Fraction(y)) for x, y in zip(self.values, series, strict=True)])
        if curve is None:
            raise Unliftable
        return tree_of(curve, self.unknown)

    def _line(self, symbols: Sequence[Symbol]) -> list[Relation]:
        """A quantity that moves: its formula in letters, then in the unknown, then tidied."""
        name, formulas = symbols[0].given(None), [each.definition for each in symbols if each.definition is not None]
        if len(formulas) < len(symbols):
            return [Relation(name, "=", self._leaf(symbols))]
        filled = in_figures(self.expression(formulas))
        tidy = self._derived[tuple(each.value for each in symbols)] = tidied(filled, self.unknown)
        forms = [self._in_letters(formulas)] if any(symbols_in(formulas[0])) else []
        forms = list({_look(form): form for form in (*forms, filled, tidy)}.values())
        if len(forms) > 2:
            return [Relation(name, "=", forms[0]), Relation(name, "=", *forms[1:])]
        return [Relation(name, "=", *forms)]

    def _in_letters(self, formulas: Sequence[Expr]) -> Expr:
        names = {leaf.name for leaf in symbols_in(formulas[0])}
        return in_letters(replace(self, open_names=names).expression(formulas))

    def _items(self, items: Sequence[Item]) -> list[Item]:
        first = items[0]
        _alike([type(item) for item in items])
        if isinstance(first, Figure):
            return []
        if isinstance(first, Noted):
            *lines, last = self._items([item.line for item in items if isinstance(item, Noted)])
            assert isinstance(last, Symbol | Relation)
            return [*lines, Noted(last, first.note)]
        symbols = [item for item in items if isinstance(item, Symbol) and item.amount is not None]
        if symbols and (varies(symbols) or self._has_moving_operands(symbols)):
            return list(self._line(symbols))
        return [first if symbols else self(items)]

    def _has_moving_operands(self, symbols: Sequence[Symbol]) -> bool:
        formulas = [symbol.definition for symbol in symbols if symbol.definition is not None]
        return bool(formulas) and (bool(unknowns_in(self.expression(formulas))) or _has_moving_rival(formulas))

    def _cell(self, cells: Sequence[Any]) -> Any:
        first = cells[0]
        if isinstance(first, Worked) and all(isinstance(cell, Worked) for cell in cells):
            symbols = [cell.symbol for cell in cells]
            if not varies(symbols) and not self._has_moving_operands(symbols):
                return first
            line = self._line(symbols)[-1]
            is_one = line.then is None or first.is_bare
            return plain(
                Maths((line.then or line.right) if is_one else Relation(line.right, "=", line.then or line.right))
            )
        lifted = self(cells)
        return plain(Maths(lifted)) if isinstance(first, Number) and lifted is not first else lifted

    def _piece(self, pieces: Sequence[Any]) -> Text:
        first = pieces[0]
        _alike([type(piece) for piece in pieces])
        if isinstance(first, Maths):  # its symbols are printed as letters, whatever their values
            shown = {leaf.name for side in _sides(first.content) for leaf in symbols_in(side)}
            return Text((replace(self, open_names=shown)(pieces),))
        if not isinstance(first, Number | Stated):
            return Text((self(pieces),))
        leaves = [piece.symbol if isinstance(piece, Stated) else piece for piece in pieces]
        if not varies(leaves):
            return Text((first,))
        formula, unit = self._leaf(leaves), leaves[0].unit.text
        content = Relation(first.symbol.given(None), "=", formula) if isinstance(first, Stated) else formula
        return plain(Maths(content)) + plain(unit)

    def __call__(self, items: Sequence[Any]) -> Any:
        """Anything that a document is made of. Its sentences lose their claims, which were about one value."""
        first = items[0]
        _alike([type(item) for item in items])
        if isinstance(first, Expr):
            return self.expression(items)
        if isinstance(first, Text):
            _alike([len(item.pieces) for item in items])
            return joined([self._piece(pieces) for pieces in zip(*(item.pieces for item in items), strict=True)])
        if isinstance(first, tuple | list):
            _alike([len(item) for item in items])
            lifted = [self(each) for each in zip(*items, strict=True)]
            return type(first)(*lifted) if hasattr(first, "_fields") else type(first)(lifted)
        if isinstance(first, Table):
            _alike([[len(row) for row in item.rows] for item in items])
            rows = (zip(*row, strict=True) for row in zip(*(item.rows for item in items), strict=True))
            cells = tuple(tuple(map(self._cell, row)) for row in rows)
            head, caption = self([item.head for item in items]), self([item.caption for item in items])
            return replace(first, head=head, rows=cells, caption=caption)
        if isinstance(first, Relation) and first.then is not None:
            left, right, then = self([(item.left, item.right, item.then) for item in items])
            is_repeat = first.sign == "=" and _terms(right) == _terms(then)
            return Relation(left, first.sign, right, None if is_repeat else then)
        if is_dataclass(first) and not isinstance(first, type):
            return replace(first, **{f.name: self([getattr(item, f.name) for item in items]) for f in fields(first)})
        _alike(items)
        return first

    def steps(self, versions: Sequence[Sequence[Step]]) -> list[Step]:
        """Without the checks and figures, which belong to one value."""
        kept = [[step for step in steps if step.role not in (StepRole.CHECK, StepRole.EXHIBIT)] for steps in versions]
        _alike([[(step.id, len(step.items)) for step in steps] for steps in kept])
        lifted = []
        for steps in zip(*kept, strict=True):
            items = [new for old in zip(*(step.items for step in steps), strict=True) for new in self._items(old)]
            reason = self([without_figure_sentences(step.reason) for step in steps])
            if reason or items:
                lifted.append(replace(steps[0], reason=reason, items=tuple(items)))
        return lifted


def _look(expr: Expr, sign: int = 1) -> object:
    """Equal for trees that are printed alike, but for the order of their terms. `sign` is a minus that stands before."""
    if not isinstance(expr, Operation):
        return (sign, expr.name) if isinstance(expr, Symbol) else sign * expr.value
    first, *rest = expr.operands
    if expr.operator == "neg":
        return _look(first, -sign)
    if expr.operator == "*":
        return "*", _look(first, sign), *map(_look, rest)
    looks = list(map(_look, expr.operands))
    return sign, expr.operator, *(sorted(looks, key=repr) if expr.operator == "+" else looks)


def _sides(content: Expr | Relation) -> list[Expr]:
    return [content] if isinstance(content, Expr) else [content.left, content.right, content.then or content.right]


def _terms(expr: Expr) -> set[object]:
    return set(map(_look, operands_of(expr, "+")))
