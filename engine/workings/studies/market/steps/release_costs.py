"""Why a round releases one limit and not another: what each would cost, for each unit by which it cuts the breach."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import Text, capitalised, listing, say
from workings.maths.expr import Expr, Number, Symbol, figure, symbol, total
from workings.maths.linear import Echelon
from workings.maths.units import RATIO
from workings.optimum.active_set import Bound, Round, Search
from workings.optimum.keys import FLOW
from workings.optimum.programme import ONE, ZERO, Key
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.transfer_factors import derive_factors
from workings.studies.market.view import subject

_MOST_WAYS = 8  # in all the rounds, before the table would outweigh them

_MOVES = Claim(
    "rounds.moves",
    "{changes}",
    when="these changes keep every balance and every other held limit, and cut the breach by one unit",
)


class Way(NamedTuple):
    """To cut by one unit the breach that ends a round."""

    search: Search
    round: Round
    breach: Bound
    released: Bound
    changes: Mapping[Key, Fraction]  # of the blocks that move
    excess: Fraction  # the breach, if the changes are priced halfway through removing it; zero if at the margin
    cost: Symbol


def compare_releases(
    sheet: Sheet, limits: Limits, search: Search, steps: Sequence[tuple[Round, Round]], is_ahead: bool = False
) -> None:
    """Each of `steps` is a round and the next, which had to release one limit to meet another.

    `is_ahead` is for one step, whose choice is about to be made.
    """
    steps = [step for step in steps if not is_only_way(limits, search, *step)]
    choices = [_ways(limits, search, last, each, is_halfway=False) for last, each in steps]
    if is_halfway := not all(choices):
        choices = [_ways(limits, search, last, each, is_halfway=True) for last, each in steps]
    if not any(choices) or sum(map(len, choices)) > _MOST_WAYS:
        return
    view = limits.views[0]
    units, network = view.units, limits.island or view.period.network
    if (
        network.chords
        and network.obeys_kirchhoff
        and not (network.radial or network.is_lossy)
        and len(network.islands) == 1
    ):
        derive_factors(sheet, network, view.dispatch.system.slack(network.buses), units.power_unit)
    reason = say("Compare the ways to meet a new limit.")
    if is_ahead:
        reason = say("Compare the ways to meet {limit}.", limit=limits.names(steps[0][1].added))
    if sheet.first_time("cost of a release"):
        reason += say(
            "For each release, find the changes that cut the breach by 1 {unit}, while supply still equals demand and "
            "the other held limits stay as they are. At each bus only the cheapest release need be tried.",
            unit=units.power_unit,
        )
    reason += say(
        "Price the changes halfway through the whole move, since that gives their average cost."
        if is_halfway
        else "Price the changes at the margin."
    )
    head = ["To meet", "Release", headed("Changes", units.power), headed("Extra cost", units.price)]
    rows = (
        [
            capitalised(listing(limits.names([way.breach]))) if way is ways[0] and not is_ahead else "",
            capitalised(listing(limits.names([way.released]))),
            _MOVES(way, changes=_change_words(limits, way)),
            Worked(way.cost),
        ]
        for ways in choices
        for way in ways
    )
    sheet.check("rounds/releases", reason, table(head, rows), aim="Find the cheapest way to meet a broken limit")


def _change_words(limits: Limits, way: Way) -> Text:
    words = (
        say(
            "{unit} up {size}" if change > 0 else "{unit} down {size}",
            unit=subject(limits.blocks[key]),
            size=Number(abs(change), RATIO),
        )
        for key, change in way.changes.items()
    )
    return capitalised(listing(words, last=", "))


def is_only_way(limits: Limits, search: Search, last: Round, each: Round) -> bool:
    """Whether no other release would let the new limit be met."""
    is_plain = limits.views[0].period.network.obeys_kirchhoff and _is_simple(limits, last, each)
    return is_plain and [way.released for way in _releases(limits, search, last, each.added[0])] == [*each.released]


def _is_simple(limits: Limits, last: Round, each: Round) -> bool:
    keys = [bound.key for bound in (*last.held, *each.added)]
    return len(limits.views) == len(each.added) == 1 and all(k.kind == FLOW or k in limits.blocks for k in keys)


def _ways(limits: Limits, search: Search, last: Round, each: Round, is_halfway: bool) -> list[Way]:
    """The cheapest at each bus, with the one taken first. None unless these costs account for that one."""
    if not _is_simple(limits, last, each):
        return []
    breach = each.added[0]
    excess = Fraction(search.excess(breach, last.values) if is_halfway else 0)
    found = sorted(
        _releases(limits, search, last, breach, excess),
        key=lambda way: (way.cost.value, way.released not in each.released),
    )
    best: dict[Key | str, Way] = {}
    for way in found:
        key = way.released.key
        best.setdefault(limits.blocks[key].bus if key in limits.blocks else key, way)
    return list(best.values()) if found and found[0].released in each.released else []


def _releases(limits: Limits, search: Search, last: Round, breach: Bound, excess: Fraction = ZERO) -> Iterator[Way]:
    # No round lists these among its limits, since they never move: an offer beyond its unit's capacity, say.
    pinned = [key for key, each in search.programme.variables.items() if each.is_fixed and key not in search.ignored]
    for released in last.held:
        if search.programme.variables[released.key].is_fixed:
            continue
        moves = Echelon[Key]()
        for key in (*pinned, *(bound.key for bound in last.held if bound != released)):
            moves.add({key: ONE})
        moves.add({breach.key: ONE}, Fraction(-breach.side))
        for row in search.programme.rows.values():
            moves.add(row.terms)
        if not moves.consistent or moves.constants.get(released.key, 0) * released.side >= 0:
            continue
        changes = {key: change for key in limits.blocks if (change := moves.constants.get(key))}
        changes = dict(sorted(changes.items(), key=lambda pair: pair[1] * limits.blocks[pair[0]].sign < 0))
        if changes:
            yield Way(search, last, breach, released, changes, excess, _cost(limits, last, changes, excess))


def _cost(limits: Limits, last: Round, changes: Mapping[Key, Fraction], excess: Fraction) -> Symbol:
    view, terms = limits.views[0], []
    for key, change in changes.items():
        block = limits.blocks[key]
        size = symbol("move", key.name, unit=RATIO).given(abs(change))
        output: Expr = figure(view.quantity(block).given(last.values[key]))
        if excess:
            half = figure(size) * figure(symbol("breach", unit=view.units.power).given(excess)) / 2
            output = output + half if change > 0 else output - half
        term = figure(size) * view.marginal_at(block, output)
        terms.append(term if block.sign * change > 0 else -term)
    return symbol("ΔC", "relief", unit=view.units.price).equal_to(total(terms))
