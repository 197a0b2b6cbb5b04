"""The results that set a market against another: the extra cost of some limits, and the deadweight loss."""

from fractions import Fraction

from workings.derivation.ledger import Ledger
from workings.maths.expr import Name, Symbol
from workings.studies.base import Origin, Outcome
from workings.studies.market.features.base import Comparison


def enter_extra_cost(outcome: Outcome, wanted: Comparison, other: Outcome | None, sup: str) -> None:
    """`other` is the market without those limits, marked with `sup`. Nothing is entered if it has no optimum."""
    ledger = outcome.ledger
    own = ledger.original(ledger.entries["_net_cost"])
    blank = Symbol(Name("ΔC", (wanted.subscript,)), None, own.symbol.unit)
    if other:
        key = own.key if own.key in other.ledger.entries else "_net_cost"
        ledger.add(wanted.stem, blank.equal_to(own.symbol - outcome.borrow(other, key, sup, Origin(wanted.about))))
    elif not wanted.matters:
        ledger.add(wanted.stem, blank.given(Fraction(0)))


def surplus_stem(ledger: Ledger) -> tuple[str, int]:
    """The result that measures total surplus, and the sign with which it does."""
    return ("welfare", 1) if ledger.get("welfare") else ("_net_cost", -1)


def enter_loss_against(outcome: Outcome, best: Outcome, origin: Origin) -> None:
    """The deadweight loss, as the surplus forgone against a market whose figures take a star."""
    stem, _ = surplus_stem(outcome.ledger)
    _enter_loss(outcome.ledger, outcome.borrow(best, stem, "*", origin))


def enter_loss_against_part(outcome: Outcome, earlier: Outcome, origin: Origin, about: str) -> None:
    """The same where an earlier part is that market, so that its figures need no star as well."""
    ledger = outcome.ledger
    stem, _ = surplus_stem(ledger)
    key = earlier.ledger.original(earlier.ledger.entries[stem]).key
    _enter_loss(ledger, outcome.borrow(earlier, key, origin.part, origin))
    topic = ledger.topics["deadweight_loss"]
    ledger.topics["deadweight_loss"] = topic._replace(reason=f"{topic.reason} Part {origin.part} is {about}.")


def _enter_loss(ledger: Ledger, theirs: Symbol) -> None:
    stem, sign = surplus_stem(ledger)
    ours = ledger(stem)
    loss = Symbol(Name("DWL"), None, ledger("_net_cost").unit)
    ledger.rework("deadweight_loss", loss.equal_to(theirs - ours if sign > 0 else ours - theirs))
