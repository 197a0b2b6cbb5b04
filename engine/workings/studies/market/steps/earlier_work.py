"""Cites a market that has been worked before, and says so if it was only a trial there and not that part's answer."""

from collections.abc import Hashable, Sequence

from workings.derivation.citations import citation, cited_figures
from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet, Source
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol
from workings.studies.market.view import View

_ASIDE = Claim(
    "cite.aside",
    "From the {aside} {where}, {symbols:eq}.",
    when="the part cited shows each of these values, and marks that market's results with a superscript",
)
_TRIAL, _COMPARISON = "trial", "comparison"
DAY_AHEAD = "DA"  # marks a schedule, which is a stage of its part's own answer


def is_trial(view: View) -> bool:
    """A star marks perfect competition, and brackets another part. Any mark but these and a schedule's leaves limits out."""
    return view.sup not in ("", DAY_AHEAD) and not view.sup.startswith(("*", "("))


def remember_worked(sheet: Sheet, topic: Hashable, view: View) -> None:
    if sheet.first_time(topic) and view.sup:
        sheet.remember((topic, DAY_AHEAD if view.sup == DAY_AHEAD else _TRIAL if is_trial(view) else _COMPARISON))


def cite_worked(sheet: Sheet, topic: Hashable, source: Source, symbols: Sequence[Symbol]) -> Text:
    """For a topic of `remember_worked`."""
    where = source if source.is_above else say("in {source}", source=source)
    for aside in (_TRIAL, _COMPARISON):
        if sheet.recall((topic, aside)) == source:
            return _ASIDE(source, aside=say(aside), where=where, symbols=list(symbols))
    was_scheduled = sheet.recall((topic, DAY_AHEAD)) == source
    if symbols and was_scheduled != any(each.name.sup == DAY_AHEAD for each in symbols):
        # That part may have other values under these very symbols.
        stage = say("day-ahead schedule" if was_scheduled else "final dispatch")
        figures = cited_figures(source, symbols)
        return say("As for the {stage} {where}, {figures}.", stage=stage, where=where, figures=figures)
    return citation(source, symbols)
