"""Works out the flows that follow from a dispatch, and sets them against the limits."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from workings.case.schema.parts import MethodName
from workings.derivation.claims import Claim
from workings.derivation.mentions import lines as name_lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import headed, table
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Expr, Number, Symbol, balance, figure, magnitude, symbol
from workings.studies.market.steps.angles import flows_from_angles, work_angles
from workings.studies.market.steps.earlier_work import cite_worked, remember_worked
from workings.studies.market.steps.kirchhoff import loop_equations, solve_loops, tree_flows
from workings.studies.market.steps.susceptance import Susceptances
from workings.studies.market.steps.transfer_factors import derive_factors, known_reference
from workings.studies.market.view import View, during
from workings.system.network import Branch, Network

_MOST_IN_A_SENTENCE = 4
_MOST_NAMED_INJECTIONS = 2  # in a flow's formula, before only their figures are shown

_BALANCED = Claim(
    "network.balanced_bus",
    "{zeros:sym} {zeros:comes|come} to zero, and so {zeros:adds|add} nothing to the flows.",
    when="at each such bus, as much is put in as is taken out",
)
_CARRIES = Claim(
    "network.carries", "{line} carries {flow} of its {limit}", when="that is its flow, and it does not exceed the limit"
)
_EXACTLY_FULL = Claim(
    "network.exactly_full", "{line} is exactly at its limit of {limit}", when="the size of its flow equals its capacity"
)
_WITHIN_LIMITS = Claim(
    "network.within_limits",
    "These lines are within their limits.",
    when="the flow on each line in the table does not exceed its capacity",
)
_OVERLOADED = Claim(
    "network.overloaded",
    "{line} would carry {flow}, over its limit of {limit}.",
    when="that is its flow in the trial dispatch, and it exceeds the line's capacity",
)
_NOT_AS_FORCED = Claim(
    "network.not_as_forced",
    "{line} would carry {flow}, but its flow is fixed at {forced}.",
    when="that is its flow in the trial dispatch, and the case forces another",
)
_JUST_FULL = Claim(
    "network.just_full",
    "{line} would be exactly at its limit of {limit}.",
    when="its flow in the trial dispatch equals its capacity",
)
_IDLE = Claim(
    "network.idle_lossy",
    "{lines} {names:carries|carry} nothing{when}, so there is no loss on {names:it|them}, even at the margin.",
    when="each has a loss factor and no flow, and its ends have the same price",
)


def idle_words(view: View, lines: Sequence[Branch]) -> Text:
    """Why these lossy lines need no penalty factor."""
    names = [line.name for line in lines]
    return _IDLE((view, lines), lines=name_lines(*names), names=names, when=during(view))


def carried(view: View, line: Branch) -> Number:
    """The size of a line's flow."""
    flow = view.flow(line)
    return figure(flow if flow.value >= 0 else -flow, flow.unit)


def work_flows(
    sheet: Sheet, view: View, piece: Network, known: Sequence[Branch] = (), by_factors: bool = False
) -> None:
    """The flows within a connected piece of network. The flows on the `known` lines, which are not in it, are given."""
    if not piece.branches:
        return
    if cited := cited_flows(sheet, view, piece, piece.branches, known):
        sheet.set_up("flows", cited)
        return
    remember_worked(sheet, _flows_topic(view, piece, known), view)
    if (
        piece.obeys_kirchhoff
        and not any(line.leaving([bus]) for line in known for bus in piece.buses)
        and sheet.asks_for(MethodName.ANGLES)
    ):
        _by_angles(sheet, view, piece, by_factors)
    elif _suits_factors(sheet, piece, by_factors):
        _by_superposition(sheet, view, piece, known)
    elif piece.chords:
        by_loops(sheet, view, piece, known, {line.name: view.flow(line) for line in piece.branches})
    else:
        reason = say("Balance each bus to find the {lines:flow|flows}.", lines=[line.name for line in piece.branches])
        if sheet.first_time("current law"):
            reason = say("At each bus the power that leaves equals the power that arrives, which gives each flow.")
        sheet.calculation(
            "flows",
            reason + sign_words(sheet, map(view.flow, piece.branches)),
            *_from_the_leaves(view, piece, known),
            aim="Find the flows from the balance at each bus",
        )


def cited_flows(
    sheet: Sheet, view: View, piece: Network, lines: Sequence[Branch], known: Sequence[Branch] = ()
) -> Text:
    """A citation of the flows on these lines, or nothing if those of the piece have not been worked out."""
    topic = _flows_topic(view, piece, known)
    source = sheet.recall(topic)
    return cite_worked(sheet, topic, source, [view.flow(line) for line in lines]) if source else Text()


