"""The state of each thing in a market that has states, for saying what changed between two solutions."""

from collections.abc import Iterator, Mapping, Sequence

from workings.optimum.market import Market, PostedBy
from workings.studies.market.features import features_of
from workings.studies.market.steps.building import Size, size_of
from workings.studies.market.view import State, View, subject
from workings.studies.standings import LimitKind, Standing, Thing

_OF_SIZES = {Size.NONE: Standing.NOT_BUILT, Size.CHOSEN: Standing.BUILT, Size.MOST: Standing.BUILT_TO_MAX}
_OF_BLOCKS = {
    State.MARGINAL: Standing.MARGINAL,
    State.AT_MAXIMUM: Standing.AT_MAXIMUM,
    State.AT_MINIMUM: Standing.AT_MINIMUM,
    State.AT_ZERO: Standing.AT_ZERO,
}


def standings_of(market: Market, views: Sequence[View]) -> Mapping[Thing, Standing]:
    features, standings = features_of(market.system), {}
    for view in views:
        of_features = (pair for feature in features for pair in feature.states(view))
        for thing, standing in (*_lines(view), *of_features, *_blocks(view), *_price_limits(market, view)):
            standings[thing._replace(period=view.period.name)] = standing
    for name in market.system.candidates:
        standings[Thing(f"plant {name}")] = _OF_SIZES[size_of(views[0], name)]
    return standings


def _lines(view: View) -> Iterator[tuple[Thing, Standing]]:
    for line in view.period.network.branches:
        if line.capacity is not None and line.forced is None:
            yield (
                Thing(f"line {line.name}", LimitKind.LINE, line.name),
                Standing.of_limit(view.shadow_price(line).value),
            )


def _blocks(view: View) -> Iterator[tuple[Thing, Standing]]:
    for block in view.period.blocks:
        if not block.is_pinned:
            noun = "".join(map(str, subject(block).pieces))
            yield Thing(noun, None if block.step else LimitKind.OUTPUT, block.name), _OF_BLOCKS[view.state(block)]


def _price_limits(market: Market, view: View) -> Iterator[tuple[Thing, Standing]]:
    scenario, posted = view.period.scenario, market.posted.get(view.period.name)
    for by, limit, price in (
        (PostedBy.CAP, LimitKind.PRICE_CAP, scenario.price_cap),
        (PostedBy.FLOOR, LimitKind.PRICE_FLOOR, scenario.price_floor),
    ):
        if price is not None:
            yield Thing(f"the price {by}", limit), Standing.of_limit(posted is not None and posted.by is by)
