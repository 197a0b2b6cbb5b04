"""Which quantity of a question's working rests on which, across its parts, so that each can be worked out again."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from workings.derivation.graph import Quantity, finds, leaves
from workings.derivation.sheet import Source
from workings.derivation.steps import AT_THRESHOLD, GIVEN, Step, Table
from workings.derivation.text import Stated
from workings.maths.expr import Expr, Leaf, Number, Symbol, Value, evaluate

_LIMITS = ("max", "min")  # superscripts that mark data, whatever result has the same letter and value


@dataclass(eq=False)
class Finding:
    """A quantity, at the place where the working first has it."""

    symbol: Symbol
    part: str
    step: str  # its id; empty if no step prints it
    position: int
    route: "Route | None" = None  # None if it is only stated
    other_routes: list["Route"] = field(default_factory=list)  # these may use later findings
    ancestors: frozenset["Finding"] = frozenset()  # by its own route
    value: float = field(init=False)

    def __post_init__(self) -> None:
        self.value = float(self.symbol.value)
        if self.route:
            inputs = set(self.route.inputs.values())
            self.ancestors = frozenset(inputs.union(*(each.ancestors for each in inputs)))


class Route(NamedTuple):
    """A formula, with the finding that each of its leaves stands for. Any other leaf is data."""

    formula: Expr
    inputs: Mapping[int, Finding]  # by the identity of the leaf

    def value(self, value_of: Callable[[Finding], float]) -> float:
        """NaN if the values make it meaningless."""

        def leaf_value(leaf: Leaf) -> Value:
            if isinstance(leaf, Number) and leaf.source is not None:
                return evaluate(leaf.source, leaf_value)
            finding = self.inputs.get(id(leaf))
            return float(leaf.value) if finding is None else value_of(finding)

        try:
            return float(evaluate(self.formula, leaf_value))
        except (ArithmeticError, ValueError):
            return float("nan")


class Assuming:
    """The value of every finding, if some have other values and the working goes on from those."""

    def __init__(self, values: Mapping[Finding, float]) -> None:
        self._changed = {finding for finding, value in values.items() if value != finding.value}
        self._values = dict(values)

    def __call__(self, finding: Finding) -> float:
        if finding in self._values:
            return self._values[finding]
        if self._changed.isdisjoint(finding.ancestors):
            return finding.value
        # In order, and not by recursion, since a store's level may rest on hundreds of earlier ones.
        for each in sorted([*finding.ancestors.difference(self._values), finding], key=lambda each: each.position):
            is_moved = each.route and not self._changed.isdisjoint(each.ancestors)
            self._values[each] = each.route.value(self) if each.route and is_moved else each.value
        return self._values[finding]


@dataclass
class _Part:
    id: str
    label: str
    found: dict[Quantity, Finding] = field(default_factory=dict)
    marked: dict[tuple[Quantity, str], Finding] = field(default_factory=dict)  # with their superscripts
    cited: dict[Quantity, Finding] = field(default_factory=dict)
    tabulated: dict[Quantity, str] = field(default_factory=dict)  # the step whose table first shows each
    data: dict[Value, Finding] = field(default_factory=dict)  # that is worked out from earlier answers, by value


class Dependencies:
    """Add the parts of one question in order."""

    def __init__(self) -> None:
        self.findings: list[Finding] = []
        self._parts: list[_Part] = []
        self._part = _Part("", "")

    def add_part(self, part_id: str, label: str, steps: Sequence[Step]) -> None:
        self._part = _Part(part_id, label)
        for step in steps:
            self._add_step(step)
        self._parts.append(self._part)

    def add_aside(self, part_id: str) -> None:
        """Starts afresh within the last part, as each point of a sweep does. No later part can cite it."""
        self._part = _Part(part_id, "", data=self._parts[-1].data)

    def answer(self, symbol: Symbol) -> Finding:
        """The finding for a result that the latest part asks for. One that it only cites is still its own."""
        quantity = Quantity.of(symbol)
        if quantity not in self._part.found:
            earlier = self._part.cited.get(quantity) or (self._earlier(symbol) if self._part.label else None)
            route = Route(symbol, {id(symbol): earlier}) if earlier else self._route(symbol.definition)
            self._add(symbol, "" if earlier else self._part.tabulated.get(quantity, ""), route)
        return self._part.found[quantity]

    def add_route(self, symbol: Symbol) -> None:
        """Another way to a quantity of the latest part."""
        finding = self._part.found.get(Quantity.of(symbol))
        if finding and (route := self._route(symbol.definition)) and finding not in route.inputs.values():
            finding.other_routes.append(route)

    def _add_step(self, step: Step) -> None:
        cells = list(_tabulated(step))
        for cell in cells:
            self._part.tabulated.setdefault(Quantity.of(cell), step.id)
        lines = [*finds(step), *(cell for cell in cells if cell.definition and not self._labelled(cell.name.sup))]
        own = set(map(Quantity.of, lines))
        source = next((piece for piece in step.reason.pieces if isinstance(piece, Source)), None)
        for piece in step.reason.pieces:
            source = piece if isinstance(piece, Source) else source
            if isinstance(piece, Stated) and Quantity.of(piece.symbol) not in own:
                self._add_stated(piece.symbol, step, source)
                if step.id == AT_THRESHOLD and (found := self._part.found.get(Quantity.of(piece.symbol))):
                    self._part.data[piece.symbol.value] = found
        for line in lines:
            if (Quantity.of(line), line.name.sup) in self._part.marked:
                self.add_route(line)
                continue
            finding = self._add(line, step.id, self._route(line.definition))
            if step.id == GIVEN:
                self._part.data[line.value] = finding

    def _add_stated(self, symbol: Symbol, step: Step, source: Source | None) -> None:
        quantity = Quantity.of(symbol)
        if quantity in self._part.found or quantity in self._part.cited or symbol.name.sup in _LIMITS:
            return
        label = source.removeprefix("part ") if source else symbol.name.sup
        if (source or self._labelled(label)) and (earlier := self._earlier(symbol, label)):
            self._part.cited[quantity] = earlier
        else:
            self._add(symbol, step.id, None)

    def _add(self, symbol: Symbol, step_id: str, route: Route | None) -> Finding:
        if route is None and (datum := self._part.data.get(symbol.value)):
            route = Route(symbol, {id(symbol): datum})
        finding = Finding(symbol, self._part.id, step_id, len(self.findings), route)
        self.findings.append(finding)
        quantity = Quantity.of(symbol)
        self._part.found[quantity] = self._part.marked[quantity, symbol.name.sup] = finding
        return finding

    def _route(self, formula: Expr | None) -> Route | None:
        if formula is None:
            return None
        inputs = {id(leaf): finding for leaf in leaves(formula) if (finding := self._input(leaf))}
        return Route(formula, inputs)

    def _input(self, leaf: Leaf) -> Finding | None:
        if isinstance(leaf, Number) or leaf.name.sup in _LIMITS:
            return self._part.data.get(leaf.value)
        quantity = Quantity.of(leaf)
        if self._labelled(leaf.name.sup) and (earlier := self._earlier(leaf, leaf.name.sup)):
            return earlier
        part = self._part
        known = part.marked.get((quantity, leaf.name.sup)) or part.found.get(quantity) or part.cited.get(quantity)
        known = known or part.data.get(leaf.value)
        if known is None and self._part.label:
            known = self._earlier(leaf)
        if known is None and leaf.definition is not None:
            known = self._add(leaf, "", self._route(leaf.definition))
        return known

    def _labelled(self, label: str) -> list[_Part]:
        return [part for part in self._parts if label and part.label == label]

    def _earlier(self, symbol: Symbol, label: str = "") -> Finding | None:
        """Where the part with this label has the quantity; failing that, the latest part that worked it out."""
        quantity = Quantity.of(symbol)
        for part in self._labelled(label):
            if known := part.found.get(quantity) or part.cited.get(quantity):
                return known
        others = (part.found.get(quantity) for part in reversed(self._parts) if part is not self._part)
        return next((finding for finding in others if finding and finding.step), None)


def _tabulated(step: Step) -> Iterator[Symbol]:
    """The results that a table gives without their arithmetic."""
    cells = (cell for item in step.items if isinstance(item, Table) for row in item.rows for cell in row)
    sources = (cell.source for cell in cells if isinstance(cell, Number))
    return (source for source in sources if isinstance(source, Symbol) and source.amount is not None)


def nearest(finding: Finding, among: Iterable[Finding]) -> list[Finding]:
    """Those of the others that it rests on with none of them in between, in order."""
    stops, reached, seen = set(among), [], set()
    pending = list(finding.route.inputs.values()) if finding.route else []
    while pending:
        each = pending.pop()
        if each in seen:
            continue
        seen.add(each)
        if each in stops:
            reached.append(each)
        elif each.route:
            pending += each.route.inputs.values()
    return sorted(reached, key=lambda each: each.position)
