"""The working of a game by period: the first of each form in full, and the like ones in tables that show their arithmetic."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from workings.derivation.citations import citation
from workings.derivation.claims import Claim
from workings.derivation.dating import dated
from workings.derivation.graph import finds
from workings.derivation.ledger import Entry
from workings.derivation.repeats import worked_by_period
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, period_tables
from workings.derivation.text import as_string, lower_first, named_periods, say, upper_first
from workings.maths.expr import Symbol
from workings.studies.competition.game_outcome import GameOutcome
from workings.studies.competition.smooth_periods import is_smooth, tabulate_smooth
from workings.studies.competition.undercutting import BertrandOutcome
from workings.studies.worked_results import work_out
from workings.system.system import Period

_MOST_IN_FULL = 4
_MOST_NAMED = 6
_SMOOTH = "smooth"
_AIM = "Repeat for the other periods"

_APART = Claim(
    "periods.games-apart",
    "Nothing carries over from one period to the next, so the game is played afresh in each.",
    when="each period, solved as a case of its own, has the same results",
)
_SAME_WAY = Claim(
    "periods.game-same-way",
    "The same reasoning holds as in {model:period}.",
    when="the same firms sell, and a price is set in the same way",
)
_SAME_DATA = Claim(
    "periods.game-twin",
    "The costs and the demand are those of {model:period}, so the outcome is the same.",
    when="they are",
)


class Play(NamedTuple):
    period: Period
    outcome: GameOutcome


Roots = Mapping[str, Sequence[Entry]]  # by period, the results of its own game that have no formula and are needed


def work_plays(sheet: Sheet, plays: Sequence[Play], roots: Roots, exhibits: Sequence[str]) -> None:
    wanted = [play for play in plays if roots[play.period.name] or exhibits]
    if wanted and len(plays) > 1 and sheet.first_time("games by period"):
        sheet.principle("periods", _APART(plays), aim="Solve each period as a game of its own")
    twins: dict[Hashable, list[Play]] = {}
    for play in wanted if exhibits else _not_cited(sheet, wanted, roots):
        twins.setdefault(play.outcome.identity, []).append(play)
    groups: dict[Hashable, list[Play]] = {}
    for play, *_ in twins.values():
        groups.setdefault(_form(play.outcome), []).append(play)
    for form, (model, *others) in list(groups.items())[:_MOST_IN_FULL]:
        _work_in_full(sheet, model, roots, exhibits)
        if others:
            _work_like(sheet, form, model, others, roots)
    if rest := [play for group in list(groups.values())[_MOST_IN_FULL:] for play in group]:
        with sheet.section("other periods", _title(rest)):
            sheet.set_up("reported", "These are solved by the same rules.", *_reported(rest, roots), aim=_AIM)
    for model, *others in twins.values():
        if others:
            _copy_to_twins(sheet, model, others, roots)
    sheet.heading("All the periods")


def _not_cited(sheet: Sheet, plays: Sequence[Play], roots: Roots) -> Sequence[Play]:
    """Nothing if an earlier part has found all these equilibria, which are then quoted."""
    topics = [(play.outcome.identity, "played in", play.period.name) for play in plays]
    sources = {sheet.recall(topic) for topic in topics}
    for topic in topics:
        sheet.remember(topic)
    if len(sources) != 1 or not (source := sources.pop()):
        return plays
    if not source.is_above and len(plays) <= _MOST_IN_FULL:
        found = [dated(x, period.tag) for period, own in plays for x in (*own.outputs.values(), own.price)]
        sheet.set_up("equilibria", citation(source, found))
    elif not source.is_above:
        sheet.set_up("equilibria", say("The outputs and prices are those of {source}.", source=source))
    _follow(sheet, plays, roots)
    return []


def _title(plays: Sequence[Play]) -> str:
    if len(plays) > _MOST_NAMED:
        return f"{len(plays)} more periods"
    return upper_first(as_string(named_periods(play.period.name for play in plays)))


@contextmanager
def _in_period(sheet: Sheet, play: Play, is_titled: bool) -> Iterator[None]:
    """Whatever is written inside takes the period's subscript."""
    start = len(sheet.steps)
    with sheet.section(f"period {play.period.name}", _title([play]) if is_titled else ""):
        yield
    sheet.steps[start:] = [dated(step, play.period.tag) for step in sheet.steps[start:]]
    if is_titled and len(sheet.steps) > start and (first := sheet.steps[start]).heading != _title([play]):
        sheet.steps[start] = replace(first, heading=f"{_title([play])}: {lower_first(first.heading)}")


