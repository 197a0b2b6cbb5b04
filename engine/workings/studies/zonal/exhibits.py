"""The zones on the network, each party's money over the two stages, and the comparison with nodal pricing."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.figures import Diagram, Figure, Link, Region
from workings.derivation.ledger import Ledger
from workings.derivation.mentions import lines, refer_to
from workings.derivation.sheet import Sheet
from workings.derivation.steps import MOST_ROWS, Table, Worked, headed, left_out, table
from workings.derivation.text import Text, plain, say
from workings.maths.expr import Expr, Symbol, figure, symbol, total
from workings.maths.units import Unit
from workings.studies.market.exhibits.one_line import busbar, described
from workings.studies.market.steps.flows import carried
from workings.studies.market.view import View, during
from workings.studies.zonal.options import zone_title
from workings.studies.zonal.stages import Hour, Stages
from workings.system.network import Branch

MONEY_STEMS = ("market_revenue", "market_payment", "congestion_surplus", "redispatch_payment", "redispatch_cost", "redispatch_share")  # fmt: skip
NODAL_STEMS = (
    "cost",
    "revenue",
    "payment",
    "operator_income",
    "nodal_revenue",
    "nodal_payment",
    "nodal_congestion_surplus",
)

_HEAVY = Claim(
    "zonal.drawn-heavy",
    "{lines}, drawn heavy, {names:is|are} {state}.",
    when="these are the lines that the schedule overloads, or that the final dispatch fills",
)
_ADDS_UP = Claim(
    "zonal.adds-up",
    "Set out what each party receives, with a minus sign where it pays. Each column adds up to zero.",
    when="in each column of the table, the parties' figures add up to zero",
)
_LIKE_FOR_LIKE = Claim(
    "zonal.like-for-like",
    "Both designs end at the same dispatch, and so at the same cost of {cost}. They can differ only in what each party receives, "
    "and the gains add up to zero.",
    when="the nodal market costs the same as the final dispatch, and the gains in the table add up to zero",
)


def show_diagram(sheet: Sheet, hour: Hour, is_final: bool) -> None:
    """The schedule with its zonal prices, or else the dispatch after the redispatch."""
    view = hour.final if is_final else hour.schedule
    heavy = view.full_lines if is_final else hour.overloaded
    state = say("full" if is_final else "overloaded")

    def amount(names: Sequence[str]) -> Text:
        return plain(figure(total(map(view.element, names)), view.units.power))

    def region(zone: str, buses: tuple[str, ...]) -> Region:
        priced = say("{zone}: {price}", zone=zone_title(zone), price=hour.market.price(zone))
        return Region(zone_title(zone) if is_final else priced, buses)

    network = hour.period.network
    diagram = Diagram(
        tuple(busbar(hour.period, bus, Text(), amount) for bus in network.buses),
        tuple(_link(view, line, state if line in heavy else Text()) for line in network.branches),
        tuple(region(*pair) for pair in hour.options.zones.items()),
    )
    what = say("the dispatch after redispatch" if is_final else "the zonal schedule")
    caption = say("{what}{when}, with its real flows.", what=what, when=during(view))
    if names := [line.name for line in heavy]:
        caption += _HEAVY((hour, is_final), lines=lines(*names), names=names, state=state)
    drawn = Figure(caption, described(diagram), (diagram,))
    words = say("{figure} shows {what}{when} on the network.", figure=refer_to(drawn), what=what, when=during(view))
    sheet.exhibit("diagram", words, drawn, aim="Show the zones and the flows on the network")


def _link(view: View, line: Branch, state: Text) -> Link:
    flow, size = view.flow(line).value, carried(view, line)
    label = say("{flow}, {state}", flow=size, state=state) if state else plain(size)
    return Link(line.start, line.end, label, (flow > 0) - (flow < 0), bool(state))


def _signed(ledger: Ledger, stem: str, name: str = "", sign: int = 1) -> list[Expr]:
    """A result over all the periods, as a term of what a party receives."""
    found = ledger.get(stem, name)
    return [sign * found] if found else []


def _money_table(words: Sequence[str], rows: Sequence[Sequence[object]], unit: Unit) -> Table:
    """The operator's row is the last, and is kept however many the others are."""
    *parties, operator = rows
    head = ["Party", *(headed(word, unit) for word in words)]
    return table(head, [*parties[:MOST_ROWS], operator], caption=left_out(len(parties)))


def show_money(sheet: Sheet, stages: Stages, ledger: Ledger) -> None:
    scenario, unit = stages.system.scenario, ledger("redispatch_cost").unit

    def row(party: str | Text, whole: Symbol, sign: int, *terms: Sequence[Expr]) -> list[object]:
        cells = [figure(total(each), unit) if each else None for each in terms]
        whole.equal_to(sign * total(term for each in terms for term in each))
        return [party, *cells, figure(sign * whole, unit)]

    def paid(name: str) -> list[Expr]:
        return _signed(ledger, "redispatch_payment", name)

    rows = [
        row(n, ledger("revenue", n), 1, _signed(ledger, "market_revenue", n), paid(n), []) for n in scenario.generators
    ]
    for name in scenario.loads:
        bought, share = (_signed(ledger, stem, name, -1) for stem in ("market_payment", "redispatch_share"))
        rows.append(row(name, ledger("payment", name), -1, bought, paid(name), share))
    kept = (
        _signed(ledger, "congestion_surplus"),
        _signed(ledger, "redispatch_cost", sign=-1),
        _signed(ledger, "redispatch_share"),
    )
    rows.append(row(say("The operator"), ledger("operator_income"), 1, *kept))
    shown = _money_table(["Day ahead", "Redispatch", "Uplift", "In all"], rows, unit)
    reason = _ADDS_UP(stages) + say(
        "In all, a generator receives its revenue {revenue:sym}, and a load makes its payment {payment:sym}.",
        revenue=symbol("R"),
        payment=symbol("Pay"),
    )
    sheet.calculation("money", reason, shown, aim="Add up each party's money over the two stages")


def show_comparison(sheet: Sheet, stages: Stages, ledger: Ledger) -> None:
    scenario, unit = stages.system.scenario, ledger("redispatch_cost").unit

    def row(party: str | Text, zonal: Symbol, nodal: Symbol, gain: Symbol, sign: int = 1) -> list[object]:
        before, after = figure(sign * zonal, unit), figure(sign * nodal, unit)
        return [party, before, after, Worked(gain.equal_to(after - before))]

    rows = [
        row(name, ledger(stem, name), ledger(f"nodal_{stem}", name), ledger("nodal_gain", name), sign)
        for names, stem, sign in ((scenario.generators, "revenue", 1), (scenario.loads, "payment", -1))
        for name in names
    ]
    kept = ledger("operator_income"), ledger("nodal_congestion_surplus"), ledger("nodal_operator_gain")
    rows.append(row(say("The operator"), *kept))
    shown = _money_table(["Zonal, with redispatch", "Nodal", "Gain from nodal pricing"], rows, unit)
    sheet.calculation(
        "comparison",
        _LIKE_FOR_LIKE(stages, cost=ledger("cost")),
        shown,
        aim="Compare each party's money under the two designs",
    )
    if len(stages.hours) == 1 and stages.system.is_hand_sized:
        [hour], price = stages.hours, stages.system.units.price
        head = ["Bus", "Zone", headed("Zonal price", price), headed("Nodal price", price)]
        prices = (
            [bus, hour.options.zone_of[bus], hour.zone_price(bus), hour.final.price(bus)] for bus in scenario.buses
        )
        sheet.exhibit("prices", "The prices compare as follows.", table(head, prices), aim="Compare the prices")
