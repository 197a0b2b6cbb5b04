"""The closing words on whole positions: who makes what, and who is out of balance."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.mentions import party
from workings.derivation.text import Text, listing, named_periods, say, sentences
from workings.maths.expr import size_of
from workings.optimum.programme import ZERO
from workings.studies.contracts.exposure import NEGLIGIBLE
from workings.studies.contracts.portfolio import Hour

_MOST_NAMED = 4  # parties
_MOST_PERIODS_NAMED = 6

_WHEN = "that is its net profit over all the hours"
_PROFIT = Claim("position.profit", "{party} makes a profit of {amount}", when=_WHEN)
_LOSS = Claim("position.loss", "{party} makes a loss of {amount}", when=_WHEN)
_EVEN = Claim("position.even", "{party} breaks even", when="its net profit over all the hours is zero")
_LOSES_IN = Claim(
    "position.loses_in", "{party} loses money in {periods}.", when="those are the periods with a negative net profit"
)
_OUT_BY = Claim(
    "position.out_by",
    "{party} is {amount} {side}",
    when="its metered energy and its forwards differ by that much, that way",
)
_SETTLES = Claim("position.settles", "for which it {pays} {amount}", when="that is what its imbalance is settled for")
_OUT_WHEN = Claim("position.out_when", "{side} in {periods}", when="those are the periods in which it is")
_NEVER_OUT = Claim("position.never_out", "{party} is in balance", when="it has no imbalance in any period")
_SETTLES_IN_ALL = Claim(
    "position.settles_in_all",
    "On balance it {pays} {amount} for its imbalances.",
    when="that is what they are settled for, over all the hours",
)


def _asked_of(asked: Sequence[Entry], stems: Sequence[str], is_overall: bool) -> list[str]:
    entries = (entry for entry in asked if entry.stem in stems and entry.name and not (is_overall and entry.period))
    names = list(dict.fromkeys(entry.name for entry in entries))
    return names if len(names) <= _MOST_NAMED else []


def profit_words(hours: Sequence[Hour], ledger: Ledger, asked: Sequence[Entry]) -> Text:
    names = _asked_of(asked, ["net_profit"], is_overall=True)
    if not names:
        return Text()
    clauses = []
    for name in names:
        profit = ledger("net_profit", name)
        claim = _PROFIT if profit.value > NEGLIGIBLE else _LOSS if profit.value < -NEGLIGIBLE else _EVEN
        clauses.append(claim((hours, name), party=party(name), amount=size_of(profit)))
    made = listing(clauses, last=", and ")
    if not hours[0].period.name:
        return say("{made}.", made=made)
    length = sum((hour.period.hours for hour in hours), ZERO)
    overall = say("Over the {length} hours, {made}." if length > 1 else "In all, {made}.", length=length, made=made)
    return overall + sentences(_losing_words(hours, ledger, name) for name in names)


def _losing_words(hours: Sequence[Hour], ledger: Ledger, name: str) -> Text:
    losing = [hour.period.name for hour in hours if ledger("net_profit", name, hour.period.name).value < -NEGLIGIBLE]
    if not 0 < len(losing) <= _MOST_PERIODS_NAMED or len(losing) == len(hours):
        return Text()
    return _LOSES_IN((hours, name, losing), party=party(name), periods=named_periods(losing))


def imbalance_words(hours: Sequence[Hour], ledger: Ledger, asked: Sequence[Entry]) -> Text:
    """With the payment, where the working has found it."""
    paid = _asked_of(asked, ["pool", "net", "net_profit"], is_overall=True) if hours[0].imbalance_prices else []
    stems = ["imbalance", "pool"] if hours[0].imbalance_prices else ["imbalance"]
    names = _asked_of(asked, stems, is_overall=True)
    return sentences(_imbalance_of(hours, ledger, name, name in paid) for name in names if hours[0].is_physical(name))


def _imbalance_of(hours: Sequence[Hour], ledger: Ledger, name: str, with_payment: bool) -> Text:
    about, who, pool = (hours, name), party(name), ledger("pool", name)
    sides: dict[str, list[str]] = {}
    for hour in hours:
        if amount := ledger("imbalance", name, hour.period.name).value:
            sides.setdefault("short" if amount < 0 else "long", []).append(hour.period.name)
    if not sides:
        return say("{words}.", words=_NEVER_OUT(about, party=who))
    pays, with_payment = say("pays" if pool.value < 0 else "receives"), with_payment and bool(pool.value)
    if not hours[0].period.name:
        out = _OUT_BY(about, party=who, amount=size_of(ledger("imbalance", name)), side=say(next(iter(sides))))
        payment = [_SETTLES(about, pays=pays, amount=size_of(pool))] if with_payment else []
        return say("{words}.", words=listing([out, *payment], last=", "))
    clauses = [
        _OUT_WHEN((hours, name, own), side=say(side), periods=_period_words(own, len(hours)))
        for side, own in sides.items()
    ]
    words = say("{party} is {clauses}.", party=who, clauses=listing(clauses, last=", and "))
    return words + (_SETTLES_IN_ALL(about, pays=pays, amount=size_of(pool)) if with_payment else Text())


def _period_words(names: Sequence[str], count: int) -> Text:
    if len(names) == count:
        return say("every period")
    return named_periods(names) if len(names) <= _MOST_PERIODS_NAMED else say("{count} periods", count=len(names))