def _work_in_full(sheet: Sheet, play: Play, roots: Roots, exhibits: Sequence[str], is_titled: bool = True) -> None:
    with _in_period(sheet, play, is_titled):
        work_out(sheet, play.outcome, roots[play.period.name], exhibits)
        if exhibits and any(entry.stem == "deadweight_loss" for entry in roots[play.period.name]):
            play.outcome.close(sheet, [], exhibits)


def _form(outcome: GameOutcome) -> Hashable:
    """Equal for periods that one table can work."""
    if is_smooth(outcome):
        return _SMOOTH
    if isinstance(outcome, BertrandOutcome) and all(len(firm.blocks) == 1 for firm in outcome.outputs):
        draft = Sheet()
        outcome.play(draft)
        claims = tuple(each.id for step in draft.steps for each in step.reason.statements)
        found = tuple(line.name for step in draft.steps for line in finds(step))
        if outcome.price.name in found:
            return claims, found, tuple(outcome.standings.items())
    return outcome.identity


def _work_like(sheet: Sheet, form: Hashable, model: Play, plays: Sequence[Play], roots: Roots) -> None:
    with sheet.section(f"like {model.period.name}", _title(plays)):
        if form == _SMOOTH:
            tabulate_smooth(sheet, model.period, plays)
        else:
            reason = _SAME_WAY((model, plays), model=model.period.name)
            lines = [dated(line, period.tag) for period, outcome in plays for line in _lines_of(outcome)]
            sheet.set_up("same-way", reason, *_tables(plays, lines), aim=_AIM)
        _follow(sheet, plays, roots)


def _follow(sheet: Sheet, plays: Sequence[Play], roots: Roots) -> None:
    """What is needed beyond the equilibrium."""
    left = {play.period.name: _beyond(play.outcome, roots[play.period.name]) for play in plays}
    is_titled = len(plays) > 1
    plays = [play for play in plays if left[play.period.name]]
    if len(plays) > _MOST_IN_FULL:
        sheet.set_up("rest", "The rest is found in the same way.", *_reported(plays, left), aim=_AIM)
        return
    for play in plays:
        sheet.remember((play.outcome.identity, "played"))
        _work_in_full(sheet, play, left, (), is_titled)


def _beyond(outcome: GameOutcome, entries: Sequence[Entry]) -> list[Entry]:
    found = {each.name for each in (outcome.price, *outcome.outputs.values())}
    return [entry for entry in entries if entry.symbol.name not in found and not outcome.is_data(entry)]


def _copy_to_twins(sheet: Sheet, model: Play, plays: Sequence[Play], roots: Roots) -> None:
    with sheet.section(f"as {model.period.name}", _title(plays)):
        copies = [line for play in plays for line in _copied(model, play, roots)]
        reason = _SAME_DATA((model, plays), model=model.period.name)
        sheet.calculation("twins", reason, *_tables(plays, copies), aim=_AIM)


def _copied(model: Play, play: Play, roots: Roots) -> Iterator[Symbol]:
    known = {entry.key for entry in roots[model.period.name]}
    for entry in roots[play.period.name]:
        if not play.outcome.is_data(entry):
            bare = entry.symbol.given(entry.symbol.value)
            theirs = dated(bare, model.period.tag) if entry.key in known else bare.value
            yield dated(bare, play.period.tag).equal_to(theirs)


def _lines_of(outcome: GameOutcome) -> list[Symbol]:
    draft = Sheet()
    outcome.play(draft)
    return [line for step in draft.steps for line in finds(step)]


def _tables(plays: Sequence[Play], found: Sequence[Symbol]) -> list[Table]:
    return worked_by_period(found, {play.period.tag: play.period.name for play in plays})


def _reported(plays: Sequence[Play], roots: Roots) -> Iterator[Table]:
    entries = [
        entry._replace(period=period.name, symbol=dated(entry.symbol.given(entry.symbol.value), period.tag))
        for period, _ in plays
        for entry in roots[period.name]
    ]
    for stem in dict.fromkeys(entry.stem for entry in entries):
        topic = next(play.outcome.ledger.topics[stem] for play in plays if stem in play.outcome.ledger.topics)
        yield from period_tables(topic.label, [entry for entry in entries if entry.stem == stem], topic.of)