def _flows_topic(view: View, piece: Network, known: Sequence[Branch]) -> Hashable:
    shape = tuple(replace(line, capacity=None, forced=None) for line in piece.branches)
    return "flows", view.period.name, shape, *(balance(*net_terms(view, [bus], known)).value for bus in piece.buses)


def _suits_factors(sheet: Sheet, piece: Network, are_needed: bool) -> bool:
    """Whether transfer factors are the author's choice, quick to find, needed anyway, or already known."""
    if not piece.obeys_kirchhoff:
        return False
    if sheet.asks_for(MethodName.PTDF):
        return True
    are_known = known_reference(sheet, piece) is not None
    return bool(piece.chords) and (len(piece.chords) == 1 or are_needed or are_known)


def net_terms(view: View, buses: Sequence[str], known: Sequence[Branch]) -> tuple[list[Expr], list[Expr]]:
    """What these buses generate or receive on the `known` lines, and what they consume, send or lose on them."""
    supply, demand = view.traded_at(buses)
    arriving: list[Expr] = [each for each in supply if each.value]
    leaving: list[Expr] = [each for each in demand if each.value]
    for line in known:
        flow = view.flow(line)
        if way := line.leaving(buses):
            (leaving if way > 0 else arriving).append(flow)
        if line.loss_factor and line.loss_bus(flow.value >= 0) in buses:
            leaving.append(line.loss_factor * flow**2)
    return arriving, leaving


def net_injection(view: View, buses: Sequence[str], known: Sequence[Branch]) -> Symbol:
    """It has a prime if it counts some of the `known` flows."""
    letter = "N′" if any(line.leaving(buses) for line in known) else "N"
    return view.symbol(letter, *buses, unit=view.units.power).equal_to(balance(*net_terms(view, buses, known)))


def sign_words(sheet: Sheet, flows: Iterable[Symbol]) -> Text:
    if any(flow.value < 0 for flow in flows) and sheet.first_time("negative flow"):
        return say("A negative flow runs against the direction in which its line is listed.")
    return Text()


def _from_the_leaves(view: View, tree: Network, known: Sequence[Branch]) -> Iterator[Symbol]:
    """Each flow of a network without loops, from the simplest bus at which it is the only one still unknown."""
    found, left = list(known), list(tree.branches)
    while left:
        ends = {bus: [line for line in left if line.leaving([bus])] for bus in tree.buses}
        terms = {bus: net_terms(view, [bus], found) for bus in tree.buses if len(ends[bus]) == 1}
        bus = min(terms, key=lambda leaf: sum(map(len, terms[leaf])))
        [line], (arriving, leaving) = ends[bus], terms[bus]
        yield view.flow(line).equal_to(balance(arriving, leaving) if line.start == bus else balance(leaving, arriving))
        left.remove(line)
        found.append(line)


def _work_injections(sheet: Sheet, view: View, buses: Sequence[str], known: Sequence[Branch]) -> dict[str, Expr]:
    """The net injections, or none if all are zero. They need no working if each is just one output.

    One that comes to zero is kept, or the reader could not tell why its bus is missing from the flows.
    """
    nets = {bus: balance(*terms) for bus in buses if any(terms := net_terms(view, [bus], known))}
    if all(isinstance(net, Symbol) for net in nets.values()):
        return {bus: net for bus, net in nets.items() if net.value}
    injections = {bus: net_injection(view, [bus], known) for bus in nets}
    reason = say("The net injection {net:sym} at a bus is its generation less its load.", net=symbol("N"))
    if not sheet.first_time("net injection"):
        reason = say("Find the net injections.")
    if any(line.leaving([bus]) for line in known for bus in injections):
        reason += say("{net:sym} also counts the flows that are already known.", net=symbol("N′"))
    if zeros := [injection for injection in injections.values() if not injection.value]:
        # Named in words, since a zero drops out of the flows, and a line that nothing uses is not printed.
        reason += _BALANCED(zeros, zeros=zeros)
    sheet.calculation("injections", reason, *injections.values(), aim="Find the net injection at each bus")
    return dict(injections) if any(each.value for each in injections.values()) else {}


def _others(piece: Network, slack: str) -> list[str]:
    return [bus for bus in piece.buses if bus != slack]


def _by_angles(sheet: Sheet, view: View, island: Network, needs_factors: bool) -> None:
    grid = Susceptances(island, view.dispatch.system.slack(island.buses))
    angles = work_angles(sheet, view, grid, wants_inverse=needs_factors or len(view.dispatch.system.periods) > 1)
    reason = say("Each flow is the base times the angle across the line, over its reactance.")
    if not sheet.first_time("flows from angles"):
        reason = say("Find the flows from the angles.")
    flows = flows_from_angles(view, island, angles)
    sheet.calculation(
        "flows",
        reason + sign_words(sheet, map(view.flow, island.branches)),
        *flows,
        aim="Find the flows from the angles",
    )


