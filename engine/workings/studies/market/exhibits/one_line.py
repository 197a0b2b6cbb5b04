"""The one-line diagram of a system: bare for the question, or with outputs, flows and prices."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Literal

from workings.case.schema.elements import Generator, Load
from workings.case.schema.operations import Store
from workings.derivation.claims import Claim
from workings.derivation.figures import Attachment, Busbar, Diagram, Figure, Link, Region
from workings.derivation.mentions import lines, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, by_count, listing, named, plain, say, sentences
from workings.maths.expr import Number, Symbol, figure, total
from workings.maths.units import Units
from workings.studies.market.steps.flows import carried
from workings.studies.market.view import View, during
from workings.system.network import Branch
from workings.system.system import Period

_MOST_AT_A_BUS = 4  # of one kind, before they are drawn as one
_MOST_DRAWN_WITH_IDLE = 6  # generators, before those that do not run are left out

_HEAVY = Claim(
    "network.drawn_heavy",
    "{lines}, drawn heavy, {names:is|are} {state}.",
    when="these are the lines whose flow is their capacity, or is forced",
)


def busbar(
    period: Period, bus: str, note: Text, amount: Callable[[Sequence[str]], Text], left_out: Collection[str] = ()
) -> Busbar:
    """`amount` gives the figure for a group of elements by their names, and for the spot market given none."""
    scenario = period.scenario
    attachments = []
    kinds: dict[Literal["generator", "load", "store"], Mapping[str, Generator | Load | Store]]
    kinds = {"generator": scenario.generators, "load": scenario.loads, "store": scenario.storage}
    for kind, elements in kinds.items():
        names = [name for name, element in elements.items() if scenario.bus_of(element) == bus and name not in left_out]
        for group in [names] if len(names) > _MOST_AT_A_BUS else [[name] for name in names]:
            title = plain(by_count(group, group[0], f"{len(group)} {kind}s"))
            size = amount(group)
            attachments.append(Attachment(kind, say("{title}: {size}", title=title, size=size) if size else title))
    if scenario.spot and scenario.bus_of(scenario.spot) == bus:
        size = amount([])
        attachments.append(Attachment("market", say("Spot: {size}", size=size) if size else say("Spot market")))
    return Busbar(bus, note, tuple(attachments))


def described(diagram: Diagram, with_idle: Collection[str] = ()) -> Text:
    """The diagram in words, as its alternative text. The buses `with_idle` have generators that are not drawn."""
    buses = (
        say(
            "Bus {name} ({note}) has {attached}." if bus.note else "Bus {name} has {attached}.",
            name=bus.name,
            note=bus.note,
            attached=listing(each.label for each in bus.attachments)
            or say("nothing running" if bus.name in with_idle else "nothing attached"),
        )
        for bus in diagram.buses
    )
    links = (
        say("A line joins buses {start} and {end} ({label}).", start=link.start, end=link.end, label=link.label)
        for link in diagram.links
    )
    regions = (
        say("{region} takes in {buses}.", region=each.label, buses=named("bus", each.buses)) for each in diagram.regions
    )
    return sentences([say("A one-line diagram."), *regions, *buses, *links])


def question_diagram(period: Period, units: Units, regions: tuple[Region, ...] = ()) -> Figure:
    demands = {load.name: load.demand for load in period.fixed} if not period.name else {}

    def amount(names: Sequence[str]) -> Text:
        return (
            plain(Number(sum(demands[name] for name in names), units.power))
            if names and all(name in demands for name in names)
            else Text()
        )

    buses = tuple(busbar(period, bus, Text(), amount) for bus in period.network.buses)
    links = tuple(Link(line.start, line.end, plain(line.name)) for line in period.network.branches)
    diagram = Diagram(buses, links, regions)
    return Figure(say("The network and its zones." if regions else "The network."), described(diagram), (diagram,))


def show_solved_diagram(sheet: Sheet, view: View, price: Callable[[str], Symbol]) -> None:
    drawn = _solved_diagram(view, price)
    if view.period.network.branches:
        words = "{figure} sets out the solution{when} on the network."
    else:
        words = "{figure} sets out the solution{when}."
    sheet.exhibit(
        "diagram", say(words, figure=refer_to(drawn), when=during(view)), drawn, aim="Show the solution on the network"
    )


def _solved_diagram(view: View, price: Callable[[str], Symbol]) -> Figure:
    def amount(names: Sequence[str]) -> Text:
        if names:
            return plain(figure(total(map(view.element, names)), view.units.power))
        net = total(block.sign * view.quantity(block) for block in view.period.blocks if not block.name)
        if net.value < 0:
            return say("{power} sold", power=figure(-net, view.units.power))
        return say("{power} bought", power=figure(net, view.units.power))

    network, generators = view.period.network, view.period.scenario.generators
    idle = [name for name in generators if len(generators) > _MOST_DRAWN_WITH_IDLE and not view.element(name).value]
    buses = tuple(busbar(view.period, bus, plain(price(bus)), amount, idle) for bus in network.buses)
    diagram = Diagram(buses, tuple(_solved_link(view, line) for line in network.branches))
    note = say("Generators that do not run are left out.") if idle else Text()
    with_idle = {view.period.scenario.bus_of(generators[name]) for name in idle}
    return Figure(_solved_caption(view) + note, described(diagram, with_idle), (diagram,))


def _solved_link(view: View, line: Branch) -> Link:
    flow, is_full = view.flow(line).value, line in view.full_lines
    words = "{flow}"
    if is_full:
        words = "{flow}, full" if line.forced is None else "{flow}, fixed"
    direction = 0
    if flow:
        direction = 1 if flow > 0 else -1
    return Link(line.start, line.end, say(words, flow=carried(view, line)), direction, is_full)


def _solved_caption(view: View) -> Text:
    words = "Outputs, flows and prices{when}." if view.period.network.branches else "Outputs and the price{when}."
    caption = say(words, when=during(view))
    if full := view.full_lines:
        names = [line.name for line in full]
        states = dict.fromkeys(say("full" if line.forced is None else "fixed") for line in full)
        caption += _HEAVY(view, lines=lines(*names), names=names, state=listing(states, last=" or "))
    if any(line.loss_factor and view.flow(line).value for line in view.period.network.branches):
        caption += say("The losses on the lines are not drawn.")
    return caption
