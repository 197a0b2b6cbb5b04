"""The figures of a sweep: its main results against the swept value, and the points' own charts overlaid."""

from collections.abc import Sequence
from math import ceil

from workings.derivation.claims import Claim
from workings.derivation.figures import Chart, Figure, Mark, Series
from workings.derivation.ledger import Entry
from workings.derivation.mentions import party
from workings.derivation.overlay import overlay
from workings.derivation.steps import headed
from workings.derivation.text import Text, capitalised, listing, plain, say
from workings.maths.expr import Symbol
from workings.solution.solved import SweepPoint
from workings.solution.swept import Swept
from workings.solution.trade_off import is_trade_off

_FEWEST_POINTS = 3
_MOST_SERIES = 6
_MOST_OVERLAID = 6
_MOST_PANELS = 2
_MOST_DOTS = 25

_BEST = Claim("sweep.best-point", "best: {at}", when="the point is the result at that value, and no other is better")
_THRESHOLD = Claim(
    "sweep.threshold",
    "The dotted line is at the threshold of {threshold}.",
    when="the regime differs on either side of it, and the line is drawn there",
)


def results_figure(swept: Swept, threshold: Symbol | None) -> Figure | None:
    """A panel for the result that has a best point, and for the first of the others that vary, the price before all."""
    stems = list(dict.fromkeys(e.stem for e in swept.entries if len({s.value for _, s in swept.values(e)}) > 1))
    if len(swept.solved) < _FEWEST_POINTS or not stems:
        return None
    stems.sort(key=lambda stem: (not swept.best or stem != swept.best[0].stem, stem != "price"))
    if is_trade_off(swept):
        stems.sort(key=lambda stem: (stem != "cost", stem != "emissions_price"))
    drawn = stems[:_MOST_PANELS]
    rules = [Mark((float(threshold.value), 0.0), Text(), "rule")] if threshold else []
    nouns = [say("the {noun}", noun=swept.topics[stem].words) for stem in drawn]
    caption = capitalised(say("{nouns} against the {swept}, at the values tried.", nouns=nouns, swept=swept.noun))
    if threshold:
        caption += _THRESHOLD(None, threshold=threshold)
    panels = tuple(_panel(swept, stem, rules) for stem in drawn)
    return Figure(caption, caption + say("The values are those of the table."), panels)


def _x(swept: Swept, point: SweepPoint) -> float:
    """Its value, or else its place in the list."""
    return float(point.value or 0) if swept.is_numeric else float(swept.points.index(point))


def _panel(swept: Swept, stem: str, rules: Sequence[Mark]) -> Chart:
    entries = [entry for entry in swept.entries if entry.stem == stem]
    entries = [entry for entry in entries if entry.symbol.unit == entries[-1].symbol.unit]
    if is_trade_off(swept) and stem in ("cost", "emissions"):
        entries = [entry for entry in entries if entry.key == stem] or entries
    marks = list(rules)
    if swept.best and swept.best[0] in entries:
        ranked, point = swept.best
        if not ranked.name:
            entries = [ranked]  # the best point is judged by the total, so its parts are left out
        if top := swept.at(point, ranked):
            marks.append(Mark((_x(swept, point), float(top.value)), _BEST(swept.best, at=swept.shown(point))))
    return Chart(
        swept.axis_label,
        headed(swept.topics[stem].label, entries[0].symbol.unit),
        tuple(_series(swept, entry, is_alone=len(entries) == 1) for entry in entries[-_MOST_SERIES:]),
        marks=tuple(marks),
        x_ticks=() if swept.is_numeric else tuple((_x(swept, point), point.label) for point in swept.points),
    )


def _series(swept: Swept, entry: Entry, is_alone: bool) -> Series:
    points = tuple((_x(swept, point), float(symbol.value)) for point, symbol in swept.values(entry))
    name = plain(entry.name) if swept.topics[entry.stem].of in ("Bus", "Line") or not entry.name else party(entry.name)
    label = listing(filter(None, (name, plain(entry.period))), last=", ") or say("" if is_alone else "Total")
    return Series(label, points, dotted=len(points) <= _MOST_DOTS)


def overlaid_figure(swept: Swept) -> Figure | None:
    """The points' own charts on one pair of axes. A curve that does not move is drawn once."""
    chosen = swept.solved[:: ceil(len(swept.solved) / _MOST_OVERLAID)]
    figures = [(swept.shown(point), figure) for point in chosen if point.outcome and (figure := point.outcome.curves())]
    return overlay(figures, say("for each {swept}", swept=swept.noun)) if figures else None
