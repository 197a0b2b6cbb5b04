"""The condition of a backward question in words, which say nothing of how the answer comes out."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.steps import headed
from workings.derivation.text import Text, Words, capitalised, listing, named, named_periods, plain, say
from workings.maths.expr import Expr, Name, Number, Operation, Relation, Symbol, is_negated, symbols_in
from workings.maths.units import PLAIN
from workings.solution.headlines import subject_slots
from workings.solution.solve_for.unknown import EQUALS, Probe, Unknown, gap_of

_VERBS = {
    "=": "{count:equals|equal}",
    "==": "{count:equals|equal}",
    "!=": "{count:differs|differ} from",
    ">=": "{count:is|are} at least",
    "<=": "{count:is|are} at most",
    ">": "{count:exceeds|exceed}",
    "<": "{count:is|are} less than",
}
_BETWEEN = {"+": "plus", "*": "times", "/": "divided by", "^": "to the power"}
_FUNCTIONS = {
    "neg": "minus",
    "min": "the least of",
    "max": "the greatest of",
    "abs": "the size of",
    "sqrt": "the square root of",
    "exp": "the exponential of",
    "ln": "the logarithm of",
}
_ALSO_OF_NUMBERS = {"=": "{count:is|are}", "==": "{count:is|are}"}
_ARRIVALS = {">=": "{count:rises|rise} to", "<=": "{count:falls|fall} to"}


def result_words(probe: Probe, entry: Entry) -> Text:
    assert probe.outcome
    ledger = probe.outcome.ledger
    what = subject_slots(ledger, entry)["what"]
    assert isinstance(what, Text)
    if entry.stem == "price":  # whose own label may tell whether prices differ
        what = say("the price at {bus}", bus=named("bus", [entry.name])) if entry.name else say("the price")
    elif entry.stem == entry.symbol.name.letter and not entry.name:  # the author's own name for a formula
        what = say("the {words}", words=Words(entry.stem.replace("_", " ")))
    return what + (say("in {period}", period=named_periods([entry.period])) if entry.period else Text())


def column_words(probe: Probe, entry: Entry) -> Text:
    """The same as a heading: with no article, and with its unit."""
    first, *rest = (piece for piece in result_words(probe, entry).pieces if piece != "the ")
    return capitalised(Text((Words(str(first).removeprefix("the ")), *rest))) + plain(
        headed("", entry.symbol.unit).strip()
    )


def _entry_of(probe: Probe, side: Expr) -> Entry | None:
    return (
        next((entry for entry in probe.scope.entries.values() if entry.symbol is side), None) if probe.scope else None
    )


def _side_words(unknown: Unknown, probe: Probe, side: Expr, other: Expr) -> Text:
    assert probe.scope
    scope = probe.scope.scope
    if entry := _entry_of(probe, side):
        return result_words(probe, entry)
    if isinstance(side, Symbol) and side.name == Name(unknown.parameter):
        return unknown.subject
    for (part, key), symbol in scope.cited.items():
        if symbol is side:
            own = probe.scope.ledger.entries.get(key)
            what = (
                say("the {words}", words=key.replace("_", " ").replace(".", " of "))
                if own is None
                else result_words(probe, own)
            )
            what = say("that") if own and own.symbol is other else what
            return say("{what} found in part {part}", what=what, part=scope.label_of(part))
    is_datum = all(
        leaf.name.letter in scope.parameters and not _entry_of(probe, leaf) and not _rests_on(leaf, unknown.parameter)
        for leaf in symbols_in(side)
    )
    if is_datum and not scope.uses_results(side):
        return plain(Number(side.value, other.unit if isinstance(other, Symbol) else PLAIN))
    if isinstance(side, Symbol):
        return say("the {words}", words=side.name.letter.replace("_", " "))
    assert isinstance(side, Operation)
    return _arithmetic_words(side, lambda operand: _side_words(unknown, probe, operand, side))


def _arithmetic_words(tree: Operation, words_of: Callable[[Expr], Text]) -> Text:
    """`the price at bus 2 less the price at bus 1`."""

    def operand(expr: Expr) -> Text:
        is_sum = isinstance(expr, Operation) and expr.operator == "+"
        return say("({words})", words=words_of(expr)) if is_sum else words_of(expr)

    first, *rest = tree.operands
    if tree.operator not in _BETWEEN:
        return say(f"{_FUNCTIONS[tree.operator]} {{operands}}", operands=list(map(operand, tree.operands)))
    words = operand(first)
    for each in rest:
        if tree.operator == "+" and is_negated(each):
            words += say("less") + operand(-each)
        else:
            words += say(_BETWEEN[tree.operator]) + operand(each)
    return words


def _rests_on(symbol: Symbol, parameter: str) -> bool:
    inner = symbols_in(symbol.definition) if symbol.definition is not None else ()
    return symbol.name.letter == parameter or any(_rests_on(each, parameter) for each in inner)


def comparison_words(
    unknown: Unknown, probe: Probe, comparison: Relation, of_numbers: Mapping[str, str] = _ALSO_OF_NUMBERS
) -> Text:
    """`the price at bus 2 is at least 30 $/MWh`."""
    left, right = comparison.left, comparison.right
    entry, verbs = _entry_of(probe, left), {**_VERBS, **(of_numbers if isinstance(right, Number) else {})}
    return say(
        f"{{left}} {verbs[comparison.sign]} {{right}}",
        left=_side_words(unknown, probe, left, right),
        right=_side_words(unknown, probe, right, left),
        count=subject_slots(probe.outcome.ledger, entry)["count"] if entry and probe.outcome else [1],
    )


def condition_words(unknown: Unknown, probe: Probe) -> Text:
    """The whole of `until` as a clause."""
    joiners = set(re.findall(r"\b(?:and|or|not)\b", re.sub(r"\[[^\]]*\]", "", unknown.goal.until)))
    is_chained = len(probe.comparisons) > 1 + len(re.findall(r"\bor\b", unknown.goal.until))
    if "not" in joiners or ("or" in joiners and is_chained):
        return say("the condition holds")
    clauses = (comparison_words(unknown, probe, each) for each in probe.comparisons)
    return listing(clauses, last=" or " if "or" in joiners else " and ")


def meeting_words(unknown: Unknown, probe: Probe) -> Text:
    """For one inequality whose sides are equal here: `the price rises to 30 $/MWh`. Nothing for any other condition."""
    if len(probe.comparisons) != 1 or re.search(r"\b(or|not)\b", unknown.goal.until):
        return Text()
    [comparison] = probe.comparisons
    if gap_of(comparison):
        return Text()
    entry, right = _entry_of(probe, comparison.left), comparison.right
    if not isinstance(right, Number):
        return comparison_words(unknown, probe, replace(comparison, sign="="))
    if entry and entry.stem == "net_profit" and entry.name and not entry.period and not right.value:
        return say("{party} breaks even", party=party(entry.name))
    return comparison_words(unknown, probe, comparison, _ARRIVALS)


def is_equation(probe: Probe) -> bool:
    return any(each.sign in EQUALS for each in probe.comparisons)


def question_words(unknown: Unknown, probe: Probe) -> Text:
    """For a part whose author did not word it."""
    rises = unknown.direction > 0
    if unknown.seeks_limit:
        end = say("highest" if rises else "lowest")
        return say("Find the {end} {noun} for which there is a feasible solution.", end=end, noun=unknown.noun)
    condition = condition_words(unknown, probe)
    if is_equation(probe):
        return say("Find the {noun} at which {condition}.", noun=unknown.noun, condition=condition)
    words = "How far must {subject} {move} before {condition}?"
    return say(words, subject=unknown.subject, move=say("rise" if rises else "fall"), condition=condition)
