"""The closing words of an appraisal: which plant pays, which is cheapest, and what a plant has no figure for."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from workings.derivation.claims import Claim
from workings.derivation.text import Text, listing, say
from workings.maths.expr import Number, Symbol
from workings.studies.appraisal.project import YEARS, Lack, Project
from workings.studies.appraisal.results import TOPICS
from workings.studies.appraisal.return_steps import percent
from workings.system.blocks import ZERO

_MOST_JUDGED = 3  # one by one
_MEASURES = ("npv", "yearly_profit", "irr", "levelised_cost", "break_even_factor")  # of whether it pays, the best first
_VERDICTS = {
    1: Claim("appraisal.pays", "{plant} is worth building: {reason}.", when="its NPV or yearly profit is positive"),
    -1: Claim("appraisal.does-not-pay", "{plant} is not worth building: {reason}.", when="it is negative"),
    0: Claim("appraisal.breaks-even", "{plant} just breaks even: {reason}.", when="it is zero"),
}
_SIDES = {1: "above", -1: "below", 0: "equal to"}
_SOME_PAY = Claim(
    "appraisal.some-pay", "Of the {count} plants, {paying} worth building.", when="just so many have a positive profit"
)
_CHEAPEST = Claim(
    "appraisal.cheapest",
    "{plants} {plants:has|share} the lowest levelised cost, {cost}.",
    when="just these have that cost, and no other has less",
)
_UNLIKE = Claim(
    "appraisal.unlike",
    "The plants run for different shares of the year, so their energy may not be worth the same.",
    when="their capacity factors differ",
)
_BEST = Claim(
    "appraisal.best", "{plants} {plants:has|share} the highest NPV.", when="just these do, and it is positive"
)
_NEEDS = Claim(
    "appraisal.needs",
    "{plant} pays for itself only at an average price of at least {cost}, its levelised cost.",
    when="its profit is zero at that price",
)
_RETURNS = Claim("appraisal.returns", "returns {rate} a year", when="the NPV is zero at that rate")
_PAYS_BACK = Claim("appraisal.pays-back", "pays back in {time}", when="its cash flows repay it then, within its life")
_TOO_LATE = Claim(
    "appraisal.too-late", "would pay back only after {time}, beyond its life of {life}", when="that is after its life"
)
_BREAKS_EVEN_AT = Claim(
    "appraisal.breaks-even-at",
    "breaks even at a capacity factor of {share}",
    when="its profit is zero there, which it can reach",
)
_OUT_OF_REACH = Claim(
    "appraisal.out-of-reach",
    "{plant} cannot break even at this price: it would need a capacity factor of {share}, and the most possible is {most}.",
    when="it makes a loss even at its availability",
)
_LACKS = Claim(
    "appraisal.lacks",
    "{plants} {plants:has|have} no {results}, since {cause}.",
    when="the cause is so, and rules them out",
)
_CAUSES = {
    Lack.NO_CAPITAL: "{plants:its|their} cost of building is given by the year, and not as capital",
    Lack.NO_LIFE: "an annuity factor does not say how long {plants:it lasts|they last}",
    Lack.FREE: "{plants:it costs|they cost} nothing to build",
    Lack.NO_INCOME: "{plants:its|their} net cash flow is not positive",
    Lack.ONLY_INTEREST: "{plants:its|their} net cash flow is no more than the interest on the capital",
    Lack.NO_MARGIN: "the price leaves no margin on what {plants:it produces|they produce}",
}


_GROUND = Claim("appraisal.ground", "With {figure:eq}, {plant} {fate}.", when="that figure has this consequence")
_FATES = {
    Lack.NO_INCOME: "earns nothing towards its capital, whatever the discount rate",
    Lack.ONLY_INTEREST: "earns no more than the interest on its capital",
    Lack.NO_MARGIN: "gains nothing by running more",
}


def ground(project: Project, cause: Lack, figure: Symbol) -> Text:
    return _GROUND(([project], cause), figure=figure, plant=project.who, fate=say(_FATES[cause]))


def _lacking(asked: dict[Project, set[str]]) -> Iterator[Text]:
    """Plants that lack the same results for the same cause share a sentence."""
    alike: dict[tuple[Lack, tuple[str, ...]], list[Project]] = {}
    for project, stems in asked.items():
        for cause in Lack:
            if own := tuple(stem for stem in TOPICS if stem in stems and project.lacks.get(stem) is cause):
                alike.setdefault((cause, own), []).append(project)
    for (cause, own), projects in alike.items():
        results = listing((say(TOPICS[stem].words) for stem in own), last=" or ")
        plants = [project.who for project in projects]
        yield _LACKS((projects, cause), plants=plants, results=results, cause=say(_CAUSES[cause], plants=plants))


def verdict(asked: dict[Project, set[str]], everyone: Sequence[Project]) -> Iterator[Text]:
    """`asked` has the stems that are asked of each plant, whether it has them or not."""
    found = {project: stems & project.results.keys() for project, stems in asked.items()}
    judged = [each for each in found if each.price is not None and not found[each].isdisjoint(_MEASURES)]
    judged.sort(key=lambda project: -project.merit)
    if len(judged) > _MOST_JUDGED:
        yield _count(judged)
    else:
        yield from (_judgement(project, found[project]) for project in judged)
    yield from _ranking(found, everyone)
    for project in asked:
        if len(asked) == 1:
            yield _figures(project, found[project], is_named=project not in judged)
        if "break_even_factor" in found[project] and not _is_in_reach(project):
            share, most = percent(project["break_even_factor"]), percent(project.unit.availability)
            yield _OUT_OF_REACH(project, plant=project.who, share=share, most=most)
    yield from _lacking(asked)


def _count(projects: Sequence[Project]) -> Text:
    paying = [project.who for project in projects if project.merit > 0]
    words = say("{plants} {plants:is|are}", plants=paying) if paying else say("none is")
    if len(paying) > _MOST_JUDGED:
        words = say("all are") if len(paying) == len(projects) else say("{count} are", count=len(paying))
    return _SOME_PAY((projects, len(paying)), count=len(projects), paying=words)


def _judgement(project: Project, stems: Collection[str]) -> Text:
    measure = next(stem for stem in _MEASURES if stem in stems)
    value, side, opposite = project[measure], say(_SIDES[project.merit]), say(_SIDES[-project.merit])
    reason = say("its {noun} is {value}", noun=say(TOPICS[measure].words), value=value)
    if measure == "irr":
        words = "its rate of return of {rate} is {side} the discount rate of {hurdle}"
        reason = say(words, rate=percent(value), side=side, hurdle=percent(project.terms.rate or ZERO))
    elif measure == "levelised_cost":
        price = Number(project.price or ZERO, project.units.price)
        reason = say(
            "its levelised cost of {cost} is {side} the price of {price}", cost=value, side=opposite, price=price
        )
    elif measure == "break_even_factor":
        words = "its capacity factor of {share} is {side} the {needed} that it needs"
        reason = say(words, share=percent(project.share), side=side, needed=percent(value))
    return _VERDICTS[project.merit](project, plant=project.who, reason=reason)


def _ranking(found: dict[Project, set[str]], everyone: Sequence[Project]) -> Iterator[Text]:
    def has_all(stem: str) -> bool:
        return all(stem in found.get(project, ()) for project in everyone)

    if len(everyone) == 1:
        if has_all("levelised_cost") and everyone[0].price is None:
            yield _NEEDS(everyone[0], plant=everyone[0].who, cost=everyone[0]["levelised_cost"])
    elif has_all("npv") and sum(project.merit > 0 for project in everyone) > 1:
        top = max(project["npv"].value for project in everyone)
        best = [project for project in everyone if project["npv"].value == top]
        yield _BEST((everyone, best), plants=[project.who for project in best])
    if len(everyone) > 1 and has_all("levelised_cost"):
        least = min(project["levelised_cost"].value for project in everyone)
        best = [project for project in everyone if project["levelised_cost"].value == least]
        yield _CHEAPEST((everyone, best), plants=[project.who for project in best], cost=best[0]["levelised_cost"])
        if everyone[0].price is None and len({project.share for project in everyone}) > 1:
            yield _UNLIKE(everyone)


def _is_in_reach(project: Project) -> bool:
    return project["break_even_factor"].value <= project.unit.availability


def _years(count: Fraction) -> Number:
    return Number(count, YEARS._replace(text="year") if count == 1 else YEARS)


def _figures(project: Project, stems: Collection[str], is_named: bool) -> Text:
    """Those that the judgement has not already given."""
    measure, clauses = next((stem for stem in _MEASURES if stem in stems), ""), []
    if "irr" in stems and measure != "irr":
        clauses.append(_RETURNS(project, rate=percent(project["irr"])))
    if "payback" in stems:
        time, life = project["payback"], project.terms.years
        is_late = life is not None and time.value > life
        clauses.append((_TOO_LATE if is_late else _PAYS_BACK)(project, time=time, life=_years(life or ZERO)))
    if "break_even_factor" in stems and measure != "break_even_factor" and _is_in_reach(project):
        clauses.append(_BREAKS_EVEN_AT(project, share=percent(project["break_even_factor"])))
    subject = project.who if is_named else say("it")
    return say("{plant} {clauses}.", plant=subject, clauses=listing(clauses, last=", and ")) if clauses else Text()
