"""The working for a sweep: some points in full, a table of them all, and what they show."""

from collections.abc import Iterator, Mapping
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.figures import Figure
from workings.derivation.graph import SWEEP_TABLE, finds
from workings.derivation.ledger import Entry
from workings.derivation.mentions import shown_by
from workings.derivation.sheet import Sheet, Source
from workings.derivation.steps import Working
from workings.derivation.text import Slot, Text, listing, say, sentences
from workings.maths.expr import Symbol, magnitude
from workings.solution.compare import CHANGE
from workings.solution.headlines import headlines, subject_slots
from workings.solution.solved import SolvedPart, SweepPoint
from workings.solution.sweep_charts import overlaid_figure, results_figure
from workings.solution.sweep_examples import work_examples
from workings.solution.sweep_table import sweep_tables
from workings.solution.swept import Swept
from workings.solution.trade_off import trade_off_words
from workings.studies.worked_results import source_of_figure

_MOST_CHANGES = 6
_MOST_CAUSES = 3
_MOST_NAMED_IN_A_CHANGE = 4
_MOST_TRENDS = 3
_NIL = 1e-9

_CHANGE = Claim(
    "sweep.change",
    "At {before}, {old_states}; but at {after}, {states}.",
    when="each state holds at its own point, and not at the other",
)
_ACROSS = Claim(
    "sweep.across",
    "So at each value up to {before}, {old_states}; but at {after}, {states}.",
    when="the threshold lies between the two, and each state holds on its own side of it",
)
_UNSOLVED = Claim("sweep.unsolved", "At {points} there is no solution.", when="the case has none at these values")
_CAUSE = Claim(
    "sweep.cause", "The row for {at} is empty: {cause}.", when="the case has no solution at that value, for that cause"
)
_BY_CONVENTION = Claim(
    "sweep.by-convention",
    "At {points}, a price in the table is not unique, and is chosen by convention.",
    when="at each, one more unit of load does not cost what one less saves, at a bus whose price is asked for",
)
_NOTHING_MOVES = Claim(
    "sweep.nothing-moves", "none of these results changes", when="every result asked for is the same at every point"
)
_PRICES_STAY = Claim("sweep.prices-stay", "No price changes.", when="every price asked for is the same at every point")
_OTHERS_MOVE = Claim(
    "sweep.others-move", "The table gives the other changes.", when="a result that is not named also changes"
)
_LOWEST = Claim(
    "sweep.lowest",
    "Of the values tried, {what} {count:is|are} lowest, at {value}, when the {swept} is {at}.",
    when="no other point has a lower value",
)
_HIGHEST = Claim(
    "sweep.highest",
    "Of the values tried, {what} {count:is|are} highest, at {value}, when the {swept} is {at}.",
    when="no other point has a higher value",
)
_RISES = Claim(
    "sweep.rises", "{what} {count:rises|rise} from {first} to {last}", when="it never falls from one point to the next"
)
_FALLS = Claim(
    "sweep.falls", "{what} {count:falls|fall} from {first} to {last}", when="it never rises from one point to the next"
)
_STAYS = Claim("sweep.stays", "{what} {count:stays|stay} at {first}", when="it is the same at every point")
_VARIES = Claim(
    "sweep.varies", "{what} {count:moves|move} between {first} and {last}", when="these are its least and its greatest"
)


class Crossing(NamedTuple):
    """A threshold of the swept value that the document has derived, and the change of regime across it."""

    threshold: Symbol
    source: Source
    before: SweepPoint
    after: SweepPoint
    moved: Mapping[str, str]


