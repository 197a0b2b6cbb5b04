"""The claims of a short report, checked against the results by period."""

from pytest import approx

from checking import checks
from workings.derivation.graph import leaves
from year_cases import load_series, running, short_building

_TWO_BUSES = {
    "buses": ["N", "S"],
    "lines": {"N-S": {"capacity": 300}},
    "generators": {"A": {"bus": "N", "marginal_cost": 10}, "B": {"bus": "S", "marginal_cost": 30, "capacity": 400}},
    "loads": {"town": {"bus": "S", "demand": [200, 500, 800], "lost_load_value": 900}},
}
CASES = [
    running(340),
    short_building(48),
    short_building(24, parts=[{"with": {"generators.coal.build": {"max": 50}, "generators.wind.capacity_cost": 300}}]),
    short_building(
        24,
        price_cap=80,
        storage={},
        loads={"town": {"demand": load_series(24)}},
        parts=[{"with": {"generators.gas.build": {"max": 9}}}],
    ),
    {"periods": 3, "report": "short"} | _TWO_BUSES,
    running(4, storage={}, loads={"town": {"demand": 100}}),
]


class Published:
    def __init__(self, place):
        self.all = {key: float(symbol.value) for key, symbol in place.part.outcome.every_result().items()}
        self.scenario = place.part.setting.system.scenario
        self.names, self.hours = list(self.scenario.periods), [float(h) for h in self.scenario.periods.values()]

    def path(self, key):
        return [self.all[f"{key}@{period}"] for period in self.names]

    def total(self, values):
        return sum(hours * value for hours, value in zip(self.hours, values, strict=True))

    def mean(self, key):
        return self.total(self.path(key)) / sum(self.hours)

    @property
    def prices(self):
        return {bus: self.path(f"price.{bus}" if bus else "price") for bus in self.scenario.buses or [""]}


def said(statement, slot):
    value = statement.slots[slot]
    return approx(
        float(value.value if hasattr(value, "value") else next(iter(leaves(value))).value), rel=1e-6, abs=1e-4
    )


@checks("year.load")
def _(statement, place):
    found = Published(place)
    figures = [min(found.path("demand")), max(found.path("demand")), found.mean("demand")]
    assert figures == [said(statement, slot) for slot in ("low", "high", "mean")]


@checks("year.top-price")
def _(statement, place):
    found, top = Published(place), said(statement, "price")
    assert max(map(max, found.prices.values())) == top
    assert found.total([price == top for price in found.prices[statement.about[1]]]) == said(statement, "hours")


@checks("year.one-price")
def _(statement, place):
    assert all(price == said(statement, "price") for path in Published(place).prices.values() for price in path)


@checks("year.typical")
def _(statement, place):
    found = Published(place)
    first, last = (found.names.index(statement.slots[slot]) for slot in ("first", "last"))
    length, load, mean = last - first + 1, found.path("demand"), found.mean("demand")

    def miss(start):
        hours = found.hours[start : start + length]
        return abs(sum(h * x for h, x in zip(hours, load[start:], strict=False)) / sum(hours) - mean)

    assert miss(first) == approx(min(map(miss, range(0, len(load) - length + 1, length))), abs=1e-5)


@checks("year.layer")
def _(statement, place):
    found, (_, layer), outline = Published(place), statement.about, place.holder.outline

    def power(name, n):
        keys = [(f"output.{name}", 1)] if name else [("spot_bought", 1), ("spot_sold", -1)]
        return max(0, layer.sign * sum(sign * found.all[f"{key}@{found.names[n]}"] for key, sign in keys))

    area = abs(sum(a[0] * b[1] - b[0] * a[1] for a, b in zip(outline, (*outline[1:], outline[0]), strict=True))) / 2
    assert area == approx(sum(found.hours[n] * power(name, n) for name in layer.names for n in layer.periods))


@checks("year.store")
def _(statement, place):
    found = Published(place)
    path = found.path(f"output.{statement.about[1]}")
    assert found.total([max(0, -x) for x in path]) == said(statement, "taken")
    assert found.total([max(0, x) for x in path]) == said(statement, "given")


@checks("year.served")
def _(statement, place):
    found = Published(place)
    assert found.total(found.path("demand")) == said(statement, "energy")
    assert found.total(found.path(statement.about[1])) == said(statement, "cost")
    assert sum(found.hours) == said(statement, "hours")


@checks("year.lost")
def _(statement, place):
    found = Published(place)
    assert found.total(found.path("unserved")) == said(statement, "energy")


@checks("year.mean-price")
def _(statement, place):
    assert Published(place).mean("price") == said(statement, "price")


@checks("year.mean-prices")
def _(statement, place):
    found = Published(place)
    means = {entry.name: found.mean(f"price.{entry.name}") for entry in statement.about}
    assert min(means.values()) == said(statement, "low") == means[statement.slots["cheapest"]]
    assert max(means.values()) == said(statement, "high") == means[statement.slots["dearest"]]


@checks("year.built", "year.not-built")
def _(statement, place):
    found, candidates = Published(place), place.part.setting.system.candidates
    is_built = {name: found.all[f"capacity.{name}"] > 1e-6 for name in candidates}
    assert statement.about == [name for name in candidates if is_built[name] == (statement.id == "year.built")]


def profit_of(found, name):
    return found.total(found.path(f"profit.{name}"))


@checks("year.break-even")
def _(statement, place):
    found = Published(place)
    for name in statement.about:
        assert abs(profit_of(found, name)) <= 1e-6 * (1 + found.all[f"capacity_cost.{name}"])


@checks("year.gains")
def _(statement, place):
    profit = profit_of(Published(place), statement.about)
    assert profit > 0
    assert profit == said(statement, "amount")
