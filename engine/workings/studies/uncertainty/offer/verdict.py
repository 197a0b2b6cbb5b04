"""The closing words of an offer."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.ledger import Ledger
from workings.derivation.text import Text, say
from workings.studies.uncertainty.offer.caution import all_corners
from workings.studies.uncertainty.offer.options import Rule
from workings.studies.uncertainty.offer.view import OfferView
from workings.studies.uncertainty.offer.working import MOST_PERIODS_WORKED

_BEST = "no offer does better"
_OFFERS = Claim("offer.offers", "{who} should offer {offers}{profit}.", when=_BEST)
_OFFERS_NOTHING = Claim("offer.offers-nothing", "{who} should offer nothing{profit}.", when=_BEST)
_OFFERS_ALL = Claim("offer.offers-all", "{who} should offer its whole capacity of {offers}{profit}.", when=_BEST)
_EXTREME = Claim(
    "offer.extreme",
    "One price does not penalise an imbalance, so it pays to sell in the market with the higher expected price.",
    when="the mean prices differ, and the offer is at the limit that sells the most at the higher",
)
_INDIFFERENT = Claim(
    "offer.indifferent", "Any offer up to {last} does as well.", when="that one does, and no larger one"
)
_EXPECTS = Claim("offer.expects", "{who} can expect a profit of {profit}{when}.", when="that is its expected profit")
_WORTH = Claim(
    "offer.worth", "A perfect forecast is worth {value}{basis}.", when="it would add that much to expected profit"
)
_WORTHLESS = Claim("offer.worthless", "A perfect forecast is worth nothing.", when="it would add no expected profit")
_CAUTION = Claim(
    "offer.caution",
    "Caution moves the offer {way} from {neutral}: it gives up {cost} of expected profit{gain}.",
    when="the best offer without caution is that one, and its expected profit is that much greater",
)
_UNMOVED = Claim(
    "offer.unmoved", "Caution does not change the offer, and so costs nothing.", when="the two best offers are the same"
)
_FREE = Claim(
    "offer.free",
    "Caution moves the offer {way} from {neutral}, at no cost in expected profit.",
    when="the best offer without caution is that one, and has the same expected profit",
)
_NO_SAFER = Claim(
    "offer.no-safer",
    "Caution gains nothing here: an offer of {neutral} has the same CVaR, and {cost} more expected profit.",
    when="the best offer without caution is that one, with the same CVaR and that much more expected profit",
)
_CVAR = Claim("offer.cvar", "The CVaR is {cvar}.", when="that is the mean of its worst outcomes")


def verdict(views: Sequence[OfferView], ledger: Ledger, keys: Collection[str]) -> Iterator[Text]:
    """`keys` are those asked for. A result of every period is spoken of only in total."""
    view, stems = views[0], {key.partition("@")[0] for key in keys}
    profit = ledger("expected_profit") if "expected_profit" in keys else None
    has_offers = all(f"offer@{each.period.name}".rstrip("@") in keys for each in views)
    if has_offers and not view.is_forced and len(views) <= MOST_PERIODS_WORKED:
        yield from _advice(views, say(", for an expected profit of {profit}", profit=profit) if profit else Text())
    elif profit:
        when = say(" over all the periods") if len(views) > 1 else say(" from an offer of {offer}", offer=view.offer)
        yield _EXPECTS(views, who=view.who, profit=profit, when=when)
    if "caution_cost" in stems and view.prospect.is_cautious:
        yield _caution(view, has_cvar="cvar" in stems)
    elif "cvar" in stems:
        yield _CVAR(view, cvar=view.cvar)
    if "information_value" in keys:
        value = ledger("information_value")
        basis = say(", counting any gain from being free to change the given offer" if view.is_forced else "")
        yield _WORTH(views, value=value, basis=basis) if value.value else _WORTHLESS(views)


def _advice(views: Sequence[OfferView], profit: Text) -> Iterator[Text]:
    view, prospect = views[0], views[0].prospect
    if len(views) > 1:
        offers = [say("{offer} in {period:period}", offer=each.offer, period=each.period.name) for each in views]
        yield _OFFERS(views, who=view.who, offers=offers, profit=profit)
        return
    claim = {Fraction(0): _OFFERS_NOTHING, prospect.capacity: _OFFERS_ALL}.get(prospect.best, _OFFERS)
    yield claim(views, who=view.who, offers=view.offer, profit=profit)
    if prospect.last_best > prospect.best:
        yield _INDIFFERENT(view, last=view.power(prospect.last_best))
    elif view.rule is Rule.ONE_PRICE and not prospect.is_cautious:
        yield _EXTREME(view)


def _caution(view: OfferView, has_cvar: bool) -> Text:
    offer, neutral = view.offer, view.neutral_offer
    if offer.value == neutral.value:
        return _UNMOVED(view)
    way = say("down" if offer.value < neutral.value else "up")
    if not view.caution_cost.value:
        return _FREE(view, way=way, neutral=neutral)
    if view.prospect.cvar(view.prospect.neutral.best) == view.cvar.value:
        return _NO_SAFER(view, neutral=neutral, cost=view.caution_cost)
    gain = say(" to raise CVaR to {cvar}", cvar=view.cvar) if has_cvar else Text()
    if has_cvar and all_corners(view):  # whose table has the CVaR of both offers
        before = view.money("CVaR", "neutral", value=view.prospect.cvar(view.prospect.neutral.best))
        gain = say(" to raise CVaR from {before} to {cvar}", before=before, cvar=view.cvar)
    return _CAUTION(view, way=way, neutral=neutral, cost=view.caution_cost, gain=gain)
