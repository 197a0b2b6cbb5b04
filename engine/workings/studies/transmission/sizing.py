"""Sets up the sizing of a line, from a given value curve or from the market on its two sides."""

from fractions import Fraction

from workings.case.schema.fields import Curve
from workings.errors import CaseError, NoSolution, suggest
from workings.maths.polynomial import Polynomial, real_roots
from workings.optimum.constraints import operating_constraints
from workings.studies.annuity import annuity
from workings.studies.market import check_market
from workings.studies.market.outcome import MarketOutcome
from workings.studies.transmission.capacity_sweep import Sweep, explore, market_at, per_hour
from workings.studies.transmission.decision import Decision
from workings.studies.transmission.options import Coalition, Transmission
from workings.studies.transmission.pieces import CAPACITY, F, Piece
from workings.studies.transmission.sized_line import TransmissionOutcome
from workings.system.system import System


def size_line(options: Transmission, system: System) -> TransmissionOutcome:
    investment = options.investment
    source: Sweep | Piece
    if options.value_curve:
        source = _given_piece(options.value_curve, options.investor == "merchant")
    else:
        name = str(options.line)
        _check(options, system, name)
        source = _market_pieces(options, system, name)
        investment = investment or system.scenario.lines[name].investment
    building = annuity(investment, system.units) if investment else None
    return TransmissionOutcome(Decision(options, source, building, system.units))


def _given_piece(curve: Curve, is_merchant: bool) -> Piece:
    """The one piece of a given value curve, up to where the gap closes."""
    gap = Polynomial.of(curve.tree(F))
    closes = [root for root in sorted(real_roots(gap.coefficients())) if root > 0]
    if curve[0] <= 0 or not closes:
        raise CaseError("value_curve must start above zero and fall to zero as F grows, as 15 - 0.1 F does")
    area = Polynomial({(F.name,) * (power + 1): c / (power + 1) for power, c in enumerate(curve.coefficients) if c})
    return Piece(Fraction(0), closes[0], gap, gap * CAPACITY, gap * CAPACITY if is_merchant else area)


def _check(options: Transmission, system: System, name: str) -> None:
    scenario = system.scenario
    check_market(system)
    members = options.investor if isinstance(options.investor, Coalition) else Coalition()
    for kind, names, known in (
        ("line", [name], scenario.lines),
        ("generator", members.generators, scenario.generators),
        ("load", members.loads, scenario.loads),
    ):
        for each in names:
            if each not in known:
                raise CaseError(f"there is no {kind} {each}; {suggest(each, known)}")
    obstacles = {
        "line losses": any(line.loss_factor for line in scenario.lines.values()),
        f"{scenario.pricing} pricing": scenario.pricing != "marginal",
        "a system past hand size": not system.is_hand_sized,
        **{constraint.name: True for constraint in operating_constraints(system)},
    }
    for obstacle, applies in obstacles.items():
        if applies:
            raise NoSolution(
                f"a line cannot be sized exactly with {obstacle}; remove that, or sweep lines.{name}.capacity in a market part"
            )


def _market_pieces(options: Transmission, system: System, name: str) -> Sweep:
    unlimited = market_at(system, name, None)
    try:
        closed = market_at(system, name, Fraction(0))
    except NoSolution as error:
        raise NoSolution(f"the line's value has no limit, because with no capacity on line {name}, {error}") from None

    def benefit(outcome: MarketOutcome) -> Fraction:
        ledger, investor = outcome.ledger, options.investor
        if investor == "regulated":
            return per_hour(closed, closed.ledger("_net_cost")) - per_hour(outcome, ledger("_net_cost"))
        members = investor if isinstance(investor, Coalition) else Coalition()
        income = [ledger("rent", name), *(ledger("profit", generator) for generator in set(members.generators))]
        bills = [ledger("payment", load) for load in set(members.loads)]
        return sum((per_hour(outcome, s) for s in income), Fraction(0)) - sum(per_hour(outcome, s) for s in bills)

    return explore(system, name, unlimited, benefit)