def _by_superposition(sheet: Sheet, view: View, piece: Network, known: Sequence[Branch]) -> None:
    slack = view.dispatch.system.slack(piece.buses)
    factors = derive_factors(sheet, piece, slack, view.units.power_unit)
    injections = _work_injections(sheet, view, _others(piece, slack), known)
    if len(injections) > _MOST_NAMED_INJECTIONS:
        injections = {bus: figure(injection) for bus, injection in injections.items()}
    flows = [view.flow(line).equal_to(factors.flow(line, injections)) for line in piece.branches]
    reason = say("Find the flows by superposition.")
    if sheet.first_time("superposition"):
        reason = say("By superposition, a line's flow is the sum of the injections times its factors.")
    sheet.calculation(
        "flows",
        reason + sign_words(sheet, map(view.flow, piece.branches)),
        *flows,
        aim="Add up the flows by superposition",
    )


def by_loops(sheet: Sheet, view: View, piece: Network, known: Sequence[Branch], flows: Mapping[str, Symbol]) -> None:
    """Finds these flows, by line, from the injections of `view`."""
    slack = view.dispatch.system.slack(piece.buses)
    injections = _work_injections(sheet, view, _others(piece, slack), known)
    if not injections:
        sheet.calculation(
            "flows", "Where no bus has a net injection, no line has a flow.", *(f.equal_to(0) for f in flows.values())
        )
        return
    figures = {bus: figure(injection) for bus, injection in injections.items()}
    unknowns = {name: flow.given(None) for name, flow in flows.items()}
    equations = loop_equations(sheet, piece, unknowns, tree_flows(piece, slack, unknowns, figures))
    solve_loops(sheet, equations, [flows[chord.name] for chord in piece.chords])
    others = (flows[name].equal_to(expr) for name, expr in tree_flows(piece, slack, flows, figures).items())
    sheet.calculation(
        "flows", say("The other flows follow.") + sign_words(sheet, flows.values()), *others, aim="Find the other flows"
    )


def check_limits(sheet: Sheet, view: View, lines: Sequence[Branch]) -> None:
    """Shows that each line that is not full is within its limit."""
    show_within_limits(sheet, view, [line for line in lines if line not in view.full_lines])


def note_idle_limits(sheet: Sheet, view: View, lines: Sequence[Branch]) -> None:
    """Accounts for the shadow prices of the lines that are not full."""
    if any(line not in view.full_lines for line in lines) and sheet.first_time((sheet.label, "idle limits")):
        sheet.set_up("idle-limits", "A line that is not full has a shadow price of zero.")


def show_within_limits(sheet: Sheet, view: View, lines: Sequence[Branch]) -> None:
    limits = {line: view.power(line.capacity) for line in lines if line.capacity is not None}
    if len(limits) > _MOST_IN_A_SENTENCE:
        head = ["Line", headed("Carries", view.units.power), headed("Limit", view.units.power)]
        rows = ([line.name, carried(view, line), limit] for line, limit in limits.items())
        sheet.check("limits", _WITHIN_LIMITS((view, list(limits))), table(head, rows), aim="Check the line limits")
    elif limits:
        facts = [_loading_words(view, line, limit) for line, limit in limits.items()]
        sheet.check("limits", say("Check the {facts:limit|limits}: {facts}.", facts=facts), aim="Check the line limits")


def _loading_words(view: View, line: Branch, limit: Number) -> Text:
    if line in view.full_lines:
        return _EXACTLY_FULL((view, line), line=name_lines(line.name), limit=limit)
    return _CARRIES((view, line), line=name_lines(line.name), flow=carried(view, line), limit=limit)


def overload_words(trial: View, lines: Sequence[Branch]) -> Text:
    """How the flows of a dispatch that ignores the limits of these lines stand against them."""
    texts = []
    for line in lines:
        about, flow, name = (trial, line), trial.flow(line), name_lines(line.name)
        if line.forced is not None:
            if flow.value != line.forced:
                texts.append(_NOT_AS_FORCED(about, line=name, flow=flow, forced=trial.power(line.forced)))
        elif line.capacity is not None and magnitude(flow.value) >= line.capacity:
            claim = _JUST_FULL if magnitude(flow.value) == line.capacity else _OVERLOADED
            texts.append(claim(about, line=name, flow=carried(trial, line), limit=trial.power(line.capacity)))
    return sentences(texts)
