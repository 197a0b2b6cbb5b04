"""What a sweep of the emissions cap shows: the trade-off of cost against emissions."""

from workings.derivation.claims import Claim
from workings.derivation.text import Text
from workings.maths.expr import figure
from workings.optimum.constraints.emissions_cap import has_emission_curves
from workings.solution.swept import Swept

_TRADE_OFF = Claim(
    "sweep.trade-off",
    "Tightening the cap from {loose} to {tight} adds {extra} to the cost.",
    when="the cost at the tighter cap is that much higher",
)
_STEEPENS = Claim(
    "sweep.steepens",
    "The price of a permit is the slope of this trade-off, and no tonne is cheaper to cut than the one before.",
    when="between any two caps, the extra cost of a tonne lies between their permit prices",
)


def is_trade_off(swept: Swept) -> bool:
    return swept.path == "emissions_cap" and swept.is_numeric


def is_found_by_trial(swept: Swept) -> bool:
    """Whether each row rests on a permit price that no column of arithmetic could lead to."""
    systems = (point.outcome.source for point in swept.solved if point.outcome)
    return is_trade_off(swept) and any(system and has_emission_curves(system) for system in systems)


def trade_off_words(swept: Swept) -> Text:
    """Empty unless the generators' cost is asked for, is the whole sacrifice, and moves."""
    total = next((entry for entry in swept.entries if entry.key == "cost"), None)
    if total is None or not is_trade_off(swept):
        return Text()
    (tight, dear), (loose, cheap) = swept.values(total)[0], swept.values(total)[-1]
    system = tight.outcome and tight.outcome.source
    if (
        not system
        or system.has_responsive_load
        or system.scenario.spot
        or system.reservoirs
        or dear.value <= cheap.value
    ):
        return Text()
    extra = figure(dear - cheap, dear.unit)
    words = _TRADE_OFF((tight, loose), loose=swept.shown(loose), tight=swept.shown(tight), extra=extra)
    is_convex = not system.committed and not system.scenario.storage and not system.scenario.tax
    if is_convex and any(entry.stem == "emissions_price" for entry in swept.entries):
        words += _STEEPENS([point for point, _ in swept.values(total)])
    return words
