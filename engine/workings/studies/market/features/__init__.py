"""How each market feature is reported and worked, one module each. Its rows are in `optimum/constraints/`."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.text import Text, say
from workings.maths.expr import Number, Value
from workings.optimum.market import Market
from workings.studies.market.features.base import Feature
from workings.studies.market.features.build import BuildFeature
from workings.studies.market.features.commitment import CommitmentFeature
from workings.studies.market.features.emissions_cap import EmissionsCapFeature
from workings.studies.market.features.loss_formula import LossFormulaFeature
from workings.studies.market.features.losses import LossesFeature
from workings.studies.market.features.ramps import RampsFeature
from workings.studies.market.features.reserve import ReserveFeature
from workings.studies.market.features.reservoirs import ReservoirsFeature
from workings.studies.market.features.security import SecurityFeature
from workings.studies.market.features.storage import StorageFeature
from workings.studies.market.steps.period_words import in_periods, over_time
from workings.studies.market.steps.price_range import AT_THE_PRICE
from workings.studies.market.view import MOST_PERIODS_IN_FULL, View
from workings.system.system import System

# In the order in which a solution takes them up.
FEATURES: list[Feature] = [
    BuildFeature(),
    LossesFeature(),
    LossFormulaFeature(),
    CommitmentFeature(),
    RampsFeature(),
    ReserveFeature(),
    SecurityFeature(),
    ReservoirsFeature(),
    StorageFeature(),
    EmissionsCapFeature(),
]
_OTHER_PRICES = {"reserve_price", "emissions_price"}

ENERGY_PRICE = Claim("features.energy-price", "The price of energy is {prices}.", when="that is the price at every bus")
BY_CONVENTION = Claim(
    "features.by-convention",
    "The price{when} is chosen by convention, since others would clear the market too.",
    when="in each of those periods, one more unit of load does not cost what one less saves",
)
AT_CONVENTIONAL_PRICES = Claim(
    "features.at-conventional-prices",
    "The money depends on the convention that takes the price as {prices}, where others would clear the market too.",
    when="in each of those periods, one more unit of load does not cost what one less saves",
)


def features_of(system: System) -> list[Feature]:
    return [feature for feature in FEATURES if feature.constraint.is_used(system)]


def why_features_lack(system: System, word: str) -> str:
    """Why a result or an exhibit is missing, if a feature or the lack of one is the cause."""
    return next(filter(None, (feature.why_missing(system, word) for feature in FEATURES)), "")


def _weight(texts: Sequence[Text]) -> tuple[bool, bool]:
    """A verdict with a sum of money counts for most, and one with no figure for least."""
    figures = [piece for text in texts for piece in text.pieces if isinstance(piece, Number)]
    return any(each.unit.kind == "money" for each in figures), bool(figures)


def _unfixed(views: Sequence[View], bus: str) -> list[View]:
    """Those with a range of prices, if the periods are few."""
    return [v for v in views if v.price_range(bus)] if len(views) <= MOST_PERIODS_IN_FULL else []


def convention_remark(market: Market, views: Sequence[View], asked: Sequence[Entry]) -> Text:
    """For money that is asked without the prices that it rests on."""
    stems, bus = {entry.stem for entry in asked}, views[0].period.network.buses[0]
    is_marginal = not market.posted and market.system.scenario.pricing == "marginal"
    if "price" in stems or not (stems & AT_THE_PRICE and is_marginal and all(view.has_one_zone for view in views)):
        return Text()
    alike: dict[Value, list[View]] = {}
    for view in _unfixed(views, bus):
        alike.setdefault(view.price(bus).value, []).append(view)
    prices = [say("{price}{when}", price=own[0].price(bus), when=in_periods(own)) for own in alike.values()]
    about = [(view, bus) for own in alike.values() for view in own]
    return AT_CONVENTIONAL_PRICES(about, prices=prices) if prices else Text()


def feature_remarks(market: Market, views: Sequence[View], ledger: Ledger, asked: Sequence[Entry]) -> list[Text]:
    """What the features conclude, the weightiest first, with the price of energy if it is asked and there is room."""
    own = {each: list(filter(None, each.remarks(market, views, ledger, asked))) for each in features_of(market.system)}
    ranked = sorted(own, key=lambda each: (each.concludes_first, _weight(own[each])), reverse=True)
    said = [text for each in ranked for text in own[each]]
    stems = {entry.stem for entry in asked}
    if "price" not in stems or market.posted or not all(view.has_one_zone for view in views):
        return said
    bus = views[0].period.network.buses[0]
    price = ENERGY_PRICE(views, prices=over_time(views, [view.price(bus) for view in views]))
    if unfixed := _unfixed(views, bus):
        price += BY_CONVENTION([(view, bus) for view in unfixed], when=in_periods(unfixed))
    if any(each.concludes_first and own[each] for each in own):
        return [said[0], price, *said[1:]]
    if stems & _OTHER_PRICES or not any(_weight(said)):
        return [price, *said]
    return [*said, price] if len(said) == 1 else said
