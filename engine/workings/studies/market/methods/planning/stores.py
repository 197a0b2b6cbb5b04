"""A store in a plan: one value for each run of periods between its limits, and a balance over that run."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from workings.derivation.claims import Claim
from workings.derivation.equations import Condition
from workings.derivation.mentions import party
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Worked, headed, table
from workings.derivation.text import say, sentences
from workings.maths.expr import Expr, Number, Symbol, lift, total
from workings.optimum.constraints.build import ROOM
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.constraints.storage import STORED
from workings.studies.market.methods.planning.outputs import amount
from workings.studies.market.steps import rows
from workings.studies.market.steps.building import capacity
from workings.studies.market.steps.conditions import Conditions, open_price_words
from workings.studies.market.steps.period_tables import in_full
from workings.studies.market.steps.period_words import periods
from workings.studies.market.steps.stretches import is_cycle
from workings.studies.market.steps.water import level
from workings.studies.market.view import View
from workings.system.blocks import Block

_ONE_VALUE = Claim(
    "build.one-value",
    "For {store}, one value, {value:sym}, holds for {periods}.",
    when="the value of stored energy is the same in those periods",
)
_LEVELS = Claim(
    "build.levels",
    "The level of {store} stays within its limits{cycle}.",
    when="each level is in its range, and the last is the one at the start if the store is cyclic",
)


class Limit(Enum):
    """Where a store's level is at the end of a period."""

    NONE = auto()
    LOWEST = auto()
    FULL = auto()
    SET = auto()


def _value(view: View, name: str) -> Symbol:
    return rows.multiplier(view, rows.key_in(view, STORED, name))


def limit_of(view: View, name: str) -> Limit:
    optimum, key = view.dispatch.optimum, rows.key_in(view, LEVEL, name)
    if not optimum.is_held(key):
        return Limit.FULL if optimum.is_held(key._replace(kind=ROOM)) else Limit.NONE
    bounds = optimum.programme.variables[key]
    return Limit.SET if bounds.is_fixed else Limit.LOWEST if optimum.values[key] == bounds.low else Limit.FULL


def _at_limit(view: View, name: str) -> Expr:
    """The level after a period at whose end it is on a limit."""
    build = view.period.scenario.storage[name].build
    if build and limit_of(view, name) is Limit.FULL:
        return Number(build.hours) * capacity(view, name)
    return Number(level(view, name).value, view.units.energy)


def _in_use(views: Sequence[View]) -> list[str]:
    stores = views[0].period.scenario.storage
    return [name for name, store in stores.items() if not store.build or capacity(views[0], name).value]


def _runs(views: Sequence[View], name: str) -> list[list[View]]:
    """Each ends on a limit, but for the last of a store that is left with a free level. A cycle joins last to first."""
    runs: list[list[View]] = [[]]
    for view in views:
        runs[-1].append(view)
        if limit_of(view, name) is not Limit.NONE:
            runs.append([])
    if is_cycle(views[0].dispatch.system, name) and len(runs) > 1:
        runs[0][:0] = runs.pop()
    return [run for run in runs if run]


def _before(views: Sequence[View], view: View, name: str) -> View | None:
    return view.earlier or (views[-1] if is_cycle(views[0].dispatch.system, name) else None)


def _next_value(views: Sequence[View], view: View, name: str) -> Expr:
    later = view.later or (views[0] if is_cycle(views[0].dispatch.system, name) else None)
    return _value(later, name) if later else lift(0)


def worth(view: View, block: Block) -> Expr:
    """Of the stored energy that one more unit of discharge uses up, or of charge adds."""
    store, value = view.period.scenario.storage[block.name], _value(view, block.name)
    return value / store.discharge_efficiency if block.sign > 0 else store.charge_efficiency * value


def room_rents(views: Sequence[View], name: str) -> Iterator[Expr]:
    build = views[0].period.scenario.storage[name].build
    assert build
    if is_cycle(views[0].dispatch.system, name) and len(_runs(views, name)) == 1:
        return  # its value never changes
    for view in (view for view in views if limit_of(view, name) is Limit.FULL):
        yield Number(build.hours) * (_next_value(views, view, name) - _value(view, name))


