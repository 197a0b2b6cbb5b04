"""The working for a market: its optimality conditions, with the unknown and one more equation, solved together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from workings.derivation.equations import Condition, solve_conditions
from workings.derivation.graph import finds
from workings.derivation.ledger import Entry
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Step, StepRole
from workings.derivation.text import Text, plain, say
from workings.maths.expr import Expr, Name, Number, Operation, Relation, Symbol, lift, magnitude, symbols_behind
from workings.solution.solve_for.algebra import solvable, solve_equation, tidied
from workings.solution.solve_for.events import Event, Side
from workings.solution.solve_for.lifting import Lifter, Unliftable
from workings.solution.solve_for.loading_order import show_loading_order
from workings.studies.base import LOAN, Outcome
from workings.studies.fuel import state_fuel
from workings.studies.market.methods.coordination import coordination_conditions
from workings.studies.market.methods.optimality_conditions import gather_conditions
from workings.studies.market.methods.regions import Regions
from workings.studies.market.outcome import MarketOutcome
from workings.studies.market.steps.conditions import Conditions
from workings.studies.market.steps.flows import work_flows
from workings.studies.market.steps.marginal_curves import state_marginal_costs

_PINNED = "pinned"
_MOVING = ("F", "N", "N′")  # flows and net injections, which depend on the dispatch as transfer factors do not
_AIM = "Write each result that is needed in terms of the unknowns"


@dataclass
class _Equations:
    """All that is known of a market at one value, as equations."""

    opening: Sheet  # the principle, the curves and the limits that bind
    unknowns: dict[Name, Symbol] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    last: list[Name] = field(default_factory=list)
    formulas: dict[Name, tuple[Symbol, Text]] = field(default_factory=dict)  # the other results, each with its reason
    held: dict[Name, Symbol] = field(default_factory=dict)  # the quantities that are at a limit
    factors: list[Step] = field(default_factory=list)  # what the formulas for flows rest on

    @staticmethod
    def of(sheet: Sheet, outcome: MarketOutcome) -> "_Equations":
        if outcome.system.is_planned:
            raise Unliftable  # these conditions have no rule for what is built
        draft = sheet.draft()
        state_fuel(draft, outcome.system)
        conditions, regions = _conditions_of(draft, outcome)
        unknowns = {symbol.name: symbol for symbol in conditions.unknowns}
        made = _Equations(draft, unknowns, conditions.ordered, [symbol.name for symbol in conditions.last])
        made._add_network(regions)
        for view in outcome.views:
            for block in view.period.blocks:
                if not view.is_free(block) and not block.step:
                    made.held[view.quantity(block).name] = view.quantity(block)
        for entry in outcome.ledger.entries.values():
            made._add_formula(entry.symbol, _definition(outcome, entry))
        return made

    def _add_network(self, regions: Sequence[Regions]) -> None:
        flows = self.opening.draft()
        for region in regions:
            for piece in region.pieces:
                work_flows(flows, region.view, piece, region.cut, by_factors=len(piece.radial) < len(piece.branches))
        self.factors = [step for step in flows.steps if all(line.name.letter not in _MOVING for line in finds(step))]
        for region in regions:
            region.finish(flows, with_flows=False)
        for step in flows.steps:
            if step in self.factors:
                continue
            for line in finds(step):
                has_figures = any(isinstance(piece, Number) for piece in step.reason.pieces)
                self._add_formula(line, plain(f"{step.aim}.") if has_figures else Text(step.reason.pieces))

    def _add_formula(self, symbol: Symbol, reason: Text) -> None:
        if symbol.definition is not None and symbol.name not in self.unknowns:
            self.formulas.setdefault(symbol.name, (symbol, reason))

    def behind(self, trees: Sequence[Expr]) -> dict[Name, Symbol]:
        """Every symbol that these rest on, through the formulas."""
        found, pending = dict[Name, Symbol](), [leaf for tree in trees for leaf in symbols_behind(tree)]
        while pending:
            symbol = pending.pop(0)
            if symbol.name not in found:
                found[symbol.name] = symbol
                if symbol.name in self.formulas:
                    pending += symbols_behind(self.formula(symbol.name))
        return found

    def formula(self, name: Name) -> Expr:
        definition = self.formulas[name][0].definition
        assert definition is not None
        return definition


def _conditions_of(sheet: Sheet, outcome: MarketOutcome) -> tuple[Conditions, list[Regions]]:
    if outcome.system.scenario.loss_formula is not None:
        if len(outcome.views) > 1 or len(outcome.features) > 1:
            raise Unliftable
        return coordination_conditions(sheet, outcome.views[0]), []
    conditions, regions = gather_conditions(sheet, outcome.views, is_known=True)
    for feature in outcome.features:
        feature.introduce(sheet, outcome.views)
        feature.add_conditions(conditions, outcome.views)
    return conditions, regions


def _definition(outcome: Outcome, entry: Entry) -> Text:
    topic = outcome.ledger.topics.get(entry.stem)
    if topic is None or not topic.reason:
        return say("Write down the {noun}.", noun=topic.words if topic else "result")
    if topic.scopes and entry.name:
        others = {words for name, words in topic.scopes} - {words for name, words in topic.scopes if name == entry.name}
        for words in others:
            topic = topic._replace(reason=" ".join(topic.reason.replace(words, "").split()))
    return say(topic.reason, symbol=Symbol(Name(entry.symbol.name.letter)))


def _opened(expr: Expr, names: Sequence[Name]) -> Expr:
    """With any bare figure that rests on these quantities written as its formula."""
    if isinstance(expr, Operation):
        return Operation(expr.operator, tuple(_opened(operand, names) for operand in expr.operands))
    if isinstance(expr, Number) and expr.source and any(leaf.name in names for leaf in symbols_behind(expr)):
        return _opened(expr.source, names)
    return expr


def work_by_conditions(sheet: Sheet, event: Event, wanted: Sequence[Entry]) -> None:
    """Also finds those of the `wanted` results that are among the unknowns. Raises Unliftable if it does not suit."""
    side = event.side
    markets = [outcome for outcome in side.outcomes if isinstance(outcome, MarketOutcome) and not outcome.market.posted]
    if len(markets) < len(side.probes) or side.threshold.unknown.question.part.study_name != "market":
        raise Unliftable
    versions = [_Equations.of(sheet, market) for market in markets]
    first, goal = versions[0], event.equations[0]
    behind = first.behind([goal.left, goal.right])
    if any(entry.stem == LOAN and entry.symbol.name in behind for entry in markets[0].ledger.entries.values()):
        raise Unliftable
    if all(name in first.formulas or name.letter in side.threshold.unknown.case.parameters for name in behind):
        _work_from_data(sheet, event, markets, versions, list(behind))
    else:
        _solve_together(sheet, event, markets, versions, [entry.symbol for entry in wanted])


def _work_from_data(
    sheet: Sheet, event: Event, markets: Sequence[MarketOutcome], versions: Sequence[_Equations], names: Sequence[Name]
) -> None:
    """For quantities that do not depend on the dispatch, such as two constant marginal costs."""
    lifter, drafts = event.side.lifter(), [sheet.draft() for _ in markets]
    owners = {owner for name in names for owner in name.sub}
    for draft, market, version in zip(drafts, markets, versions, strict=True):
        view = market.views[0]
        state_fuel(draft, market.system)
        state_marginal_costs(draft, view, [block for block in view.period.blocks if block.name in owners])
        curves = [item.left for step in draft.steps for item in step.items if isinstance(item, Relation)]
        stated = {left.name for left in curves if isinstance(left, Symbol)}
        for name in reversed(names):
            if name in version.formulas and name not in stated:
                draft.calculation("result", version.formulas[name][1], version.formulas[name][0], aim=_AIM)
    sheet.adopt(lifter.steps([draft.steps for draft in drafts]), drafts)
    equation, unknown = lifter(event.equations), lifter.unknown
    sides = (tidied(each, unknown) for each in (equation.left, equation.right))
    solve_equation(sheet, Relation(next(sides), "=", next(sides)), event.reason, event.side.threshold.entry.symbol)


def _solve_together(
    sheet: Sheet,
    event: Event,
    markets: Sequence[MarketOutcome],
    versions: Sequence[_Equations],
    wanted: Sequence[Symbol],
) -> None:
    side, first, goal = event.side, versions[0], event.equations[0]
    threshold = side.threshold.entry.symbol
    reached = [each for each in wanted if each.definition is None and _tends_to(side, versions, each)]
    defined = [name for name in first.behind([goal.left, goal.right, *reached]) if name in first.formulas]
    targets = [_at_threshold(side, versions, name) for name in (*first.unknowns, *defined)]
    names = [target.name for target in targets]
    lifter = replace(side.lifter(), open_names=names)

    def condition(model: Condition, sides: Sequence[tuple[Expr, Expr]]) -> Condition:
        left, right = (
            lifter.expression([_opened(each, names) for each in trees]) for trees in zip(*sides, strict=True)
        )
        return replace(model, left=left, right=right)

    model = Condition("equation", event.reason, goal.left, goal.right, aim="Set up the equation in the unknown")
    conditions = [condition(model, [(each.left, each.right) for each in event.equations])]
    for name in defined:
        symbol, reason = first.formulas[name]
        model = Condition("result", reason, symbol, symbol, gives=name, aim=_AIM)
        conditions.append(condition(model, [(symbol, version.formula(name)) for version in versions]))
    conditions += _market_conditions(lifter, versions, names)
    pins = [Condition(_PINNED, plain(_PINNED), target, lift(target.value)) for target in targets]
    drafts = [version.opening for version in versions]
    order = sheet.draft()
    if order.first_time(("loading order", markets[0].views[0].period.blocks)):
        show_loading_order(order, markets)
    opening = side.lifter().steps([draft.steps for draft in drafts])
    steps = [each for step in opening for each in _placed(step, side, order.steps)]
    if any(name.letter == "F" for name in defined):
        steps += side.lifter().steps([version.factors for version in versions])
    sheet.adopt(steps, drafts)
    sheet.adopt((), [order])
    start, needed = len(sheet.steps), [threshold.name, *(each.name for each in reached)]
    held = [each for each in reached if each.name not in names]
    stated = [replace(each, is_stated=each.is_stated or _holds(each, threshold)) for each in map(solvable, conditions)]
    solve_conditions(sheet, [*stated, *pins], [threshold, *targets], needed, [threshold.name, *first.last])
    if any(_PINNED in step.id for step in sheet.steps[start:]):
        raise Unliftable
    if held:
        sheet.calculation("held", "What is at a limit stays there.", *held)


def _holds(condition: Condition, unknown: Symbol) -> bool:
    return unknown.name in condition.polynomial.names


def _market_conditions(lifter: Lifter, versions: Sequence[_Equations], names: Sequence[Name]) -> list[Condition]:
    if len({tuple(each.id for each in version.conditions) for version in versions}) > 1:
        raise Unliftable
    lifted = []
    for alike in zip(*(version.conditions for version in versions), strict=True):
        opened = [replace(each, left=_opened(each.left, names), right=_opened(each.right, names)) for each in alike]
        lifted.append(lifter(opened))
    return lifted


def _symbols(versions: Sequence[_Equations], name: Name) -> list[Symbol]:
    found = (each.unknowns.get(name) or each.held.get(name) or each.formulas.get(name, (None,))[0] for each in versions)
    return [symbol for symbol in found if symbol]


def _at_threshold(side: Side, versions: Sequence[_Equations], name: Name) -> Symbol:
    symbols = _symbols(versions, name)
    return symbols[0].given(side.limit([symbol.value for symbol in symbols]))


def _tends_to(side: Side, versions: Sequence[_Equations], result: Symbol) -> bool:
    """Whether a result at the threshold is what these equations give there. One that jumps may not be."""
    if len(_symbols(versions, result.name)) < len(versions):
        return False
    return magnitude(_at_threshold(side, versions, result.name).value - result.value) < Fraction(1, 10**9)


def _placed(step: Step, side: Side, grounds: Sequence[Step]) -> list[Step]:
    """The step that says which limits bind follows its grounds, and must say for which values."""
    if step.id != "regime" or step.role is not StepRole.DECISION:
        return [step]
    return [*grounds, replace(step, reason=side.supposition + step.reason)]
