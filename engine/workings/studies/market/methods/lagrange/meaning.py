"""What each multiplier means, and how the results that were asked for follow from the solution."""

from collections.abc import Iterator, Sequence

from workings.derivation.claims import Claim
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, left_out, table
from workings.derivation.text import Maths, Text, Words, listing, say
from workings.maths.expr import Expr, Symbol, call, lift, total
from workings.optimum.constraints.build import CAPACITY
from workings.optimum.keys import BALANCE, balance_key, block_key, flow_key
from workings.optimum.limit_values import has_one_set_of_prices, worth_of
from workings.optimum.programme import Key, Multiplier
from workings.studies.accounts import Known
from workings.studies.market.features import features_of
from workings.studies.market.methods.lagrange.problem import LOOP, Problem, Restriction, summed
from workings.studies.market.methods.lagrange.solving import Guess, in_rows
from workings.studies.market.methods.lagrange.statement import OBJECTIVE, row_words
from workings.studies.market.methods.lagrange.trials import limit_names
from workings.studies.market.methods.method import Wants
from workings.studies.market.results.multiplier_steps import is_lowered
from workings.studies.market.results.multipliers import SIDES, OwnLimit
from workings.studies.market.steps.columns import unit_of, view_of
from workings.studies.market.steps.period_words import in_periods
from workings.studies.market.steps.price_range import tabulate_ranges
from workings.studies.market.steps.rows import multiplier
from workings.studies.market.view import View

_NEGLIGIBLE = 1e-8

_RATES = Claim(
    "lagrange.rates",
    "Each multiplier is the rate at which the least value of {aim:sym} changes as its constraint is moved.",
    when="moving each constraint a little, either way, changes the optimum at that rate",
)
_BETWEEN = Claim(
    "lagrange.between",
    "Each multiplier prices its constraint. This optimum is degenerate, so easing a constraint may save less than "
    "its multiplier, and tightening it may cost more.",
    when="each multiplier lies between the rates at which the optimum changes as its constraint is moved either way",
)


def explain_multipliers(sheet: Sheet, guess: Guess) -> None:
    problem = guess.problem
    shown = [each for each, own in guess.multipliers.items() if own.value or each.key.kind == BALANCE]
    alike: dict[object, list[Restriction]] = {}
    for each in shown:
        alike.setdefault((each.key._replace(period=""), each.sign, guess.multipliers[each].value), []).append(each)
    rows, is_rate = [], has_one_set_of_prices(problem.view.dispatch.optimum)
    for same in list(alike.values())[:MOST_ROWS]:
        symbols = [guess.multipliers[each] for each in same]
        rows.append(
            [
                listing(map(Maths, symbols), last=", "),
                symbols[0],
                symbols[0].unit.text,
                _meaning(problem, same, is_rate),
            ]
        )
    claim = _RATES if is_rate else _BETWEEN
    reason = claim((problem, shown), aim=OBJECTIVE)
    if len(shown) < len(problem.constraints):
        reason += say("Those that are not listed are zero.")
    grid = table(["Multiplier", "Value", "Unit", "Meaning"], rows, caption=left_out(len(alike)))
    sheet.conclusion("meaning", reason, grid, aim="Say what each multiplier means")
    if not problem.view.is_posted:
        tabulate_ranges(sheet, problem.views, problem.view.period.network.buses)


def _meaning(problem: Problem, same: Sequence[Restriction], is_rate: bool) -> Text:
    """Of one constraint, in the periods in which its multiplier has the same value. At a kink it is not a rate."""
    restriction = same[0]
    key, view = restriction.key, view_of(problem.view, restriction.key)
    when = in_periods([view_of(view, each.key) for each in same]) if key.period else Text()
    unit = unit_of(view, key).text
    if key.kind == BALANCE:
        where = say(" at bus {bus}", bus=key.name) if len(view.period.network.buses) > 1 else Text()
        words = "{price}{where}{when}" + (": the cost of one more {energy} of demand" if is_rate else "")
        price = say("The system marginal cost" if view.is_posted else "The price")
        return say(words, price=price, where=where, when=when, energy=view.units.energy.text)
    if key.kind == LOOP:
        return say("Not a payment: it passes the effect of the loop on to the prices{when}", when=when)
    if key.kind.multiplier is Multiplier.STOCK_VALUE and not restriction.is_simple:
        words = (
            "The saving per {unit} from a little more {stock} for {name}{when}"
            if is_rate
            else "The value of {stock} to {name}{when}"
        )
        return say(words, unit=unit, stock=Words(key.kind.name), name=party(key.name), when=when)
    limit = limit_names(problem, same) if restriction.bound else [row_words(restriction)]
    words = "The saving per {unit}{hourly} from relaxing {limit} a little" if is_rate else "The shadow price of {limit}"
    is_hourly = (unit == view.units.power_unit and key.kind != CAPACITY) or unit.endswith("/h")
    return say(words, limit=limit, unit=unit, hourly=say(" and hour" if is_hourly else ""))


def own_limits(views: list[View], wants: Wants) -> list[tuple[OwnLimit, Symbol]]:
    """The results for units' limits that are wanted, each with its value."""
    limits = [
        OwnLimit(view, name, side)
        for stem, side in SIDES.items()
        if stem in wants
        for view in views
        for name in (*view.period.scenario.generators, *view.period.scenario.loads)
        if view.period.blocks_of(name)
    ]
    worths = worth_of(views[0].dispatch.optimum, [limit.bounds for limit in limits])
    return [(limit, limit.symbol.given(worth)) for limit, worth in zip(limits, worths, strict=True)]


