"""A scenario on a network: the lines that hold back the merit order, the offers that relieve a loop, and the flows."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, say, sentences
from workings.maths.expr import Expr, Symbol, balance, magnitude, size_of, symbol, total
from workings.maths.linear import Echelon
from workings.optimum.dispatch import Dispatch
from workings.optimum.keys import FLOW, block_key
from workings.optimum.pricing import Prices
from workings.optimum.programme import ZERO, Key
from workings.optimum.solver import Optimum
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.transfer_factors import Factors, derive_factors
from workings.studies.market.view import View
from workings.studies.uncertainty.balancing.clearing import trial_balance
from workings.studies.uncertainty.balancing.merit_steps import room_cell, state_imbalance, taken_cell
from workings.studies.uncertainty.balancing.real_time import Offer, without_limits
from workings.studies.uncertainty.balancing.view import Scene, offer_words
from workings.system.blocks import Block, Role
from workings.system.network import Branch
from workings.system.system import FixedLoad, System

_OVERLOADED = Claim(
    "balancing.overloaded",
    "One merit order for the whole system ({actions}) would put {flow} on {line}, over its limit of {limit}.",
    when="balancing at least cost with no limits on the lines gives that flow, which exceeds the capacity",
)
_FULL = Claim("balancing.full", "At least cost, {lines} {count:is|are} full.", when="each flow is at its limit")
_SUPPORTED = Claim(
    "balancing.supported",
    "At these prices no offer that is taken loses money, and none that is left would gain, so the choice was right.",
    when="no other use of the offers costs less",
)
_WITHIN = Claim(
    "balancing.within", "No line is over its limit: {loadings}.", when="no real flow exceeds its line's capacity"
)


def state_congestion(sheet: Sheet, scene: Scene, full: Sequence[Branch], consequence: Text) -> None:
    reason = _overloads(scene) if scene.real.stages.system.is_hand_sized else Text()
    reason += _FULL((scene, full), lines=lines(*(line.name for line in full)), count=[line.name for line in full])
    sheet.decision(
        "congestion", reason + consequence, *map(scene.flow, full), aim="Find the lines that limit balancing"
    )


def _overloads(scene: Scene) -> Text:
    real = scene.real
    trial = trial_balance(without_limits(real.stages, real.name), real.name, real.values)
    if trial is None:
        return Text()
    over = [
        each
        for each in real.period.network.branches
        if each.capacity is not None and magnitude(trial.flow(each)) > each.capacity
    ]
    actions, power = Scene(trial, scene.day).deeds_in_figures or [say("with no offer taken")], scene.day.power
    return sentences(
        _OVERLOADED(
            (scene, line),
            actions=actions,
            flow=power(magnitude(trial.flow(line))),
            line=lines(line.name),
            limit=power(line.capacity or 0),
        )
        for line in over[:1]
    )


def work_loop(sheet: Sheet, scene: Scene) -> None:
    """Congestion that gives no zones: the marginal offers meet the imbalance and keep the full lines at their limits."""
    real, network = scene.real, scene.real.period.network
    sheet.set_up(
        "imbalance", state_imbalance(scene, network.buses, scene.imbalance), scene.imbalance, aim="Find the imbalance"
    )
    state_congestion(
        sheet, scene, real.full_lines, say("In a loop, prices then differ even across lines that are not full.")
    )
    marginal = [offer for offer in scene.taken if offer.is_marginal]
    is_worked = _is_determined(scene, marginal)
    _list_offers(sheet, scene, marginal if is_worked else ())
    if not is_worked:
        prices = dict.fromkeys(map(scene.price, network.buses))
        sheet.set_up("prices", "Each price is the multiplier of its bus's balance in the least-cost problem.", *prices)
        return
    factors = derive_factors(sheet, network, real.stages.system.slack(network.buses), scene.day.units.power_unit)
    _solve_amounts(sheet, scene, marginal, factors)
    _solve_prices(sheet, scene, marginal, factors)


def _is_determined(scene: Scene, marginal: Sequence[Offer]) -> bool:
    """Whether the balance and the full lines give just enough equations for the marginal offers."""
    real, network = scene.real, scene.real.period.network
    is_simple = real.stages.system.is_hand_sized and network.obeys_kirchhoff and len(network.islands) == 1
    is_exact = all(isinstance(each, Fraction) for each in (*real.prices.values(), *(offer.used for offer in marginal)))
    if not is_simple or not is_exact or len(marginal) != len(real.full_lines) + 1:
        return False
    factors, rank = network.transfer_factors(network.buses[0]), Echelon[str]()
    for offer in marginal:
        rank.add({"": Fraction(1)} | {line.name: c for line in real.full_lines if (c := factors[line.name][offer.bus])})
    return len(rank.rows) == len(marginal)


def _list_offers(sheet: Sheet, scene: Scene, unknown: Sequence[Offer]) -> None:
    def amount(offer: Offer) -> Worked | Symbol:
        return scene.used(offer).given(None) if offer in unknown else taken_cell(scene, offer)

    units = scene.day.units
    head = [
        "Offer",
        "Bus",
        headed("Price", units.price),
        headed("Available", units.power),
        headed("Taken", units.power),
    ]
    offers = scene.real.offers if scene.real.stages.system.is_hand_sized else scene.taken
    rows = [
        [capitalised(offer_words(each)), each.bus, each.price, room_cell(scene, each), amount(each)] for each in offers
    ]
    reason = say("These offers are taken at least cost.")
    if unknown:
        reason = say(
            "One offer is marginal for the balance, and one more for each full line. The prices will confirm this choice."
        )
    sheet.decision("offers", reason, table(head, rows), aim="Choose the offers that relieve the lines at least cost")


def _solve_amounts(sheet: Sheet, scene: Scene, marginal: Sequence[Offer], factors: Factors) -> None:
    starts = {}
    for bus in factors.network.buses:
        generators, loads = scene.parties_at([bus])
        if bus != factors.slack and (generators or loads):
            net = balance(map(scene.unbalanced, generators), map(scene.unbalanced, loads))
            starts[bus] = scene.symbol("G", bus).equal_to(net)
    reason = say(
        "Write {letter:sym} for a bus's generation less its load, before any offer is taken.", letter=symbol("G")
    )
    sheet.calculation("injections", reason, *starts.values(), aim="Find the net injections")
    taken = total(map(scene.signed, scene.taken))
    conditions = [Condition("balance", say("The offers cover the imbalance."), taken, scene.imbalance, is_stated=True)]
    for line in scene.real.full_lines:
        flow = factors.flow(line, starts) + total(factors(line, each.bus) * scene.signed(each) for each in scene.taken)
        words = say("The flow on {line} stays at its limit.", line=lines(line.name))
        conditions.append(Condition(f"limit {line.name}", words, flow, scene.flow(line), is_stated=True))
    solve_conditions(sheet, conditions, [scene.used(offer) for offer in marginal])


def _solve_prices(sheet: Sheet, scene: Scene, marginal: Sequence[Offer], factors: Factors) -> None:
    real, reference = scene.real, scene.price(factors.slack)
    margins = {line: real.margins.get(Key(FLOW, line.name, real.name), ZERO) for line in real.full_lines}
    shadow = {
        line: scene.symbol("μ", line.name, unit=reference.unit, value=magnitude(x)) for line, x in margins.items()
    }

    def price_at(bus: str) -> Expr:
        return reference - total(factors(line, bus, -1 if margins[line] > 0 else 1) * mu for line, mu in shadow.items())

    reason = say(
        "A bus's price is that at bus {slack}, less each full line's shadow price {mu:sym} times the bus's factor in the "
        "direction of the flow. Where an offer is marginal, it is that offer's price.",
        slack=factors.slack,
        mu=symbol("μ"),
    )
    conditions = [
        Condition(f"price {offer.name}", reason, price_at(offer.bus), scene.day.rate(offer.price), is_stated=True)
        for offer in marginal
    ]
    solve_conditions(sheet, conditions, [reference, *shadow.values()], last=[mu.name for mu in shadow.values()])
    others = (scene.price(bus).equal_to(price_at(bus)) for bus in factors.network.buses if bus != factors.slack)
    sheet.decision("prices", "That gives the other prices.", *others, aim="Find the balancing price at each bus")
    sheet.check("offers-pay", _SUPPORTED(scene), aim="Check each offer against the price at its bus")


def work_real_flows(sheet: Sheet, scene: Scene, known: Sequence[Branch]) -> None:
    """By the market's own steps, from the real outputs. The flows on the `known` lines have been stated."""
    network = scene.real.period.network
    others = [line for line in network.branches if line not in known]
    if not others:
        return
    if scene.real.stages.system.is_hand_sized and (network.obeys_kirchhoff or not network.chords):
        view = _real_view(scene)
        for piece in network.without(known).islands:
            work_flows(sheet, view, piece, known)
    else:
        rows = ([line.name, scene.flow(line)] for line in others)
        sheet.set_up(
            "flows",
            "The least-cost problem also gives the flows.",
            table(["Line", headed("Flow", scene.day.units.power)], rows),
        )
    limited = [line for line in others if line.capacity is not None]
    if limited and scene.real.stages.system.is_hand_sized:
        loadings = [
            say(
                "{line} carries {flow} of its {limit}",
                line=lines(line.name),
                flow=size_of(scene.flow(line)),
                limit=scene.day.power(line.capacity or 0),
            )
            for line in limited
        ]
        sheet.check("limits", _WITHIN(scene, loadings=loadings), aim="Check the flows against the limits")


def _real_view(scene: Scene) -> View:
    """The scenario as a dispatch whose outputs are all given."""
    real, data, bus = scene.real, scene.real.period.scenario, scene.real.stages.bus
    blocks = tuple(Block(Role.GENERATOR, name, bus(name), ZERO).pinned(real.output(name)) for name in data.generators)
    loads = tuple(FixedLoad(name, bus(name), Fraction(scene.served(name).value)) for name in data.loads)
    period = replace(real.period, name=scene.tag, blocks=blocks, fixed=loads)
    values = {block_key(block, period): real.output(block.name) for block in blocks}
    values |= {Key(FLOW, line.name, period.name): real.flow(line) for line in period.network.branches}
    system = System((period,))
    return View(
        Dispatch(system, Optimum(real.programme, values, Prices({}, {}, {}), True), system), period, scene.day.sup
    )
