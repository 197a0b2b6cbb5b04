"""Writes once what has the same form in several periods. A period is the last subscript of a symbol."""

from collections.abc import Mapping, Sequence

from workings.derivation.steps import Item, Line, Noted, Table, Worked, in_slices, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Name, Relation, Symbol, substitute, symbols_in

Periods = Mapping[str, str]  # each period's name, by its subscript
ANY_PERIOD = "t"
_FEWEST_PERIODS_IN_A_TABLE = 3
_MOST_WORKED_COLUMNS = 3


def _period_of(name: Name, periods: Periods) -> str:
    return name.sub[-1] if name.sub and name.sub[-1] in periods else ""


def _in_any_period(name: Name) -> Name:
    return name._replace(sub=(*name.sub[:-1], ANY_PERIOD))


def _defined_in(line: Line, periods: Periods) -> str:
    """The period of the unknown that a line defines, if it uses no value that belongs to a period."""
    if not isinstance(line, Relation) or not isinstance(line.left, Symbol):
        return ""
    has_values = any(leaf.amount is not None and _period_of(leaf.name, periods) for leaf in symbols_in(line.right))
    return "" if has_values else _period_of(line.left.name, periods)


def _renamed(line: Relation, period: str, lasting: set[Name]) -> Relation:
    def general(side: Expr) -> Expr:
        own = (leaf for leaf in symbols_in(side) if leaf.name.sub[-1:] == (period,) and leaf.name not in lasting)
        return substitute(side, {leaf.name: Symbol(_in_any_period(leaf.name), None, leaf.unit) for leaf in own})

    return Relation(general(line.left), line.sign, general(line.right), line.then and general(line.then))


def merged(lines: Sequence[Line], periods: Periods) -> tuple[list[Line], Text]:
    """The lines, with those that differ only in their period as one; and a sentence that says so, if any do."""
    dated = [(line, _defined_in(line, periods)) for line in lines]
    lasting = {
        leaf.name
        for line, period in dated
        if period and isinstance(line, Relation)
        for leaf in symbols_in(line.right)
        if _period_of(leaf.name, periods) != period
    }
    groups: dict[Relation | int, list[tuple[Line, str]]] = {}
    for number, (line, period) in enumerate(dated):
        form = _renamed(line, period, lasting) if period and isinstance(line, Relation) else number
        groups.setdefault(form, []).append((line, period))
    written: list[Line] = []
    for form, own in groups.items():
        if len(own) > 1 and isinstance(form, Relation):
            written.append(Noted(form, f"{ANY_PERIOD} = {', '.join(periods[period] for _, period in own)}"))
        else:
            written.append(own[0][0])
    if len(written) == len(lines):
        return written, Text()
    return written, say("Here {letter:sym} stands for the period.", letter=Symbol(Name(ANY_PERIOD)))


def tabulated(found: Sequence[Symbol], periods: Periods) -> list[Item]:
    """Results in order, with the kinds that recur in many periods in tables after the others."""
    recurring = [own for own in _by_kind(found, periods).values() if len(own) >= _FEWEST_PERIODS_IN_A_TABLE]
    in_tables = {each.name for own in recurring for each in own.values()}
    tables = worked_by_period([each for own in recurring for each in own.values()], periods)
    before, after = list[Item](), list[Item]()
    for each in found:
        if each.name in in_tables:
            continue
        if each.definition is not None and any(leaf.name in in_tables for leaf in symbols_in(each.definition)):
            in_tables.add(each.name)  # so that whatever uses it comes after the tables too
            after.append(each)
        else:
            before.append(each)
    return [*before, *tables, *after]


def worked_by_period(found: Sequence[Symbol], periods: Periods) -> list[Table]:
    """A row for each period and a column for each kind of result, however few the periods."""
    kinds = _by_kind(found, periods)
    return [_table({kind: kinds[kind] for kind in some}, periods) for some in in_slices([*kinds], _MOST_WORKED_COLUMNS)]


def _by_kind(found: Sequence[Symbol], periods: Periods) -> dict[Name, dict[str, Symbol]]:
    kinds: dict[Name, dict[str, Symbol]] = {}
    for each in found:
        if period := _period_of(each.name, periods):
            kinds.setdefault(each.name._replace(sub=each.name.sub[:-1]), {})[period] = each
    return kinds


def _table(kinds: Mapping[Name, Mapping[str, Symbol]], periods: Periods) -> Table:
    units = [next(iter(own.values())).unit.text for own in kinds.values()]
    head = [say("{name:sym} ({unit})", name=Symbol(kind), unit=unit) for kind, unit in zip(kinds, units, strict=True)]
    rows = (
        [name, *(Worked(own[period]) if period in own else "–" for own in kinds.values())]
        for period, name in periods.items()
        if any(period in own for own in kinds.values())
    )
    return table(["Period", *head], rows)
