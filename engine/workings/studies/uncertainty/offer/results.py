"""The results of an offer. The working finds those of each period, and the totals follow by formula."""

from collections.abc import Callable, Sequence

from workings.derivation.ledger import Ledger, Topic
from workings.maths.expr import Symbol
from workings.maths.units import RATIO
from workings.studies.accounts import Accounts, Known
from workings.studies.uncertainty.offer.view import OfferView, stated

_OVER_TIME = "Over all the periods, each hourly figure counts once for each hour."
_TOPICS = {
    "offer": Topic("Offer", with_total=False),
    "critical_fractile": Topic("Critical fractile"),
    "expected_output": Topic("Expected output", with_total=False),
    "imbalance": Topic("Imbalance", of="Scenario", with_total=False),
    "scenario_profit": Topic("Profit", of="Scenario"),
    "expected_profit": Topic("Expected profit", best=1),
    "cvar": Topic("CVaR", noun="CVaR", best=1),
    "objective": Topic("Objective", noun="value of the objective", best=1),
    "neutral_offer": Topic("Risk-neutral offer"),
    "caution_cost": Topic("Price of caution"),
    "informed_profit": Topic("Expected profit with a perfect forecast"),
    "information_value": Topic("Value of a perfect forecast"),
}
OF_RISK = ("cvar", "objective", "neutral_offer", "caution_cost")


def fractile_of(view: OfferView) -> Symbol | None:
    value = view.prospect.fractile
    return None if value is None else view.symbol("φ", unit=RATIO, value=value)


def ledger_of(views: Sequence[OfferView]) -> Ledger:
    first, ledger = views[0], Ledger(dict(_TOPICS))
    accounts = Accounts(ledger, views)

    def enter(stem: str, of: Callable[[OfferView, str], Symbol | None], names: Sequence[str] = ("",)) -> None:
        def known(view: OfferView, name: str) -> Known | None:
            symbol = of(view, name)
            return Known(stated(symbol)) if symbol else None

        if sample := next(filter(None, (of(view, names[0]) for view in views)), None):
            accounts.enter(stem, sample.name.letter, sample.unit, names, known, adds=False)
            if first.period.name:
                accounts.explain(stem, _OVER_TIME)

    enter("offer", lambda view, _: view.offer)
    enter("critical_fractile", lambda view, _: fractile_of(view))
    enter("expected_output", lambda view, _: view.expected_output)
    enter("imbalance", OfferView.imbalance, first.names)
    enter("scenario_profit", lambda view, name: view.profits[name], first.names)
    enter("expected_profit", lambda view, _: view.expected_profit)
    if first.options.risk:
        enter("cvar", lambda view, _: view.cvar)
        enter("objective", lambda view, _: view.objective)
    if first.options.risk and not first.is_forced:
        enter("neutral_offer", lambda view, _: view.neutral_offer)
        enter("caution_cost", lambda view, _: view.caution_cost)
    enter("informed_profit", lambda view, _: view.informed_profit)
    enter("information_value", lambda view, _: view.information_value)
    return ledger


def why_missing(stem: str, view: OfferView) -> str:
    if stem in OF_RISK and not view.options.risk:
        return (
            "it needs an attitude to risk; add risk: {level: 0.95, weight: 0.5}, where a weight of 0 only measures it"
        )
    if stem in ("neutral_offer", "caution_cost") and view.is_forced:
        return "the offer is forced, and not chosen; remove offer"
    if stem == "critical_fractile" and view.prospect.fractile is None:
        if view.prospect.common_regrets is None:
            return "the regrets depend on the output, so no one fractile gives the offer; ask for offer, which is found from the slope of expected profit"
        return "it needs a regret for offering too little, and no reward for offering too much; ask for offer"
    return ""
