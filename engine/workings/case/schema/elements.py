"""The things that a system is made of."""

from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workings.case.schema.demand import ConstantElasticity, Demand
from workings.case.schema.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    Capacity,
    Curve,
    Label,
    Model,
    Plain,
    Power,
    Price,
    Varying,
    curve_in,
)
from workings.case.schema.fuel import Emissions, Fuel
from workings.case.schema.investment import Investment
from workings.case.schema.operations import MaybeCommitment, Ramp, RateOrRamp, ReserveOffer
from workings.case.schema.planning import (
    YES_OR_NO,
    Availability,
    Build,
    OutageRate,
    Plant,
    YearlyCost,
)
from workings.case.schema.regulation import Regulation
from workings.case.schema.reservoir import Reservoir
from workings.case.schema.wording import ProseName
from workings.maths.rounding import in_full

Steps = Annotated[tuple[tuple[Varying[Capacity], Varying[Price]], ...], Field(min_length=1)]
GENERATOR_CURVES = ("cost", "marginal_cost", "supply", "offers")
LOAD_CURVES = ("demand", "inverse_demand", "bids", "utility")


def _require_one(element: Model, fields: tuple[str, ...]) -> None:
    given = [field for field in fields if getattr(element, field) is not None]
    if len(given) != 1:
        found = f"it has {' and '.join(given)}" if given else "it has none"
        raise ValueError(f"give exactly one of {', '.join(fields)}; {found}")


class Line(Model):
    start: Label | None = Field(None, alias="from", description="Optional when the line is named X-Y for two buses")
    end: Label | None = Field(None, alias="to")
    reactance: Varying[Plain | None] = Field(None, description="Equal on all lines by default")
    capacity: Varying[Capacity | None] = Field(None, description="Unlimited by default")
    flow: Varying[Power | None] = Field(None, description="Forces the flow, positive from `from` to `to`")
    phase_shift: Plain = Field(Fraction(0), description="Taken from the angle across it: radians times the MVA base")
    loss_factor: Varying[Annotated[Plain, NOT_NEGATIVE]] = Field(Fraction(0), description="K, for a loss of K F²")
    loss_on: Literal["received", "sent"] = Field("received", description="Which power F is")
    operator: Label | None = None
    investment: Investment | None = Field(None, description="What a unit of its capacity costs to build")
    label: ProseName = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reactance == 0:
            raise ValueError("the reactance cannot be zero; give a small one, or merge the two buses")
        if self.flow is not None and self.capacity is not None and abs(self.flow) > self.capacity:
            raise ValueError(f"the forced flow of {in_full(self.flow)} is above the capacity; lower it")
        return self


