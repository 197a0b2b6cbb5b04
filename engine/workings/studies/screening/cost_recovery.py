"""Whether marginal prices pay for the plant in the cheapest mix, and the missing money if not."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, table
from workings.derivation.text import Sayable, Text, listing, say
from workings.maths.expr import Number, Symbol, figure, symbol, total
from workings.studies.screening.cost_lines import Band, Plant
from workings.studies.screening.mix import Mix

_PAYS = Claim(
    "screening.prices-pay",
    "Prices equal to marginal cost just pay for the mix: each plant's rent equals its capacity cost.",
    when="at prices that clear the market, each plant that is built earns its capacity cost",
)
_MISSING = Claim(
    "screening.missing-money",
    "Prices equal to marginal cost do not pay for the mix. They never rise above {price}, the marginal cost of {peaker}, so every plant falls short by {gap}, the capacity cost of {peaker}. This is the missing money.",
    when="that is the highest price, and each plant that is built earns its capacity cost less that gap",
)
_CHOSEN_PRICE = Claim(
    "screening.peak-price-chosen",
    "That assumes a price of {price} for part of the time at peak load, above the marginal cost of every plant that is built. A lower price would clear the market too, and every plant would earn less.",
    when="that is the highest price, and it holds only while the load equals the whole capacity",
)
_PRICES = Claim(
    "screening.prices-in-turn",
    "So the price is {prices}.",
    when="each is the marginal cost of the plant with the lowest line over those shares of the time",
)
_NO_PLANT = Claim(
    "screening.no-plant-to-pay", "No plant is built, so there is no cost to recover.", when="none is built"
)


def show_rents(sheet: Sheet, mix: Mix) -> None:
    unit, rows = mix.hourly_cost, list[list[Sayable | Worked]]()
    for n, band in enumerate(mix.bands):
        plant = band.plant
        if _is_built(mix, plant):
            rent, cost = _rent(mix, plant, mix.bands[:n]), Number(plant.standing, unit)
            rows.append([plant.who, Worked(rent), cost, figure(cost - rent, unit)])
    if rows:
        caption = say("Figures are in {unit}.", unit=unit.text)
        head = ["Plant", "Rent", "Capacity cost", "Shortfall"]
        sheet.exhibit(
            "recovery",
            _pricing_rule(sheet, mix) + _prices_in_turn(mix),
            table(head, rows, caption=caption),
            aim="Compare each plant's scarcity rent with its capacity cost",
        )


def recovery_verdict(mix: Mix) -> Text:
    peaker = mix.bands[0].plant
    if not any(_is_built(mix, plant) for plant in mix.generators):
        return _NO_PLANT(mix)
    price, gap = mix.running(peaker), Number(peaker.standing, mix.hourly_cost)
    verdict = _MISSING(mix, price=price, peaker=peaker.who, gap=gap) if peaker.standing else _PAYS(mix)
    return verdict if mix.capacity(peaker).value else verdict + _CHOSEN_PRICE(mix, price=price)


def _is_built(mix: Mix, plant: Plant) -> bool:
    return not plant.is_shedding and bool(mix.capacity(plant).value)


def _rent(mix: Mix, plant: Plant, dearer: Sequence[Band]) -> Symbol:
    """What a unit of the plant earns above its marginal cost while dearer plant sets the price."""
    rents = (
        (mix.running(band.plant) - mix.running(plant)) * (mix.share(band.end) - mix.share(band.start))
        for band in dearer
    )
    return symbol("Rent", plant.name, unit=mix.hourly_cost).equal_to(total(rents))


def _prices_in_turn(mix: Mix) -> Text:
    *dearer, last = mix.bands
    spans = [
        say("{price} up to {end:eq}", price=mix.running(band.plant), end=end)
        for band, end in zip(dearer, mix.crossings, strict=True)
    ]
    rest = say("{price} for the rest of the time" if dearer else "{price} all the time", price=mix.running(last.plant))
    return _PRICES(mix, prices=listing([*spans, rest], last=", and "))


def _pricing_rule(sheet: Sheet, mix: Mix) -> Text:
    if sheet.first_time("scarcity rent"):
        words = say(
            "Let the price be the marginal cost of the marginal plant. Each {unit} then earns a rent towards its capacity cost: "
            "any excess of the price over its own marginal cost, times the share of the time for which that price holds.",
            unit=mix.units.power_unit,
        )
    else:
        words = say("Again, set each plant's rent at marginal prices against its capacity cost.")
    if mix.shedding and mix.capacity(mix.shedding).value:
        words += say("While load is shed, the price is the value of lost load.")
    if any(mix.duration.is_level_at(band.end) or not mix.capacity(band.plant).value for band in mix.bands[:-1]):
        words += say(
            "While the load sits exactly at the top of a band, a range of prices clears the market. Take the marginal cost on the lowest screening curve."
        )
    return words
