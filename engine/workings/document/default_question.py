"""The wording of a part whose author gave none. It says nothing of how the answer comes out."""

from collections.abc import Iterator, Sequence

from workings.derivation.ledger import Entry
from workings.derivation.mentions import contracts, lines, party
from workings.derivation.text import Text, listing, named, named_periods, say, sentences
from workings.solution.compare import CHANGE
from workings.solution.solve_for.search import THRESHOLD
from workings.solution.solve_for.words import question_words
from workings.solution.solved import SolvedPart
from workings.studies.base import Outcome

_MOST_NAMED = 3
_EXHIBITS = {
    "formulation": "Write down the optimisation problem.",
    "dual": "Write down the dual problem, and check strong duality.",
    "merit_order": "Set out the merit order.",
    "curves": "Draw the supply and demand curves.",
    "diagram": "Show the outputs, flows and prices on a diagram of the network.",
    "ptdf": "Find the power transfer distribution factors.",
    "schedule": "Chart the outputs and prices over time.",
    "duration_curves": "Draw the duration curves of the load and the price.",
    "money_flows": "Show who pays whom.",
    "nodal": "Compare the outcome with nodal pricing.",
    "recovery": "Say whether prices equal to marginal cost would pay for the plant.",
    "cash_flows": "Set out the cash flows year by year.",
    "npv": "Find the net present value.",
    "irr": "Find the internal rate of return.",
    "payback": "Find the payback time.",
    "discounted_payback": "Find the discounted payback time.",
    "break_even_factor": "Find the break-even capacity factor.",
    "tree": "Draw the scenario tree.",
    "payoff": "Draw the payoffs against the price.",
}
_OTHER_CHARTS = "Show the answer on a chart."
_OF_MARKETS = ("market", "at_price")


def default_ask(part: SolvedPart) -> Text:
    """`Find the output of each generator, and the price.`"""
    outcome = part.outcome or next(point.outcome for point in part.sweep if point.outcome)
    levels = [entry for entry in part.asked if not entry.stem.startswith(CHANGE) and entry.key != THRESHOLD]
    changes = [entry for entry in part.asked if entry.stem.startswith(CHANGE)]
    texts = [question_words(part.threshold.unknown, part.threshold.probe)] if part.threshold else []
    if levels:
        words = "At that value, find {results}." if part.threshold else "Find {results}."
        texts.append(say(words, results=_results(part, outcome, levels)))
    if changes and part.compared_with:
        results, earlier = _results(part, outcome, changes), part.compared_with.question.label
        texts.append(say("Find the change from part {earlier} in {results}.", earlier=earlier, results=results))
    if part.question.part.find or not texts:
        texts += dict.fromkeys(_exhibits(part))
    return outcome.premise + sentences(texts)


def _exhibits(part: SolvedPart) -> Iterator[Text]:
    for name in part.exhibits:
        is_own_chart = name == "curves" and part.question.part.study_name not in _OF_MARKETS
        yield say(_OTHER_CHARTS if is_own_chart else _EXHIBITS.get(name.partition(".")[0], _OTHER_CHARTS))


def _results(part: SolvedPart, outcome: Outcome, entries: Sequence[Entry]) -> Text:
    """Kinds of result that belong to the same things share a phrase: `the output and cost of each generator`."""
    by_stem: dict[str, list[Entry]] = {}
    for entry in entries:
        by_stem.setdefault(entry.stem.removeprefix(CHANGE), []).append(entry)
    by_owner: dict[Text, list[Text]] = {}
    for stem, own in by_stem.items():
        by_owner.setdefault(_owners(part, outcome, stem, own), []).append(_noun(outcome, stem, own))
    phrases: list[Text] = []
    for owner, nouns in by_owner.items():
        if owner:
            phrases.append(say("the {nouns} {owner}", nouns=nouns, owner=owner))
        else:
            phrases += [say("the {noun}", noun=noun) for noun in nouns]
    has_inner_lists = any(owner and len(nouns) > 1 for owner, nouns in by_owner.items())
    return listing(phrases, last=", and " if has_inner_lists else " and ")


def _noun(outcome: Outcome, stem: str, entries: Sequence[Entry]) -> Text:
    noun = "price" if stem == "price" else outcome.ledger.topics[stem].words
    has_parts = any(entry.name for entry in outcome.ledger.select(stem))
    is_total = has_parts and stem != "price" and not any(entry.name for entry in entries)
    return say("total {noun}" if is_total else "{noun}", noun=noun)


def _owners(part: SolvedPart, outcome: Outcome, stem: str, entries: Sequence[Entry]) -> Text:
    """Whose result it is, and when if only some periods are asked for."""
    kind = outcome.ledger.topics[stem].of.lower()
    names = list(dict.fromkeys(entry.name for entry in entries if entry.name))
    everyone = {entry.name for entry in outcome.ledger.select(stem) if entry.name}
    return _whose(part, kind, names, is_all=len(names) == len(everyone)) + _when(part, entries)


def _whose(part: SolvedPart, kind: str, names: Sequence[str], is_all: bool) -> Text:
    scenario = part.setting.system.scenario
    if not names or not kind or (kind == "bus" and len(scenario.buses) < 2):
        return Text()
    is_each = (is_all and len(names) > 1) or len(names) > _MOST_NAMED
    if kind == "bus":
        return say("at each bus") if is_each else say("at {buses}", buses=named("bus", names))
    if kind == "line":
        return say("on each line") if is_each else say("on {lines}", lines=lines(*names))
    if kind == "scenario":
        if not is_each and all("." in name for name in names):
            places = (name.partition(".") for name in names)
            return listing(
                say("for {name} in scenario {each}", name=party(name), each=each) for each, _, name in places
            )
        return say("in each scenario") if is_each else say("in {scenarios}", scenarios=named("scenario", names))
    if kind == "contract":
        return say("under each contract") if is_each else say("under {contracts}", contracts=contracts(*names))
    if not is_each:
        return say("of {names}", names=[party(name) for name in names])
    has_stores = not scenario.storage.keys().isdisjoint(names)
    return say("of each unit") if has_stores else say("of each {kind}", kind=kind)


def _when(part: SolvedPart, entries: Sequence[Entry]) -> Text:
    periods = list(dict.fromkeys(entry.period for entry in entries if entry.period))
    if not periods or len(periods) == len(part.setting.system.periods):
        return Text()
    return say("in {periods}", periods=named_periods(periods))
