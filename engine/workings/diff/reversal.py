"""Whether a part now ends on the opposite verdict, judged by its claims and by the author's conditions."""

from collections.abc import Hashable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from workings.derivation.text import Text
from workings.diff.version import Version
from workings.document.closing import chosen_branch
from workings.errors import CaseError


class Turn(Enum):
    """What became of a conclusion."""

    REVERSED = auto()
    PARTLY_REVERSED = auto()  # some of what it compares goes the other way, and some does not
    CONTRADICTED = auto()  # the derived one is reversed, but the author's own words stand whatever the figures
    OTHER_BRANCH = auto()
    LAPSED = auto()  # none of the author's conditions holds any more
    APPLIES = auto()


class Opposites(NamedTuple):
    """The ids of the claims that answer one question with yes, and with no."""

    yes: tuple[str, ...]
    no: tuple[str, ...]
    subject: str = ""  # the slot that says what is judged, where a conclusion may judge several things


# A conclusion may make several of these, and none of them is its verdict alone.
_COMPARISONS = (
    Opposites(("compare.rises", "compare.rises-by"), ("compare.falls", "compare.falls-by"), "what"),
    Opposites(("sweep.rises",), ("sweep.falls",), "what"),
    Opposites(("gains.gains",), ("gains.loses",), "party"),
    Opposites(("gains.side-gains",), ("gains.side-loses",), "party"),
)
OPPOSITES = (
    *_COMPARISONS,
    Opposites(("verdict.pays",), ("verdict.does-not-pay",), "what"),
    Opposites(("commitment.worth-starting", "commitment.must-start"), ("commitment.not-worth-starting",), "unit"),
    Opposites(("commitment.worth-stopping",), ("commitment.not-worth-stopping",), "unit"),
    Opposites(("commitment.recovers",), ("commitment.falls-short",)),
    Opposites(("contract.exercised",), ("contract.lapses", "contract.only_the_fee"), "contract"),
    Opposites(("contract.rights_covered", "contract.rights_just_covered"), ("contract.rights_short",)),
    Opposites(("position.profit",), ("position.loss",), "party"),
    Opposites(("market.elastic",), ("market.inelastic",), "load"),
    Opposites(("market.bought",), ("market.sold",)),
    Opposites(("market.surplus",), ("market.deficit",)),
    Opposites(("games.above-competitive", "games.marked-up"), ("games.below-competitive",)),
    Opposites(("games.nash-verdict",), ("games.no-equilibrium",)),
    Opposites(("line.best", "line.best_with"), ("line.nothing", "line.no_flow")),
    Opposites(("screening.build",), ("screening.build-nothing",)),
    Opposites(("screening.prices-pay",), ("screening.missing-money",)),
    Opposites(("screening.sheds",), ("screening.never-sheds",)),
    Opposites(("appraisal.pays",), ("appraisal.does-not-pay",), "plant"),
    Opposites(("adequacy.risk",), ("adequacy.never",)),
    Opposites(("zonal.fits",), ("zonal.does-not-fit",)),
    Opposites(("zonal.costs",), ("zonal.saves",)),
    Opposites(("taker.profit",), ("taker.loss",)),
    Opposites(("taker.produces", "taker.runs", "taker.cycles"), ("taker.idle",), "who"),
    Opposites(("taker.stops",), ("taker.stays-on", "taker.kept-on"), "periods"),
    Opposites(("offer.offers", "offer.offers-all"), ("offer.offers-nothing",)),
    Opposites(("offer.worth",), ("offer.worthless",)),
    Opposites(("store.earns", "store.cycles"), ("store.idle",), "store"),
)
# Claims that are their own opposites, when the payer and the payee change places.
PAYMENTS = ("contract.pays", "contract.difference", "contract.cleared")


def turn_of(old: Version, new: Version, part_id: str) -> Turn | None:
    """None if the conclusion stands, though its figures may differ."""
    derived = _derived_turn(old.conclusion(part_id), new.conclusion(part_id))
    is_reversed = derived is Turn.REVERSED
    parts = old.parts[part_id], new.parts[part_id]
    conditions, others = ([" ".join((c.condition or "").split()) for c in p.question.part.conclusion] for p in parts)
    try:
        was, now = map(chosen_branch, parts)
    except CaseError:
        return None
    # Branches can be compared only if the author has left the conditions alone.
    if conditions != others or (was is None and now is None):
        return derived
    if was == now:
        return Turn.CONTRADICTED if is_reversed and not any(conditions) else None
    if is_reversed:
        return Turn.REVERSED
    if was is None or now is None:
        return Turn.APPLIES if was is None else Turn.LAPSED
    is_yes_or_no = len(conditions) == len((was, now))
    return Turn.REVERSED if is_yes_or_no else Turn.OTHER_BRANCH


class _Verdict(NamedTuple):
    claims: Hashable  # those that could have been made
    subject: Hashable
    answer: Hashable
    opposite: Hashable


def _derived_turn(old: Text, new: Text) -> Turn | None:
    was, now = set(_verdicts(old)), set(_verdicts(new))
    turned = [each for each in was - now if each._replace(answer=each.opposite, opposite=each.answer) in now - was]
    if not turned:
        return None
    is_partial = all(each.claims in _COMPARISONS for each in turned) and bool(was & now)
    return Turn.PARTLY_REVERSED if is_partial else Turn.REVERSED


def _verdicts(conclusion: Text) -> Iterator[_Verdict]:
    for statement in conclusion.statements:
        slots = statement.slots
        if statement.id in PAYMENTS:
            yield _Verdict(PAYMENTS, slots["contract"], slots["payer"], slots["payee"])
        for pair in OPPOSITES:
            if statement.id in pair.yes + pair.no:
                is_yes = statement.id in pair.yes
                judged = slots[pair.subject] if pair.subject else None
                for subject in judged if isinstance(judged, list | tuple) else [judged]:
                    yield _Verdict(pair, subject, is_yes, not is_yes)
