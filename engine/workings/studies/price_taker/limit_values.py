"""The working of what one more unit of a limit is worth to a price taker."""

from collections.abc import Sequence

from workings.case.schema.demand import ConstantElasticity
from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Item, Worked, headed, table
from workings.derivation.text import Text, say
from workings.maths.expr import Expr, Symbol, magnitude, symbol
from workings.studies.market.results.multipliers import SIDES, OwnLimit
from workings.studies.market.view import View
from workings.studies.price_taker.solving import price_of

_MOST_LINES = 4
_SAME = 1e-9
_IS_THE_RATE = "moving the limit a little changes the party's gain at that rate"

_GAP = Claim(
    "taker.limit-gap",
    "The value {letter:sym} of relaxing a limit that binds is the gap between the price and the {margin} at that limit.",
    when=_IS_THE_RATE,
)
_SLACK = Claim("taker.limit-slack", "A limit that holds nothing back is worth nothing.", when=_IS_THE_RATE)
_LINKED = Claim(
    "taker.limit-linked",
    "Where other periods bear on it, the value of a limit is found by moving it and solving again.",
    when=_IS_THE_RATE,
)


def gap_at(limit: OwnLimit, power_law: ConstantElasticity | None) -> Expr:
    """Between the price and its own curve, counted as a gain from going beyond the limit."""
    quantity, price = limit.view.element(limit.name), price_of(limit.view)
    margin = power_law.inverse(quantity) if power_law else limit.view.marginal_at(limit.block, quantity)
    return price - margin if limit.side * limit.block.sign > 0 else margin - price


def work_limit_values(sheet: Sheet, found: Sequence[tuple[Entry, View, ConstantElasticity | None]]) -> None:
    """For limits of one party, all on the same side."""
    lines: list[Symbol] = []
    reasons: dict[Claim, list[tuple[OwnLimit, Symbol]]] = {}
    for entry, view, power_law in found:
        limit, value = OwnLimit(view, entry.name, SIDES[entry.stem]), entry.symbol
        gap = gap_at(limit, power_law)
        is_gap = value.value and magnitude(gap.value - value.value) < _SAME * (1 + value.value)
        claim = _GAP if is_gap else _LINKED if value.value else _SLACK
        reasons.setdefault(claim, []).append((limit, value))
        lines.append(value.equal_to(gap) if is_gap else value if value.value else value.equal_to(0))
    noun = say("marginal cost" if limit.block.sign > 0 else "marginal value")
    reason = sum(
        (claim(about, margin=noun, letter=symbol(lines[0].name.letter)) for claim, about in reasons.items()), Text()
    )
    items: Sequence[Item] = lines
    if len(lines) > _MOST_LINES:
        rows = ([entry.period, Worked(line)] for (entry, *_), line in zip(found, lines, strict=True))
        items = [table(["Period", headed("Value of the limit", lines[0].unit)], rows)]
    sheet.calculation(f"{entry.stem}.{entry.name}", reason, *items, aim="Find what relaxing the limit is worth")