def work_sweep(sheet: Sheet, part: SolvedPart) -> Working:
    swept = Swept(part)
    work_examples(sheet, swept, [name for name in part.exhibits if name != "curves"])
    figures: list[Figure] = []
    if swept.entries:
        crossing = _crossing(sheet, swept)
        if crossing:
            sheet.decision(
                "sweep/threshold", _either_side(swept, crossing), aim="Compare each value with the threshold"
            )
        _tabulate(sheet, swept)
        if causes := _why_unsolved(swept):
            sheet.decision("sweep/unsolved", causes, aim="See whether each value has a solution")
        if changes := sentences(islice(_changes(swept, crossing), _MOST_CHANGES)):
            sheet.decision("sweep/regimes", changes, aim="See where the limits that bind change")
        if figure := results_figure(swept, crossing.threshold if crossing else None):
            figures.append(figure)
    if "curves" in part.exhibits and part.question.part.find and (figure := overlaid_figure(swept)):
        figures.append(figure)
    if figures:
        shown = shown_by(figures, "the whole sweep")
        sheet.exhibit("sweep/chart", shown, *figures, aim="Chart the results")
    return Working(tuple(sheet.steps), (), _conclusion(swept))


def _tabulate(sheet: Sheet, swept: Swept) -> None:
    working, results = sweep_tables(swept, {line.name for step in sheet.steps for line in finds(step)})
    words = say("Repeat for each value.")
    if working:
        sheet.calculation("sweep/working", words, *working)
        words = say("That gives these results.")
    if swept.best:
        words += say("The best row is in bold.")
    sheet.calculation(SWEEP_TABLE, words, *results, aim="Repeat for each value, and tabulate")


def _unsolved_runs(swept: Swept) -> list[list[SweepPoint]]:
    return [list(run) for is_solved, run in groupby(swept.in_order, lambda p: bool(p.outcome)) if not is_solved]


def _why_unsolved(swept: Swept) -> Text:
    """The cause at each such point; or, if they are many, at those next to one that has a solution."""
    points = [point for run in _unsolved_runs(swept) for point in run]
    if len(points) > _MOST_CAUSES:
        edges = (pair for pair in pairwise(swept.in_order) if bool(pair[0].outcome) != bool(pair[1].outcome))
        points = [point for pair in edges for point in pair if not point.outcome]
    causes = {point.label: _CAUSE(point, at=swept.shown(point), cause=point.failure) for point in points}
    return sentences(islice(causes.values(), _MOST_CAUSES))


def _unsolved(swept: Swept) -> Text:
    runs, named = _unsolved_runs(swept), list[Text]()
    for run in runs:
        if len(run) > _MOST_CAUSES and swept.is_numeric:
            named.append(say("each value from {first} to {last}", first=swept.shown(run[0]), last=swept.shown(run[-1])))
        else:
            named += map(swept.shown, run)
    points = named if len(named) <= _MOST_CHANGES else say("several of the values")
    return _UNSOLVED([point for run in runs for point in run], points=points) if runs else Text()


def _changes(swept: Swept, explained: Crossing | None) -> Iterator[Text]:
    for before, after, moved in swept.changes():
        if len(moved) <= _MOST_NAMED_IN_A_CHANGE and not (explained and before is explained.before):
            assert before.outcome is not None
            old = _states({thing: before.outcome.regime[thing] for thing in moved})
            slots = {"before": swept.shown(before), "after": swept.shown(after), "states": _states(moved)}
            yield _CHANGE((before, after, moved), **slots, old_states=old)


def _states(moved: Mapping[str, str]) -> Text:
    return listing(say("{thing} {state}", thing=thing, state=state) for thing, state in moved.items())


def _crossing(sheet: Sheet, swept: Swept) -> Crossing | None:
    for before, after, moved in swept.changes():
        assert before.outcome is not None
        for entry in before.outcome.ledger.entries.values():
            if entry.stem.startswith("threshold") and entry.symbol.unit.text == swept.unit:
                is_between = (before.value or 0) <= entry.symbol.value <= (after.value or 0)
                if is_between and (source := source_of_figure(sheet, entry)):
                    return Crossing(entry.symbol, source, before, after, moved)
    return None