def read_results(sheet: Sheet, guess: Guess, wants: Wants) -> None:
    """Those that are not themselves variables or multipliers. A line that nothing uses is dropped."""
    problem = guess.problem
    sheet.heading("The results, and what the multipliers mean")
    for step_id, reason, found in (
        ("totals", "Add up the steps of each unit, and take a store's charging from its discharge.", _totals(problem)),
        ("prices", "The price is the multiplier of the balance.", _prices(guess)),
        (
            "two-sided",
            "A limit's shadow price is the multiplier of the end that binds, or else zero.",
            _two_sided(guess),
        ),
        ("open-prices", "No constraint fixes this price, so the rule for prices gives it.", _open_prices(guess)),
        ("absent", "What a unit does not offer is zero.", _absent(problem)),
        ("shadow-prices", "A line's shadow price is what its limits are worth.", _shadow_prices(guess)),
    ):
        if lines := list(found):
            sheet.calculation(step_id, reason, *in_rows(problem, lines), aim="Read off the results")
    _read_own_limits(sheet, guess, wants)


def _totals(problem: Problem) -> Iterator[Symbol]:
    for view in problem.views:
        for name in dict.fromkeys(block.name for block in view.period.blocks if block.name):
            blocks = view.period.blocks_of(name)
            if len(blocks) > 1:
                used = (block for block in blocks if view.quantity(block).value)
                parts = (
                    block.sign * blocks[0].sign * problem.quantity(block_key(block, view.period)) for block in used
                )
                yield view.element(name).equal_to(total(parts))


def _prices(guess: Guess) -> Iterator[Symbol]:
    """Where one price holds at every bus."""
    by_row = {each.key: own for each, own in guess.multipliers.items()}
    for view in guess.problem.views:
        bus = view.period.network.buses[0]
        if (own := by_row.get(balance_key(bus, view.period))) and own.name != view.price(bus).name:
            yield view.price(bus).equal_to(own)


def _open_prices(guess: Guess) -> Iterator[Symbol]:
    """At a bus where nothing can be chosen."""
    stated = {each.key for each in guess.problem.equations}
    for view in guess.problem.views:
        for bus in view.period.network.buses[: 1 if view.has_one_zone else None]:
            if balance_key(bus, view.period) not in stated:
                yield view.price(bus).equal_to(view.rate(view.price(bus).value))


def _absent(problem: Problem) -> Iterator[Symbol]:
    """The powers that a feature reports, though the programme has no variable for them."""
    system = problem.view.dispatch.system
    present = {problem.quantity(key).name for key in (*problem.variables, *problem.fixed)}
    results = [result for each in features_of(system) for result in each.results(system)]
    for view in problem.views:
        for found in (
            each.find(view, name) for each in results if each.unit == view.units.power for name in each.names
        ):
            if isinstance(found, Known) and found.symbol.name not in present and not found.symbol.value:
                yield found.symbol.equal_to(0)


def _two_sided(guess: Guess) -> Iterator[Symbol]:
    """The one shadow price by which other results know a limit on a sum that has two ends."""
    problem = guess.problem
    for key in dict.fromkeys(each.key for each in problem.limits.values() if not each.is_simple):
        view, ends = view_of(problem.view, key), [own for each, own in guess.multipliers.items() if each.key == key]
        known = [multiplier(view, key)]
        if key.detail and (line := view.period.network.by_name.get(key.name)):
            prices = (price for each in features_of(view.dispatch.system) for price in each.flow_prices(view, line))
            known = [price for price in prices if any(key.detail in sub for sub in price.name.sub[1:])]
        for price in known:
            if price.name not in [own.name for own in ends] and price.value == total(ends).value:
                yield price.equal_to(total(ends))


def _worth_of_flow(guess: Guess, key: Key) -> Expr:
    """The multiplier of a line's limit; for a fixed flow, the size of the slope of the Lagrangian in it."""
    if key in guess.quantities:
        return total(own for each, own in guess.multipliers.items() if each.key == key)
    slope = summed(guess.problem.gradient(key, guess.amounts, lambda each: guess.multipliers.get(each, lift(0))))
    return call("abs", slope)


def _shadow_prices(guess: Guess) -> Iterator[Symbol]:
    for view in guess.problem.views:
        for line in view.period.network.branches:
            price, worth = view.shadow_price(line), _worth_of_flow(guess, flow_key(line, view.period))
            if abs(float(worth.value - price.value)) < _NEGLIGIBLE:  # or else it rests on a price that nothing fixes
                yield price.equal_to(worth)


def _read_own_limits(sheet: Sheet, guess: Guess, wants: Wants) -> None:
    """Leaves those that the KKT multipliers do not give."""
    problem, zeros, sums = guess.problem, list[Symbol](), list[Symbol]()
    for limit, worth in own_limits(list(problem.views), wants):
        if is_lowered(limit, worth) or (limit.bounds and limit.bounds[0].key in problem.fixed):
            continue
        sheet.remember((sheet.label, worth))
        own = [guess.multipliers.get(problem.limits[bound]) for bound in limit.bounds if bound in problem.limits]
        parts = [each for each in own if each and each.value]
        if not parts:
            zeros.append(worth.equal_to(0))
        elif [each.name for each in parts] != [worth.name]:
            sums.append(worth.equal_to(total(parts)))
    if sums:
        reason = "Relaxing a unit's limit is worth the multipliers of all the constraints that this eases."
        sheet.calculation("own-limits", reason, *sums, aim="Read off the results")
    if zeros:
        reason = "A limit that holds nothing back has a multiplier of zero, as does one that a unit does not have."
        sheet.calculation("own-limits/zero", reason, *in_rows(problem, zeros), aim="Read off the results")
