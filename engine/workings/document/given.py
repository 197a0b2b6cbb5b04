"""What a part tells the student beyond its own words. A figure taken from an earlier answer is shown as its formula."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

from workings.case.scope import Scope
from workings.derivation.ledger import split_key
from workings.derivation.mentions import party
from workings.derivation.steps import Table
from workings.derivation.text import Maths, Text, listing, plain, say, sentences, split_sentences
from workings.document.changes import describe_changes
from workings.document.document import Fact
from workings.maths.expr import (
    Expr,
    Name,
    Number,
    Operation,
    Relation,
    Symbol,
    Value,
    substitute,
    symbols_in,
    unknowns_in,
)
from workings.maths.polynomial import Polynomial
from workings.solution.solve_for.search import THRESHOLD
from workings.solution.solved import SolvedPart
from workings.solution.swept import swept_words
from workings.studies.base import StudyOptions
from workings.system.system import System

_MOST_LISTED = 12


@dataclass
class Mask:
    """Puts formulas in place of the figures that were worked out from earlier results."""

    scope: Scope

    @cached_property
    def _formulas(self) -> dict[Any, Expr]:
        """The formula of each derived figure, keyed by its value, or for a curve by its coefficients."""
        formulas: dict[Any, Expr] = {}
        for symbol in self.scope.derived.values():
            assert symbol.definition is not None
            formula = self._in_results(symbol.definition)
            if symbol.amount is None:
                formulas[Polynomial.of(symbol.definition).coefficients()] = formula
            else:
                formulas.setdefault(-symbol.amount, -formula)
                formulas[symbol.amount] = formula
        return formulas

    def _in_results(self, tree: Expr) -> Expr:
        """The tree with parameters replaced by their values, since the student does not know their names."""
        known: dict[Name, Expr] = {
            leaf.name: self._in_results(leaf.definition) if leaf.definition is not None else Number(leaf.value)
            for leaf in symbols_in(tree)
            if leaf.amount is not None and leaf.name.letter in self.scope.parameters and not leaf.name.sup
        }
        return substitute(tree, known)

    def _is_own_datum(self, number: Number) -> bool:
        """Whether it knows its key, and nothing under that key was worked out to have its value."""
        key = number.source
        if not isinstance(key, Symbol) or key.amount is not None:
            return False
        return all((each.name, each.amount) != (key.name, number.amount) for each in self.scope.derived.values())

    def _formula_of(self, item: Any) -> Expr | None:
        if isinstance(item, Number):
            return None if self._is_own_datum(item) else self._formulas.get(item.amount)
        if isinstance(item, Operation) and len(unknowns_in(item)) == 1:
            curve, [letter] = self._formulas.get(Polynomial.of(item).coefficients()), unknowns_in(item).values()
            return curve and substitute(curve, dict.fromkeys(unknowns_in(curve), letter))
        return None

    def __call__(self, item: Any) -> Any:
        if not self.scope.derived:
            return item
        if isinstance(item, Text):
            return Text(tuple(piece for each in item.pieces for piece in self._piece(each).pieces))
        if isinstance(item, Table):
            rows = tuple(tuple(self._cell(c) for c in row) for row in item.rows)
            return replace(item, rows=rows)
        if isinstance(item, Relation):
            return replace(item, right=self._by_term(item.right))
        if isinstance(item, Expr):
            return self._formula_of(item) or item
        if isinstance(item, tuple):
            return tuple(map(self, item))
        if is_dataclass(item) and not isinstance(item, type):
            return replace(item, **{each.name: self(getattr(item, each.name)) for each in fields(item)})
        return item

    def _by_term(self, tree: Expr) -> Expr:
        """For a sum in several unknowns, any of whose coefficients may be derived."""
        if isinstance(tree, Operation) and tree.operator in ("+", "*") and not self._formula_of(tree):
            return Operation(tree.operator, tuple(map(self._by_term, tree.operands)))
        return self._formula_of(tree) or tree

    def _cell(self, cell: Any) -> Any:
        return self._piece(cell) if isinstance(cell, Number) and self._formula_of(cell) else self(cell)

    def _piece(self, piece: Any) -> Text:
        formula = self._formula_of(piece) if isinstance(piece, Number) else None
        if formula is None:
            return plain(self(piece))
        return Text((Maths(formula),))


def uses_answers(part: SolvedPart, base: System) -> bool:
    """Whether the system itself holds a figure from an earlier answer, which an exhibit would give away."""
    if not part.setting.scope.derived:
        return False
    changes = tuple(describe_changes(base, part.setting.system))
    return bool(Mask(part.setting.scope)(changes) != changes)


def part_data(
    part: SolvedPart, around: System, quoted: Mapping[str, Value], is_worded: Callable[[Fact], bool]
) -> list[Fact]:
    """The data that a part adds or changes. `quoted` has the value that the wording last gave to each parameter."""
    setting = part.setting
    data = describe_changes(around, setting.system, is_worded)
    if isinstance(setting.options, StudyOptions):
        swept = next(iter(part.question.part.sweep or ()), "")
        tables, words = setting.options.given_in_sweep(setting.system, setting.options_by_period, swept)
        first, *rest = split_sentences(words) or [Text()]
        data += [Fact(first, tables=tuple(tables)), *map(Fact, rest)]
    if outcome := part.outcome or next((point.outcome for point in part.sweep if point.outcome), None):
        data += map(Fact, split_sentences(outcome.conventions(part.asked)))
    data += [Fact(_without_outages(part)), *_parameters(part, quoted), Fact(_sweep(part))]
    return [fact for fact in data if fact.text or fact.tables]


def _without_outages(part: SolvedPart) -> Text:
    has_rates = any(unit.outage_rate for unit in part.setting.system.scenario.generators.values())
    is_heeded = part.question.part.study_name in (None, "formula", "adequacy")
    return say("Leave forced outages out of account.") if has_rates and not is_heeded else Text()


def as_printed(part: SolvedPart, facts: Sequence[Fact], worded_in: Callable[[Fact], str | None]) -> tuple[Fact, ...]:
    """The facts with no figure that gives an earlier answer away, and marked if some wording says them."""
    masked = Mask(part.setting.scope)(tuple(facts))
    printed = [replace(fact, worded_in=worded_in(fact)) for fact in masked]
    if sources := {fact.worded_in for fact, old, new in zip(printed, facts, masked, strict=True) if new != old}:
        printed.append(Fact(_legend(part), worded_in=sources.pop() if len(sources) == 1 else None, is_definition=True))
    return tuple(printed)


def _legend(part: SolvedPart) -> Text:
    scope = part.setting.scope
    return sentences(
        say(
            "Here {symbol:sym} is {result} found in part {part}.",
            symbol=symbol,
            result=_key_words(key),
            part=scope.label_of(part_id),
        )
        for (part_id, key), symbol in scope.cited.items()
    )


def _key_words(key: str) -> Text:
    if key == THRESHOLD:
        return say("the value")
    words = "the change in {what}" if key.startswith("change.") else "the {what}"
    stem, name, period = split_key(key.removeprefix("change."))
    whose = say("for {name}", name=party(name)) if name else Text()
    when = say("in {period:period}", period=period) if period else Text()
    return say(words, what=stem.replace("_", " ")) + whose + when


def _parameters(part: SolvedPart, quoted: Mapping[str, Value]) -> Iterator[Fact]:
    """The parameters that the part's formulas use by name, since no table of data shows them."""
    if part.question.part.study_name != "formula":
        return
    scope, used = part.setting.scope, dict[str, Symbol]()
    for symbol in part.results.values():
        for leaf in symbols_in(symbol.definition or symbol):
            name = leaf.name.letter
            if name in scope.parameters and name not in part.results and not scope.uses_results(leaf):
                used[name] = leaf
    for name, leaf in used.items():
        is_unknown = part.threshold and scope.named(name).value != leaf.value
        if quoted.get(name) != leaf.value and not is_unknown:
            item = say("{name} = {value}", name=name.replace("_", " "), value=leaf)
            yield Fact(say("Take {item}.", item=item), opening=say("Take"), item=item)


def _sweep(part: SolvedPart) -> Text:
    if not part.question.part.sweep:
        return Text()
    [(path, values)] = part.question.part.sweep.items()
    points, unit = part.sweep, plain(max(point.unit for point in part.sweep))
    if values.range and len(points) > _MOST_LISTED:
        start, step = values.range.start, values.range.step
        span = say("from {start} to {end}", start=start, end=values.range[values.count - 1]) + unit
        return say("Take the {what} {span}, in steps of {step}.", what=swept_words(path), span=span, step=step)
    # A value that is a formula stays as it was written.
    shown = (
        Number(point.value) if point.value is not None and point.is_plain_number else point.label for point in points
    )
    return say(
        "Take the {what} as {values} in turn.",
        what=swept_words(path),
        values=listing(shown) + (unit if all(point.is_plain_number for point in points) else Text()),
    )