class Generator(Plant):
    bus: Label | None = None
    owner: Label | None = Field(None, description="The generator itself by default")
    cost: Varying[Annotated[Curve, curve_in("P", "$/h", 2)] | None] = Field(None, description="Per hour, in P")
    marginal_cost: Varying[Annotated[Curve, curve_in("P", "$/MWh", 1)] | None] = Field(None, description="In P")
    supply: Varying[Annotated[Curve, curve_in("price", "MW", 1)] | None] = Field(None, description="In price")
    offers: Steps | None = Field(None, description="[[quantity, price], ...]")
    fuel: Fuel | None = Field(None, description="What it burns. Any other cost curve adds to the cost of this")
    output: Varying[Power | None] = Field(None, description="Forces the output")
    min: Varying[Power] = Fraction(0)
    capacity: Varying[Power | None] = Field(None, description="Also written `max`; unlimited by default")
    capacity_cost: Varying[Annotated[Price, NOT_NEGATIVE]] = Field(
        Fraction(0), description="Per MW of capacity per hour"
    )
    investment: Investment | None = Field(None, description="What a unit of its capacity costs to build")
    fixed_cost: YearlyCost = Field(Fraction(0), description="Per MW of capacity per year")
    build: Annotated[Build | None, YES_OR_NO] = Field(None, description="true or {max}: its capacity is a choice")
    availability: Varying[Availability] = Field(Fraction(1), description="The usable share of its capacity")
    outage_rate: Varying[OutageRate | None] = Field(None, description="The chance that it is out, for adequacy")
    emissions: Varying[Emissions] = Field(Fraction(0), description="t/MWh, or a curve in P in t/h")
    reservoir: Reservoir | None = None
    ramp: RateOrRamp | None = Field(None, description="MW per hour, or {up, down, start, stop}")
    initial_output: Power | None = Field(None, description="Before the first period; a ramp limit runs from it")
    reserve: ReserveOffer | None = None
    regulation: Regulation | None = Field(None, description="Its offer to leave its schedule, in study: balancing")
    commitment: MaybeCommitment = Field(None, description="It may be off, and then costs nothing")
    label: ProseName = None

    @model_validator(mode="before")
    @classmethod
    def _max_is_capacity(cls, data: Any) -> Any:
        if not isinstance(data, dict) or "max" not in data:
            return data
        if "capacity" in data:
            raise ValueError("max and capacity mean the same; keep one")
        return {"capacity" if key == "max" else key: value for key, value in data.items()}

    @model_validator(mode="before")
    @classmethod
    def _hydro_is_free(cls, data: Any) -> Any:
        """A unit with a reservoir and no cost of its own costs only its water."""
        if isinstance(data, dict) and data.get("reservoir"):
            return data if any(data.get(key) is not None for key in (*GENERATOR_CURVES, "fuel")) else data | {"marginal_cost": 0}  # fmt: skip
        return data

    @property
    def rating(self) -> Fraction | None:
        """Its capacity, or all that it offers if that is less."""
        limits = [self.capacity, sum(size for size, _ in self.offers) if self.offers else None]
        return min((Fraction(limit) for limit in limits if limit is not None), default=None)

    @property
    def limit(self) -> Fraction | None:
        """The most it can produce: the available share of its rating."""
        if not self.availability:
            return Fraction(0)
        rating = self.rating
        return rating if rating is None or self.availability == 1 else rating * self.availability

    @property
    def has_cost(self) -> bool:
        """One that is only for adequacy, or for a power flow, need not."""
        return bool(self.fuel) or any(getattr(self, field) is not None for field in GENERATOR_CURVES)

    @property
    def ramps(self) -> Ramp | None:
        """Its `ramp`, with one figure standing for both directions."""
        return Ramp.model_construct(up=self.ramp, down=self.ramp) if isinstance(self.ramp, Fraction) else self.ramp

    @model_validator(mode="after")
    def _check_planning(self) -> Self:
        self._check_one_cost()
        if not self.build:
            if self.availability != 1 and self.rating is None:
                raise ValueError("availability is a share of its capacity; give it a capacity, or build: true")
            return self
        for applies, fault in (
            (self.capacity is not None, "it cannot have a capacity too; limit it with build: {max: ...}, or list what exists as a generator of its own"),
            (self.offers, "it cannot have offers of fixed sizes; give it a marginal_cost"),
            (self.commitment, "there is no unit of known size to switch on and off; remove commitment"),
            (self.output is not None, "its output cannot be forced; remove output"),
            (self.min, "it may not be built, and cannot have a min; remove min"),
        ):  # fmt: skip
            if applies:
                raise ValueError(f"build makes its capacity a choice, so {fault}")
        return self

    @model_validator(mode="after")
    def _check_ramp(self) -> Self:
        for key in ("start", "stop"):
            most = getattr(self.ramps, key, None)
            if most is not None and not self.commitment:
                raise ValueError(f"ramp.{key} is for a unit that can be switched off; add commitment: true")
            if most is not None and most < self.min:
                raise ValueError(f"ramp.{key} ({in_full(most)}) is below its min ({in_full(self.min)}); raise it")
        return self

    @model_validator(mode="after")
    def _check_initial_output(self) -> Self:
        if self.commitment and self.commitment.initially == "off" and self.initial_output:
            raise ValueError("it is initially off, so its initial_output is 0; change one of them")
        if self.commitment and self.commitment.initially == "on" and self.initial_output == 0 and self.min > 0:
            raise ValueError("an initial_output of 0 is below its min; write initially: off under commitment")
        if (self.initial_output or 0) < 0 <= self.min:
            raise ValueError("initial_output cannot be negative unless min is")
        return self

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if any(getattr(self, field) is not None for field in GENERATOR_CURVES):
            _require_one(self, GENERATOR_CURVES)
        elif not self.fuel and self.outage_rate is None and self.output is None:
            raise ValueError(
                f"give exactly one of {', '.join(GENERATOR_CURVES)}; it has none, and no fuel "
                "(for adequacy alone, an outage_rate will do)"
            )
        elif self.fuel and self.fuel.price is None:
            raise ValueError("its fuel has no price, and it has no other cost; add a price under fuel")
        if (self.cost and self.cost[2] < 0) or (self.marginal_cost and self.marginal_cost[1] < 0):
            raise ValueError("its marginal cost falls as output rises, so no price clears; make it level or rising")
        if self.supply and self.supply[1] <= 0:
            raise ValueError("supply must rise with the price, as in 20 price - 100")
        if self.offers and any(first[1] > second[1] for first, second in pairwise(self.offers)):
            raise ValueError("its offers fall in price; list them cheapest first, each as [quantity, price]")
        return self

    @model_validator(mode="after")
    def _check_fuel(self) -> Self:
        burnt = self.fuel and self.fuel.input
        if self.offers and burnt:
            raise ValueError("offers are level steps, so their fuel cannot have an input curve; give it a heat_rate")
        if self.offers and isinstance(self.emissions, Curve):
            raise ValueError("offers are level steps, so their emissions cannot be a curve; give a number in t/MWh")
        if self.fuel and burnt and burnt[2] and (self.fuel.price or 0) < 0:
            raise ValueError("a negative fuel price makes its marginal cost fall as output rises; give a heat_rate")
        if self.fuel and self.min < 0:
            raise ValueError("min cannot be negative with fuel; model the buying side as a load")
        return self

    @model_validator(mode="after")
    def _check_output(self) -> Self:
        if self.output is None:
            return self
        if self.commitment and not self.output:
            return self  # it is off
        forced = f"the forced output of {in_full(self.output)}"
        if self.limit is not None and self.output > self.limit:
            raise ValueError(f"{forced} is above its capacity ({in_full(self.limit)}); lower it")
        if self.output < self.min:
            fix = "raise it" if self.output else "raise it, or let the unit be off with commitment: true"
            raise ValueError(f"{forced} is below its min ({in_full(self.min)}); {fix}")
        return self

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.offers and self.min < 0:
            raise ValueError("min cannot be negative with offers; model the buying side as a load with bids")
        if self.limit is not None and self.min > self.limit:
            what = "capacity" if self.availability == 1 else "available capacity"
            raise ValueError(f"min ({in_full(self.min)}) is above its {what} ({in_full(self.limit)}); lower min")
        if self.commitment and self.limit is None:
            raise ValueError("a unit that can be switched off needs a capacity; add one")
        if self.reservoir and self.min < 0:
            raise ValueError("min cannot be negative with a reservoir; model pumping under storage")
        if self.reservoir and self.reservoir.use[2] and len(self.offers or ()) > 1:
            raise ValueError(
                "offers are level steps, so their discharge cannot be curved; give a marginal_cost instead"
            )
        return self