def _change(view: View, name: str, amounts: Sequence[Expr]) -> Expr:
    store, (out, into) = view.period.scenario.storage[name], amounts
    drawn = out / store.discharge_efficiency if out != lift(0) and out.value else lift(0)
    return rows.over_period(view, [store.charge_efficiency * into if into.value else lift(0), -drawn])


def state_values(sheet: Sheet, views: Sequence[View]) -> None:
    shared = [(name, run) for name in _in_use(views) for run in _runs(views, name) if len(run) > 1]
    reason = sentences(
        _ONE_VALUE((run, name), store=party(name), value=_value(run[0], name), periods=periods(run))
        for name, run in shared
    )
    if any(is_cycle(views[0].dispatch.system, name) for name in _in_use(views)) and sheet.first_time("cyclic store"):
        reason = say("For a store that ends where it starts, the first period follows the last.") + reason
    if reason:
        sheet.set_up("build/values", reason, aim="Use one value for as long as the level is within its limits")


def add_conditions(found: Conditions, views: Sequence[View]) -> None:
    for name in _in_use(views):
        for run in _runs(views, name):
            value, label = _value(run[0], name), f"{name}@{run[0].period.name}"
            found.unknowns.append(value)
            found.last.append(value)
            found.aliases |= {_value(view, name).name: value for view in run[1:]}
            if limit_of(run[-1], name) is Limit.NONE and not is_cycle(views[0].dispatch.system, name):
                reason = say("Energy that is left in store at the end is worth nothing.")
                found.economic.append(Condition(f"build/left.{label}", reason, value, lift(0)))
            else:
                found.physical.append(_balance(views, run, name))
            if value.value == (later := _next_value(views, run[-1], name)).value and later != value:
                reason = say("The rules for prices leave the value of stored energy unchanged at this limit.")
                found.by_rule.append(Condition(f"build/same-value.{label}", reason, value, later, preface=open_price_words(run[0])))  # fmt: skip


def _balance(views: Sequence[View], run: Sequence[View], name: str) -> Condition:
    earlier, start = _before(views, run[0], name), views[0].period.scenario.storage[name].start
    before = _at_limit(earlier, name) if earlier else Number(start, run[0].units.energy)
    changes = (_change(view, name, [amount(view, block) for block in view.period.blocks_of(name)]) for view in run)
    return Condition(
        f"build/level.{name}@{run[0].period.name}",
        say("Balance the energy of {store} over {periods}: start + in − out = end.", store=party(name), periods=periods(run)),
        total([before, *changes]),
        _at_limit(run[-1], name),
        is_stated=True,
        shared=say("Balance the stored energy up to each limit: start + in − out = end."),
        aim="Balance what is stored",
    )  # fmt: skip


def show_levels(sheet: Sheet, views: Sequence[View]) -> None:
    units = views[0].units
    for name in _in_use(views):
        store, cells = views[0].period.scenario.storage[name], []
        firsts = {view.period.name: run[0] for run in _runs(views, name) for view in run}
        for view in views:
            earlier = _before(views, view, name)
            before = level(earlier, name) if earlier else Number(store.start, units.energy)
            if earlier and not view.earlier and limit_of(earlier, name) is not Limit.NONE:
                before = Number(before.value, units.energy, _at_limit(earlier, name))
            change = _change(view, name, [view.quantity(block) for block in view.period.blocks_of(name)])
            after = level(view, name).equal_to(in_full(before, change) if change.value else before + change)
            value, first = _value(view, name), firsts[view.period.name]
            cells.append([view.period.name, Worked(after), Worked(value if first is view else value.equal_to(_value(first, name)))])  # fmt: skip
        cycle = say(", and it ends where it starts" if store.cyclic else "")
        head = ["Period", headed("Level after", units.energy), headed("Value", units.price)]
        reason = _LEVELS((views, name), store=party(name), cycle=cycle)
        sheet.calculation(f"levels.{name}", reason, table(head, cells), aim="Follow the level from period to period")
