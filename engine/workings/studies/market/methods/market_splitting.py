"""One round of market splitting: clears an area at one price, and fills the lines that this would overload."""

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.text import Text, say, sentences
from workings.maths.expr import Symbol, figure, total
from workings.studies.market.methods.balance import Balance
from workings.studies.market.methods.islands import open_trial
from workings.studies.market.methods.method import Island, Solve
from workings.studies.market.methods.zone import clear_zone
from workings.studies.market.steps.bottlenecks import Bottleneck, Round
from workings.studies.market.steps.flows import net_injection, sign_words
from workings.studies.market.view import place

_BOTTLENECK_WHEN = (
    "the trial dispatch trades that much there, and those lines are the only open ones, with less capacity"
)
_EXPORTS = Claim(
    "areas.exports", "{buses} would export {amount}, but {lines} can carry only {room}.", when=_BOTTLENECK_WHEN
)
_IMPORTS = Claim(
    "areas.imports", "{buses} would import {amount}, but {lines} can carry only {room}.", when=_BOTTLENECK_WHEN
)


def work_round(island: Island, this: Round, solve: Solve) -> None:
    sheet, view, trial = island.sheet, island.view, this.trial
    if this.held:
        reason = say(
            "Clear {buses} at one price, ignoring the limits between them, and mark the results with a superscript {mark}.",
            buses=place(this.area.buses),
            mark=trial.sup,
        )
        sheet.principle("aim", reason, aim="Clear the areas first at one price")
    else:
        open_trial(sheet, island.view, trial)
    clear_zone(Balance(sheet, trial, this.area.buses, this.held), solve)
    nets = [net_injection(trial, each.buses, this.held) for each in this.bottlenecks]
    if any(line.leaving(each.buses) for each in this.bottlenecks for line in this.held):
        reason = say("An area's net export is its generation less its load, counting the flows that are already known.")
    else:
        reason = say("An area's net export is its generation less its load.")
    sheet.calculation("net-exports", reason, *nets, aim="Find each area's net export")
    facts = sentences(_bottleneck_words(this, *pair) for pair in zip(this.bottlenecks, nets, strict=True))
    names = [line.name for line in this.filled]
    action = say("So hold {names:that line at its limit|those lines at their limits}.", names=names)
    sheet.decision(
        "full-lines",
        facts + action + sign_words(sheet, map(view.flow, this.filled)),
        *map(view.flow, this.filled),
        aim="Compare each flow with its limit, and hold any that breaks it",
    )


def _bottleneck_words(this: Round, bottleneck: Bottleneck, net: Symbol) -> Text:
    limits = [this.trial.power(line.capacity or 0) for line in bottleneck.border]
    room = figure(total(limits), net.unit)
    return (_EXPORTS if bottleneck.way > 0 else _IMPORTS)(
        (this, bottleneck),
        buses=place(bottleneck.buses),
        amount=figure(net if bottleneck.way > 0 else -net, net.unit),
        lines=lines(*(line.name for line in bottleneck.border)),
        room=say("{limits} = {room}", limits=total(limits), room=room) if len(limits) > 1 else room,
    )
