"""A price cap where capacity is a choice: investors are paid no more than the cap, so some load may go short."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS
from workings.derivation.text import say
from workings.maths.expr import Expr, Symbol, balance, total
from workings.optimum.market import Market
from workings.studies.market.results.prices import posted_price
from workings.studies.market.steps.build_rule import state_missing_money
from workings.studies.market.view import View
from workings.system.blocks import Role

_NO_SHORTAGE = Claim(
    "build.no-shortage",
    "No price is above the cap of {cap}, and nobody goes short because of it.",
    when="every price is at most the cap, and every load gets what it wants at the price",
)


def state_cap(sheet: Sheet, market: Market) -> None:
    if market.system.scenario.price_cap is None:
        return
    state_missing_money(sheet)
    turn = say("Now find what is built under the cap.")
    if sheet.first_time("built under a cap"):
        reason = turn + say(
            "If the capped rents fall short, less is built, until shortages at the cap last long enough to pay for "
            "what is left."
        )
        sheet.principle("build/under-cap", reason, aim="Build only what still pays at the capped prices")
    elif any(step.id == "missing_money" for step in sheet.steps):
        sheet.set_up("build/under-cap", turn)


def work_shortage(sheet: Sheet, market: Market, views: Sequence[View]) -> None:
    """What each load gets in the periods with a shortage."""
    cap, short = market.system.scenario.price_cap, [view for view in views if view.is_posted]
    if cap is None:
        return
    if not short:
        reason = _NO_SHORTAGE(market, cap=views[0].rate(cap))
        sheet.decision("idle-limit", reason, aim="Check the price against its cap")
        return
    reason = say("In a shortage the loads get only what is supplied.")
    if len(market.system.scenario.loads) > 1:
        reason += say("Fixed loads come first, in proportion to their demands, and then the keenest buyers.")
    lines = [line for view in short[:MOST_ROWS] for line in _served(market, view)]
    if not sheet.steps or not any(step.id.startswith("build/pattern") for step in sheet.steps):
        reason += say("The price is then the cap.")
        lines += [posted_price(market, view).equal_to(view.rate(cap)) for view in short[:MOST_ROWS]]
    sheet.calculation("build/served", reason, *lines, aim="Find what is served in a shortage")


def _served(market: Market, view: View) -> list[Symbol]:
    period, wanted = view.period, market.system.period(view.period.name).fixed
    others = [block for block in period.blocks if block.role is not Role.LOAD and view.quantity(block).value]
    supply = total(block.sign * view.quantity(block) for block in others)
    responsive = list(dict.fromkeys(block.name for block in period.blocks if block.role is Role.LOAD))
    cut = [load for load, now in zip(wanted, period.fixed, strict=True) if load != now]
    whole: list[Expr] = [view.power(load.demand) for load in wanted if load not in cut]
    left, needed = balance([supply], whole), total(view.power(load.demand) for load in cut)
    lines = [
        view.element(load.name).equal_to(left if len(cut) == 1 else left * view.power(load.demand) / needed)
        for load in cut
    ]
    getting = [name for name in responsive if view.element(name).value]
    for name in responsive:
        lines.append(view.element(name).equal_to(left) if getting == [name] else view.element(name))
    return lines
