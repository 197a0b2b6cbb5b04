"""Writes once, with the index t, what has the same form in several periods."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from workings.derivation.repeats import ANY_PERIOD
from workings.maths.expr import (
    Expr,
    Name,
    Relation,
    Symbol,
    is_negated,
    lift,
    substitute,
    symbol,
    symbols_in,
    total,
)
from workings.studies.market.view import View

Form = TypeVar("Form")
_MOST_LISTED = 3


class Repeated(NamedTuple):
    """Lines that differ only in their period: the first one's position, and the periods if there are several."""

    position: int
    periods: str


def hours_of(views: Sequence[View], period: str) -> Expr:
    """A symbol if the periods differ in length."""
    own = views[0].at(period).period
    return symbol("h", own.tag) if len({view.period.hours for view in views}) > 1 else lift(own.hours)


def line_in_any_period(line: Relation, view: View) -> Relation:
    then = None if line.then is None else in_any_period(line.then, view)
    return Relation(in_any_period(line.left, view), line.sign, in_any_period(line.right, view), then)


def in_any_period(form: Expr, view: View) -> Expr:
    """With t for this period, and t−1 and t+1 for its neighbours."""
    near = ((view.earlier, f"{ANY_PERIOD}−1"), (view.later, f"{ANY_PERIOD}+1"), (view, ANY_PERIOD))
    indices = {each.period.tag: index for each, index in near if each}
    general: dict[Name, Expr] = {
        leaf.name: Symbol(leaf.name._replace(sub=(*leaf.name.sub[:-1], indices[leaf.name.sub[-1]])))
        for leaf in symbols_in(form)
        if leaf.name.sub and leaf.name.sub[-1] in indices
    }
    return substitute(form, general)


def span_of(views: Sequence[View], periods: Sequence[str]) -> str:
    """`1, 2`, or `2 to 6`."""
    names = [view.period.name for view in views]
    start = names.index(periods[0])
    is_run = len(periods) > _MOST_LISTED and names[start : start + len(periods)] == list(periods)
    return f"{periods[0]} to {periods[-1]}" if is_run else ", ".join(periods)


def _alike(
    views: Sequence[View], dated: Sequence[tuple[str, Form]], general: Callable[[Form, View], Hashable]
) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for n, (period, form) in enumerate(dated):
        groups.setdefault(general(form, views[0].at(period)) if period else n, []).append(n)
    return list(groups.values())


def repeats(views: Sequence[View], dated: Sequence[tuple[str, Relation]]) -> list[Repeated]:
    """`dated` gives each line with its period."""
    return [
        Repeated(group[0], span_of(views, [dated[n][0] for n in group]) if len(group) > 1 else "")
        for group in _alike(views, dated, line_in_any_period)
    ]


def sigma(*indices: str) -> Symbol:
    return symbol("Σ", *indices)


def sum_over_time(views: Sequence[View], dated: Iterable[tuple[str, Expr]]) -> Expr:
    """Terms that recur in several periods go under one Σ."""
    terms = [(period, term) for period, term in dated if term != lift(0)]
    written = []
    for group in _alike(views, terms, in_any_period):
        period, term = terms[group[0]]
        if len(group) > 1:
            span = span_of(views, [terms[n][0] for n in group])
            index = ANY_PERIOD if len(group) == len(views) else f"{ANY_PERIOD} = {span}"
            term = in_any_period(term, views[0].at(period))
            term = -(sigma(index) * -term) if is_negated(term) else sigma(index) * term
        written.append(term)
    return total(written)
