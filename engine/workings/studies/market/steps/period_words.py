"""Phrases that say when something happens, and what a figure is from one period to the next."""

from collections.abc import Sequence

from workings.derivation.text import Text, is_descriptive, listing, named_periods, plain, say, upper_first
from workings.maths.expr import Symbol, symbol
from workings.studies.market.view import View

_MOST_VALUES_NAMED = 3
_MOST_SPANS_NAMED = 6
_MOST_WORDS_LISTED = 4  # since "night to peak" does not say what lies between


def _spans(views: Sequence[View]) -> list[Text]:
    """`1`, `2` and `5 to 8`: three or more numbered neighbours are one span."""
    runs: list[list[str]] = []
    for view in views:
        earlier = view.dispatch.system.before(view.period)
        if runs and earlier and runs[-1][-1] == earlier.name:
            runs[-1].append(view.period.name)
        else:
            runs.append([view.period.name])
    spans = []
    for run in runs:
        is_span = len(run) > (2 if run[0].isdigit() else _MOST_WORDS_LISTED)
        spans += [say("{first} to {last}", first=run[0], last=run[-1])] if is_span else list(map(plain, run))
    return spans


def periods(views: Sequence[View], is_abridged: bool = True) -> Text:
    """`period 1`, `periods 1 and 4 to 6`, or `the hour` in a case without periods."""
    if not views[0].period.name:
        return say("the hour")
    spans = _spans(views)
    if is_abridged and len(spans) > _MOST_SPANS_NAMED:
        return say("{count} of the periods", count=len(views))
    names = [view.period.name for view in views]
    if len(spans) == len(names):
        return named_periods(names)
    article = say("the " if all(map(is_descriptive, names)) else "")
    return say("{article}periods {spans}", article=article, spans=spans)


def title_of(views: Sequence[View]) -> str:
    """`Periods 1 and 2`, for a heading."""
    return upper_first("".join(map(str, periods(views).pieces)))


def in_periods(views: Sequence[View]) -> Text:
    """` in periods 1 and 2`, to follow a word. Nothing if the case has only one period."""
    return say(" in {periods}", periods=periods(views)) if len(views[0].dispatch.system.periods) > 1 else Text()


def subscript_words(views: Sequence[View]) -> Text:
    """Explains the first period whose subscript is not simply its name. Nothing if there is none."""
    tagged = next((view.period for view in views if view.period.tag != view.period.name), None)
    if tagged is None:
        return Text()
    return say("The subscript {tag:sym} stands for period {name}.", tag=symbol(tagged.tag), name=tagged.name)


def is_summarised(figures: Sequence[Symbol]) -> bool:
    """Whether `over_time` gives only their range."""
    return len({round(float(each.value), 9) for each in figures}) > _MOST_VALUES_NAMED


def over_time(views: Sequence[View], figures: Sequence[Symbol]) -> Text:
    """A figure for each period: `$20 in period 1 and $35 in periods 2 and 3`, or their range if there are many."""
    groups: dict[float, list[tuple[View, Symbol]]] = {}
    for view, each in zip(views, figures, strict=True):
        groups.setdefault(round(float(each.value), 9), []).append((view, each))
    if len(groups) == 1:
        return say("{figure} in every period", figure=figures[0]) if len(views) > 1 else plain(figures[0])
    if is_summarised(figures):
        return say("between {low} and {high}", low=groups[min(groups)][0][1], high=groups[max(groups)][0][1])
    phrases = [
        say("{figure} in {periods}", figure=group[0][1], periods=periods([view for view, _ in group]))
        for group in groups.values()
    ]
    has_lists = any(len(_spans([view for view, _ in group])) > 1 for group in groups.values())
    return listing(phrases, last=", and " if has_lists else " and ")