def _either_side(swept: Swept, crossing: Crossing) -> Text:
    """Why the rows up to the threshold are not worked as the later ones are."""
    threshold, source, before, after, moved = crossing
    assert before.outcome is not None
    old = _states({thing: before.outcome.regime[thing] for thing in moved})
    slots = {"before": swept.shown(before), "after": swept.shown(after), "states": _states(moved)}
    return citation(source, [threshold]) + _ACROSS(crossing, **slots, old_states=old)


def _subject(swept: Swept, entry: Entry) -> dict[str, Slot]:
    outcome = swept.values(entry)[0][0].outcome
    assert outcome is not None
    return subject_slots(outcome.ledger, entry)


def _open_prices(swept: Swept) -> Text:
    """A trend in a price may be owed to the price rule."""
    prices = [entry for entry in swept.entries if entry.stem == "price"]
    ends = [(stem, entry.name, entry.period) for entry in prices for stem in ("price_low", "price_high")]
    points = [p for p in swept.in_order if p.outcome and any(p.outcome.ledger.get(*end) is not None for end in ends)]
    if not points:
        return Text()
    shown = [swept.shown(point) for point in points] if len(points) <= _MOST_CHANGES else say("several of the values")
    return _BY_CONVENTION((points, prices), points=shown)


def _conclusion(swept: Swept) -> Text:
    gaps = _unsolved(swept) + _open_prices(swept)
    if swept.best is None:
        return (trade_off_words(swept) or _trends(swept)) + gaps
    entry, point = swept.best
    claim = _HIGHEST if swept.topics[entry.stem].best > 0 else _LOWEST
    value = swept.at(point, entry) or ""
    return claim(swept.best, **_subject(swept, entry), value=value, swept=swept.noun, at=swept.shown(point)) + gaps


def _trends(swept: Swept) -> Text:
    solved = [point for point in swept.in_order if point.outcome]
    whole = [e for e in swept.entries if len(swept.values(e)) == len(solved) and not e.stem.startswith(CHANGE)]
    moving = [e for e in whole if not e.period and len({symbol.value for _, symbol in swept.values(e)}) > 1]
    main = headlines(whole) or moving or [entry for entry in whole if not entry.period]
    entries = sorted(main, key=lambda entry: entry.stem != "price")[:_MOST_TRENDS]
    if not swept.is_numeric or len(solved) == 1 or not entries:
        return Text()
    is_still = all(len({symbol.value for _, symbol in swept.values(entry)}) == 1 for entry in whole)
    is_summed_up = is_still and len(entries) < len(whole) == len(swept.entries)
    words = say(
        "As the {swept} goes from {first} to {last}, {trends}.",
        swept=swept.noun,
        first=swept.shown(solved[0]),
        last=swept.shown(solved[-1]),
        trends=_NOTHING_MOVES(whole) if is_summed_up else [_trend(swept, entry) for entry in entries],
    )
    prices = [entry for entry in swept.entries if entry.stem == "price"]
    are_prices_still = all(e in whole and len({symbol.value for _, symbol in swept.values(e)}) == 1 for e in prices)
    if prices and are_prices_still and not is_summed_up and not any(entry in entries for entry in prices):
        words += _PRICES_STAY(prices)
    if others := [entry for entry in moving if entry in main and entry not in entries]:
        words += _OTHERS_MOVE(others)
    return words


def _trend(swept: Swept, entry: Entry) -> Text:
    symbols, what = [symbol for _, symbol in swept.values(entry)], _subject(swept, entry)
    steps = (later.value - earlier.value for earlier, later in pairwise(symbols))
    directions = {step > 0 for step in steps if magnitude(step) > _NIL}
    if len(directions) > 1:
        least, *_, greatest = sorted(symbols, key=lambda symbol: symbol.value)
        return _VARIES(entry, **what, first=least, last=greatest)
    if not directions:
        return _STAYS(entry, **what, first=symbols[0])
    return (_RISES if True in directions else _FALLS)(entry, **what, first=symbols[0], last=symbols[-1])
