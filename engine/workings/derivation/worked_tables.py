"""Tables whose cells show their arithmetic, so that a repeated calculation is written out once for each case of it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from workings.derivation.steps import Worked
from workings.maths.expr import (
    Expr,
    Name,
    Number,
    Operation,
    Symbol,
    Value,
    is_negated,
    operands_of,
    substitute,
    symbols_in,
)

ROOM_FOR_FIGURES = 81  # in digits: the width of the page, less a first column of names
_BETWEEN_COLUMNS = 3
_SIGN_WIDTH = 2.4
_OPERAND_PLACES = 3
T = TypeVar("T")


def letter_of(symbol: Symbol) -> Symbol:
    """The symbol for its whole kind, without subscripts or a value."""
    return Symbol(Name(symbol.name.letter, (), symbol.name.sup))


def _unsigned(term: Expr) -> Expr:
    return term.operands[0] if is_negated(term) else term


def adds_up(symbol: Symbol, beside: Collection[Name]) -> bool:
    """Whether it only adds or subtracts figures that stand beside it."""
    if symbol.definition is None:
        return False
    terms = map(_unsigned, operands_of(symbol.definition, "+"))
    return all(isinstance(term, Symbol) and term.name in beside for term in terms)


def multiplies_data(symbol: Symbol) -> bool:
    """Whether it is just one figure of the question times another."""
    tree = symbol.definition
    return (
        isinstance(tree, Operation) and tree.operator == "*" and [type(each) for each in tree.operands] == [Number] * 2
    )


def cell_of(symbol: Symbol | None, beside: Collection[Name] = ()) -> Worked | None:
    """The arithmetic is left out where the table already shows it, and where it is only a product with nothing."""
    if symbol is None:
        return None
    is_nothing = not symbol.value and symbol.definition is not None and not any(_terms_of(symbol.definition))
    return Worked(symbol, is_bare=is_nothing or adds_up(symbol, beside))


def _terms_of(tree: Expr) -> Iterable[Value]:
    if isinstance(tree, Operation) and tree.operator == "max":  # a nought from a comparison needs its figures
        return (value for operand in tree.operands for value in _terms_of(operand))
    return (term.value for term in operands_of(tree, "+"))


def _digits(value: Value, places: int) -> int:
    return len(f"{float(value):,.{places}f}".rstrip("0").rstrip("."))


def _width(tree: Expr) -> float:
    if not isinstance(tree, Operation):
        return _digits(tree.value, _OPERAND_PLACES)
    signs = 0 if tree.operator == "^" else len(tree.operands) - 1
    return sum(map(_width, tree.operands)) + _SIGN_WIDTH * signs


def cell_width(cell: Worked | None) -> float:
    """An estimate, in digits."""
    if cell is None:
        return 0
    result = _digits(cell.symbol.value, 2)
    if cell.is_bare or not isinstance(cell.symbol.definition, Operation):
        return result
    return _width(cell.symbol.definition) + _SIGN_WIDTH + result


def column_width(cells: Iterable[Worked | None], head: str = "") -> float:
    """A heading can wrap, so only its longest word counts."""
    return _BETWEEN_COLUMNS + max([*map(cell_width, cells), *map(len, head.split())], default=0)


def in_groups_that_fit(columns: Iterable[T], fits: Callable[[Sequence[T]], bool]) -> list[list[T]]:
    """The columns in order, in as few tables as fit the page. One that is too wide stands alone."""
    groups: list[list[T]] = []
    for column in columns:
        if groups and fits([*groups[-1], column]):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def without_long_sum(line: Symbol, most_terms: int) -> Symbol:
    """A sum of more terms than anyone would key in is given as its total."""
    is_long = line.definition is not None and len(operands_of(line.definition, "+")) > most_terms
    return line.given(line.value) if is_long else line


def common_formula(symbols: Sequence[Symbol]) -> Expr | None:
    """The formula that they all follow, without the subscripts that differ. None if it would not be clear."""
    trees = [symbol.definition for symbol in symbols if symbol.definition is not None]
    if len({_form_of(tree) for tree in trees}) != 1 or not isinstance(trees[0], Operation):
        return None
    places = list(zip(*map(symbols_in, trees), strict=True))
    general = {same[0].name: _in_general(same) for same in places}
    if len({tuple(each.name for each in same) for same in places}) > len(general):
        return None  # what the first formula repeats, another does not
    names = {symbol.name for symbol in general.values()} - {letter_of(symbols[0]).name}
    if not general or len(names) < len(general):
        return None
    if {name.sup for name in names} == {symbols[0].name.sup}:  # any other mark tells them from this part's own
        general = {name: symbol.marked("") for name, symbol in general.items()}
    return substitute(trees[0], general)


def _in_general(symbols: Sequence[Symbol]) -> Symbol:
    return symbols[0].given(None) if len({each.name for each in symbols}) == 1 else letter_of(symbols[0])


def _form_of(tree: Expr) -> object:
    """A formula's operators, letters and plain numbers, without its subscripts."""
    if isinstance(tree, Operation):
        return tree.operator, *map(_form_of, tree.operands)
    return tree.name.letter if isinstance(tree, Symbol) else tree.value