class Load(Model):
    bus: Label | None = None
    owner: Label | None = None
    demand: Varying[Demand | None] = Field(None, description="A number, or a curve in price")
    inverse_demand: Varying[Annotated[Curve, curve_in("Q", "$/MWh", 1)] | None] = Field(None, description="In Q")
    bids: Steps | None = Field(None, description="[[quantity, price], ...]")
    utility: Varying[Annotated[Curve, curve_in("Q", "$/h", 2)] | None] = Field(None, description="Per hour, in Q")
    min: Varying[Capacity] = Field(Fraction(0), description="The least that a load which responds must take")
    max: Varying[Capacity | None] = Field(None, description="The most that a load which responds can take")
    lost_load_value: Varying[Price | None] = Field(None, description="A fixed demand is shed above this price")
    sensitive_above: Varying[Price | None] = Field(None, description="A fixed demand falls above this price")
    sensitivity: Varying[Annotated[Plain, POSITIVE] | None] = Field(None, description="MW given up per unit of price")
    label: ProseName = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_one(self, LOAD_CURVES)
        if (self.demand and self.demand[1] > 0) or (self.inverse_demand and self.inverse_demand[1] > 0):
            raise ValueError("its demand rises with the price; make the slope negative")
        if (self.sensitive_above is None) != (self.sensitivity is None):
            raise ValueError("sensitive_above and sensitivity go together; give both")
        responses = [field for field in ("lost_load_value", "sensitive_above") if getattr(self, field) is not None]
        if len(responses) > 1:
            raise ValueError("give lost_load_value or sensitive_above, not both")
        if responses and (self.demand is None or self.demand[1] or self.demand[0] < 0 or self.power_law):
            raise ValueError(f"{responses[0]} needs a fixed demand of zero or more; remove it, or fix the demand")
        return self

    @model_validator(mode="after")
    def _check_utility_and_limits(self) -> Self:
        if self.utility and self.utility[2] > 0:
            raise ValueError("its marginal utility rises with what it takes; make the term in Q^2 negative")
        if self.utility and self.utility[0]:
            raise ValueError("utility is counted from taking nothing, so it has no constant term; leave that out")
        if (self.min or self.max is not None) and self.is_fixed:
            raise ValueError("min and max are for a load that responds to the price; remove them, or give it a curve")
        if self.limit is not None and self.min > self.limit:
            raise ValueError(f"min ({in_full(self.min)}) is above the most it takes ({in_full(self.limit)}); lower min")
        return self

    @property
    def power_law(self) -> ConstantElasticity | None:
        """Its demand, if that has constant elasticity."""
        return self.demand if isinstance(self.demand, ConstantElasticity) else None

    @property
    def _stated_demand(self) -> Fraction | None:
        """Its demand, if that is a number and no curve."""
        return None if self.demand is None or self.demand[1] or self.power_law else self.demand[0]

    @property
    def is_fixed(self) -> bool:
        return self._stated_demand is not None and self.lost_load_value is None and not self.sensitivity

    @property
    def limit(self) -> Fraction | None:
        """The most that a load which responds takes at any price."""
        bids = sum(size for size, _ in self.bids) if self.bids else None
        limits = [self.max, bids, None if self.is_fixed else self._stated_demand]
        return min((Fraction(limit) for limit in limits if limit is not None), default=None)


class Spot(Model):
    bus: Label | None = None
    buy_at: Varying[Price | None] = Field(None, description="The price at which any amount can be bought from outside")
    sell_at: Varying[Price | None] = Field(None, description="The price at which any amount can be sold outside")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.buy_at is not None and self.sell_at is not None and self.sell_at > self.buy_at:
            raise ValueError("sell_at is above buy_at, so buying to resell would pay without limit; swap them")
        return self
