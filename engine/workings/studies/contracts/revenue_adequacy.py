"""Whether the congestion surplus pays for the financial transmission rights."""

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, say
from workings.maths.expr import Symbol, size_of, symbol
from workings.studies.contracts.exposure import NEGLIGIBLE

_SHORT = Claim("contract.rights_short", "The surplus falls short of the rights by {amount}.", when="it does")
_SPARE = Claim("contract.rights_covered", "The surplus covers the rights, with {amount} to spare.", when="it does")
_EXACT = Claim("contract.rights_just_covered", "The surplus covers the rights exactly.", when="it does")
_PAID_IN = "the payout on the rights is negative, and the surplus less the payout is "
_IN_HAND = Claim(
    "contract.rights_pay_in",
    "On balance the rights bring money in, and the network is left with {amount}.",
    when=_PAID_IN + "that",
)
_IN_DEFICIT = Claim(
    "contract.rights_pay_in_too_little",
    "On balance the rights bring money in, but the network is still short by {amount}.",
    when=_PAID_IN + "that far below zero",
)
_EVEN = Claim(
    "contract.rights_pay_in_just_enough",
    "On balance the rights bring money in, which just makes up the pool's deficit.",
    when=_PAID_IN + "zero",
)


def show_cover(sheet: Sheet, surplus: Symbol, payout: Symbol) -> Text:
    """Returns the verdict. `surplus` is printed with its formula if it has one."""
    left = symbol("Cover", unit=payout.unit).equal_to(surplus - payout)
    rule = "The network pays for the rights out of the surplus that it collects from price differences. The cover is what that leaves."
    reason = say(rule if sheet.first_time(rule) else "Set the surplus against the rights.")
    if surplus.definition is None:
        sheet.check("cover", reason, left, aim="Check that the congestion surplus pays for the rights")
    else:
        reason += say("The surplus, {surplus:sym}, is what the pool collects less what it pays out.", surplus=surplus)
        sheet.check("cover", reason, surplus, left, aim="Check that the congestion surplus pays for the rights")
    return _verdict(left, payout)


def _verdict(left: Symbol, payout: Symbol) -> Text:
    short, exact, spare = (_SHORT, _EXACT, _SPARE) if payout.value > 0 else (_IN_DEFICIT, _EVEN, _IN_HAND)
    if left.value < -NEGLIGIBLE:
        return short(None, amount=size_of(left))
    return spare(None, amount=left) if left.value > NEGLIGIBLE else exact(None)
