"""Shows how the binding limits are found: hold the worst broken limit, solve again, and release what no longer binds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from workings.derivation.claims import Claim
from workings.derivation.mentions import lines
from workings.derivation.sheet import Sheet
from workings.derivation.steps import Table, headed, table
from workings.derivation.text import Text, capitalised, listing, say, sentences
from workings.maths.expr import Number
from workings.optimum.active_set import Bound, NoRounds, Round, Search, Values
from workings.optimum.constraints.levels import LEVEL
from workings.optimum.keys import FLOW
from workings.studies.market.steps.binding import line_words, state_binding
from workings.studies.market.steps.limits import Limits
from workings.studies.market.steps.release_costs import compare_releases, is_only_way
from workings.studies.market.steps.round_dispatch import Gather, workings_of
from workings.studies.market.steps.round_outputs import Amount, amounts_in, amounts_text, is_on_sheet
from workings.studies.market.steps.round_working import RoundWorking

_IS_BEST = "the round is the optimum under the limits then held"
GIVES = Claim("rounds.gives", "{outputs}", f"{_IS_BEST}, and has these outputs")
BROKEN_BY = Claim("rounds.broken-by", "{excesses}", f"{_IS_BEST}, and passes these limits by so much")
NONE_BROKEN = Claim("rounds.none", "no limit is broken", "the round keeps to every limit, and is the optimum")
RELIEF = Claim(
    "rounds.relief",
    "{limits}{why}",
    "the limits held before cannot all be met with the new one, and no other is cheaper to leave",
)
ONLY_WAY = Claim(
    "rounds.only-way",
    "{limits} (the only way to meet the new limit)",
    "while this limit is held, the new one cannot be met without breaking another that is held",
)
ALSO_BROKEN = Claim(
    "rounds.also-broken",
    "{limits} {limits:is|are} broken too, but by less.",
    "the round passes each of these limits, and passes another by more",
)
PRICE_REACHES = Claim(
    "rounds.price-reaches",
    "{limits} (the price reaches {limits:its|their} marginal {measure})",
    "each block leaves its limit, and the round's price at its bus is then its marginal cost or value",
)
SLACK = Claim(
    "rounds.slack",
    "{limits} ({limits:its shadow price falls|their shadow prices fall} to zero)",
    "the round is off these limits, and keeping to them as inequalities would save nothing",
)
TIED = Claim(
    "rounds.tied",
    "Several dispatches then cost the same, and the rule for ties chooses among those that break no limit.",
    "under the limits held or just released, a dispatch other than the optimum costs as little",
)
JUST_MET = Claim(
    "rounds.just-met",
    "{limits} {limits:is|are} met exactly, without being held.",
    "the last round is on these limits, and is the optimum without them",
)
_MOST_IN_WORDS = 2  # changes to what is held
_MOST_AMOUNTS_IN_WORDS = 6
Opener = Callable[[Values], bool]  # works the first round, which has these values, if it can


class Trial(NamedTuple):
    """What a claim about a round is made of."""

    search: Search
    round: Round
    has_losses: bool
    bounds: Sequence[Bound] = ()
    amounts: Sequence[Amount] = ()


def find_binding(sheet: Sheet, limits: Limits, gather: Gather, opener: Opener | None = None) -> None:
    """The steps that lead from a merit order to the limits that the best dispatch reaches."""
    search = limits.search
    reached = (b.key for b in search.reached(search.answer) if (b.key.kind, b.key.name) != (FLOW, limits.sized))
    if all(search.programme.variables[key].is_fixed for key in reached):
        if _could_idle_a_unit(limits):
            state_binding(sheet, limits, say("Try every unit between its limits; the outputs below bear this out."))
        elif fixed := line_words(limits):
            sheet.set_up("regime", fixed)
        return
    try:
        story = _story_of(sheet, limits, gather)
    except NoRounds:
        state_binding(sheet, limits, say("Try the following dispatch, and check it at the end."))
        return
    rounds = story.rounds
    if opener and not story.is_started and opener(rounds[0].values):
        story = replace(story, is_started=True)
    _state_rules(sheet, story)
    named = [bound for each in rounds for bound in each.added]
    if story.workings:
        state_binding(sheet, limits, story.work(sheet), named)
        return
    if story.suits_words:
        state_binding(sheet, limits, story.start() + sentences(story.sentences()), named)
    else:
        sheet.decision("rounds", story.start(), story.table(), aim="Find the limits that bind, in rounds")
        state_binding(sheet, limits, story.ending() if rounds[-1].is_tied else story.coincidence())
    reliefs = [(last, each) for last, each in pairwise(rounds) if each.added and story.needs_relief(each)]
    compare_releases(sheet, limits, story.search, reliefs)


def _could_idle_a_unit(limits: Limits) -> bool:
    """Whether lossy lines join more units than buses, so that it does not go without saying that all are marginal."""
    network = limits.island
    movable = sum(not block.is_pinned for block in limits.blocks.values())
    return network is not None and network.is_lossy and movable > len(network.buses)


def _story_of(sheet: Sheet, limits: Limits, gather: Gather) -> "_Story":
    """From the dispatch that the part has already worked, if it has one. Raises NoRounds."""
    search = limits.search
    has_both = any(key.kind == FLOW for key in search.ignored) and any(key.kind != FLOW for key in search.ignored)
    if has_both and not limits.sized and not search.programme.curves:
        wider, rounds = replace(limits, keeps_lines=True).rounds()
        if is_on_sheet(sheet, limits, rounds[0].values):
            return _Story(limits, wider, rounds, gather, is_started=True)
    search, rounds = limits.rounds()
    return _Story(limits, search, rounds, gather, not limits.sized and is_on_sheet(sheet, limits, rounds[0].values))


def _state_rules(sheet: Sheet, story: "_Story") -> None:
    """Each once in a document, where it is first needed. A single broken limit needs none."""
    holds = [each for each in story.rounds if each.added]
    has_release = any(each.released for each in holds)
    rules = [
        (
            len(holds) > 1 or has_release,
            "Find the binding limits in rounds: hold the limit that is broken by most, and solve again.",
        ),
        (
            any(each.released and not story.needs_relief(each) for each in holds),
            "Release a limit when its shadow price falls to zero.",
        ),
        (
            any(map(story.needs_relief, holds)),
            "If the marginal units cannot meet a new limit, release whichever held limit lets it be met most cheaply.",
        ),
        (
            len(holds) > 1 and not story.workings,
            "Every round is solved from the same conditions, so only the last is written out.",
        ),
    ]
    if reason := sentences(say(words) for is_needed, words in rules if is_needed and sheet.first_time(words)):
        sheet.principle("rounds/rule", reason, aim="Hold the worst breach at its limit, and solve again")


@dataclass(frozen=True)
class _Story:
    limits: Limits
    search: Search
    rounds: Sequence[Round]
    gather: Gather
    is_started: bool  # the first round has been worked above

    @property
    def change_count(self) -> int:
        return sum(bool(each.added or each.released) for each in self.rounds)

    @property
    def suits_words(self) -> bool:
        most = max((len(self._moved(each)) for each in self.rounds[:-1]), default=0)
        return self.change_count <= _MOST_IN_WORDS and most * len(self.limits.views) <= _MOST_AMOUNTS_IN_WORDS

    @cached_property
    def workings(self) -> list[RoundWorking]:
        """From the first round, if what is stored ties its periods together and it can be worked; else from the second."""
        is_tied = self._has_levels and not self.is_started and len(self.limits.views) > 1
        whole = workings_of(self.limits, self.search, self.rounds, 0, self.gather) if is_tied else []
        return whole or workings_of(self.limits, self.search, self.rounds, 1, self.gather)

    def work(self, sheet: Sheet) -> Text:
        """Writes out the rounds before the last, and returns the words that lead to the last."""
        words = self.start()
        if self.workings[0].before:
            words = self._compare(sheet, words + self._puts(self.rounds[0]), self.rounds[0], self.rounds[1])
            words += self._move(self.rounds[0], self.rounds[1])
        for working, following in zip(self.workings, self.rounds[-len(self.workings) :], strict=True):
            with sheet.section(f"round {working.number}"):
                sheet.decision("hold", words, aim="Hold the worst breach at its limit, and solve again")
                move = self._move(working.round, following, working.work(sheet))
                words = self._compare(sheet, Text(), working.round, following)
                words += move + self._lesser_breaches(working.round, following)
        return words + self.ending()

    def _compare(self, sheet: Sheet, opening: Text, last: Round, each: Round) -> Text:
        """Weighs the releases before one is chosen. Returns the `opening` words, unless they have gone ahead of that."""
        if not (each.added and self.needs_relief(each)):
            return opening
        start = len(sheet.steps)
        compare_releases(sheet, self.limits, self.search, [(last, each)], is_ahead=True)
        if len(sheet.steps) == start:
            return opening
        sheet.steps[start] = replace(sheet.steps[start], reason=opening + sheet.steps[start].reason)
        return Text()

    def _lesser_breaches(self, last: Round, each: Round) -> Text:
        """The units that a round has just been seen to put beyond their limits, and that are not held next."""
        worst = max((self.search.excess(bound, last.values) for bound in each.added), default=0)
        own = [b for b in last.broken if b.key in self.limits.blocks and self.search.excess(b, last.values) < worst]
        bounds = [bound for bound in own if bound not in each.added]
        return ALSO_BROKEN(self._trial(last, bounds), limits=self.limits.names(bounds)) if bounds else Text()

    def start(self) -> Text:
        if not self.limits.sized:
            words = self._cite_first_round() if self.is_started else self._first_round()
            if any(amount.is_reserve for amount in self._amounts):
                words += say("Take the cheapest offers of reserve, whether or not there is room for them.")
            if any(amount.is_flow for amount in self._amounts):
                words += say("Power can be routed round a loop in many ways at the same cost, so start with any one.")
            return words
        view, line = self.limits.views[0], lines(self.limits.sized)
        if self.limits.parts_market and len(self.rounds) == 1 and not self._has_levels:
            return say("Use the merit order on each side of {line}.", line=line)
        capacity = view.power(view.period.network.by_name[self.limits.sized].capacity or 0)
        trial = say("To see what binds, try a capacity of {capacity}.", capacity=capacity)
        kept = say("Keep {line} within that capacity throughout.", line=line) if self.limits.parts_market else Text()
        return trial + self._first_round() + kept

    @property
    def _has_levels(self) -> bool:
        return any(key.kind == LEVEL for key in self.search.programme.variables)

    def _cite_first_round(self) -> Text:
        """Figures with a superscript come after the part's own dispatch, which is not the one to start from."""
        if self.search.programme.curves and self.limits.views[0].sup:
            return say("Start again from the dispatch with no losses.")
        return say("Start from the dispatch above.")

    def _first_round(self) -> Text:
        programme = self.search.programme
        if self._has_levels:
            words = say("Start with no limits but those on the units and on the final level.") + say(
                "What is stored then has one value throughout, and enters each period's merit order at that value."
                if len(self.limits.views) > 1
                else "What is stored enters the merit order at its value."
            )
            words += say("Leave out the losses too." if programme.curves else "")
        elif self.search.ignored:
            left_out = say("no losses, and no limits" if programme.curves else "no limits")
            words = say("Start from the merit order, with {left_out} but the units' own.", left_out=left_out)
        else:
            words = say("Start from the merit order, with no losses." if programme.curves else "Use the merit order.")
        if programme.curves and any(key.kind == FLOW and v.is_fixed for key, v in programme.variables.items()):
            words += say("Keep to the fixed flows.")
        return words

    def ending(self) -> Text:
        last = self.rounds[-1]
        if last.is_tied:
            return TIED(self._trial(last))
        if len(self.rounds) == 1 and not self.search.ignored:
            return Text()
        verdict = NONE_BROKEN(self._trial(last))
        if self.search.programme.curves and not self.change_count:
            return say("When the losses are counted, {verdict}.", verdict=verdict) + self.coincidence()
        if len(self.rounds) == 1:
            words = "In that dispatch {verdict}." if self.is_started else "In that dispatch, worked below, {verdict}."
            return say(words, verdict=verdict)
        return say("In the new dispatch, worked below, {verdict}.", verdict=verdict) + self.coincidence()

    def coincidence(self) -> Text:
        """The limits of units and lines that the last round meets without holding them."""
        last = self.rounds[-1]
        held = {bound.key for bound in last.held}
        unheld = {bound.key: bound for bound in self.search.reached(last.values) if bound.key not in held}
        line_keys = {key for key in self.search.ignored if key.kind == FLOW}
        bounds = [bound for key, bound in unheld.items() if key in self.limits.blocks or key in line_keys]
        return JUST_MET(self._trial(last, bounds), limits=self.limits.names(bounds)) if bounds else Text()

    def sentences(self) -> Iterator[Text]:
        if self.change_count:
            for last, each in pairwise(self.rounds):
                yield self._puts(last) + self._move(last, each)
        yield self.ending()

    def _puts(self, each: Round) -> Text:
        outputs = self._outputs(each, is_cell=False)
        return say("That puts {outputs}.", outputs=outputs) if outputs else Text()

    def _move(self, last: Round, each: Round, worked: Mapping[Bound, Number] | None = None) -> Text:
        """`worked` has the excesses, if the last round's algebra has found them."""
        released = self._released(last, each)
        if not each.added:
            if released:
                return say("Count the losses, and release {released}.", released=released)
            return say("Count the losses.")
        held, excess = self.limits.names(each.added), self._excess(last, each, worked)
        if released:
            words = "Hold {held}, which {held:is|are} broken by {excess}, and release {released}."
            return say(words, held=held, excess=excess, released=released)
        return say("Hold {held}, which {held:is|are} broken by {excess}.", held=held, excess=excess)

    def table(self) -> Table:
        rows = []
        for number, (last, each) in enumerate(pairwise(self.rounds), 1):
            is_cited = last is self.rounds[0] and self.is_started
            outputs = self._outputs(last, is_cell=True) or say(
                "as above" if is_cited else "no change in any net output"
            )
            held = listing(self.limits.names(each.added)) or say("nothing: count the losses")
            if each.added:
                held = say("{held}, broken by {excess}", held=held, excess=self._excess(last, each))
            released = listing(self._released(last, each, is_cell=True), last="; and ")
            rows.append([str(number), capitalised(outputs), capitalised(held), capitalised(released)])
        verdict = capitalised(NONE_BROKEN(self._trial(self.rounds[-1])))
        rows.append([str(len(self.rounds)), say("Worked below"), verdict, ""])
        outputs_head = headed("Gives", self.limits.views[0].units.power)
        caption = "After the first, each round lists only what moves"
        caption += ", period by period." if len(self.limits.views) > 1 else "."
        if any(each.added and self.needs_relief(each) for each in self.rounds):
            caption += " A release with no reason is the cheapest way to meet the new limit."
        return table(["Round", outputs_head, "Then hold", "Release"], rows, caption=caption)

    def _trial(self, each: Round, bounds: Sequence[Bound] = (), amounts: Sequence[Amount] = ()) -> Trial:
        has_losses = bool(self.search.programme.curves) and each is not self.rounds[0]
        return Trial(self.search, each, has_losses, bounds, amounts)

    def _excess(self, last: Round, each: Round, worked: Mapping[Bound, Number] | None = None) -> Text:
        if not each.added:
            return Text()
        periods = [view.period.name for view in self.limits.views]
        bounds = sorted(each.added, key=lambda bound: periods.index(bound.key.period) if bound.key.period else 0)
        excesses = [self.limits.amount(b.key, self.search.excess(b, last.values)) for b in bounds]
        excesses = excesses if worked is None else [worked[b] for b in bounds]
        return BROKEN_BY(self._trial(last, bounds), excesses=excesses)

    def needs_relief(self, each: Round) -> bool:
        """Whether one limit had to be released for the new one to be met at all."""
        is_single = len(each.released) == 1 and not self.search.programme.curves
        return is_single and not self.search.can_hold(each.held + each.released)

    def _released(self, last: Round, each: Round, is_cell: bool = False) -> list[Text]:
        """Each with why it is released."""
        names = self.limits.names
        if self.needs_relief(each):
            trial, released = self._trial(each, each.released), names(each.released)
            if not is_cell and each.added and is_only_way(self.limits, self.search, last, each):
                return [ONLY_WAY(trial, limits=released)]
            # A table leaves the reason to the rule that has been stated.
            why = Text() if is_cell else say(" (the cheapest way to meet the new limit)")
            return [RELIEF(trial, limits=released, why=why)]
        texts, rest = [], list(each.released)
        for sign, measure in ((1, "cost"), (-1, "value")):
            if own := [bound for bound in each.released if self._plain_side(bound) == sign]:
                texts.append(PRICE_REACHES(self._trial(each, own), limits=names(own), measure=measure))
                rest = [bound for bound in rest if bound not in own]
        if rest:
            texts.append(SLACK(self._trial(each, rest), limits=names(rest)))
        return texts

    def _plain_side(self, bound: Bound) -> int:
        """1 for a seller and -1 for a buyer, if it has no opportunity cost. Otherwise 0."""
        block = self.limits.blocks.get(bound.key)
        row_count = sum(bound.key in row.terms for row in self.search.programme.rows.values())
        return block.sign if block and row_count == 1 else 0

    @cached_property
    def _amounts(self) -> list[Amount]:
        return amounts_in(self.limits, self.search, [bound.key for each in self.rounds for bound in each.added])

    def _moved(self, each: Round) -> list[Amount]:
        """Since the round before. For the first round, all that run, move later or hold reserve, unless given above."""
        number = next(n for n, other in enumerate(self.rounds) if other is each)
        if number:
            return [own for own in self._amounts if own.differs(each.values, self.rounds[number - 1].values)]
        reserves = [own for own in self._amounts if own.is_reserve and any(own.at(each.values))]
        outputs = [own for own in self._amounts if own.is_flow or not (own.is_reserve or self.is_started)]
        moving = [own for own in outputs if any(own.differs(each.values, to.values) for to in self.rounds)]
        running = [own for own in outputs if not own.is_flow and any(own.at(each.values))]
        return [own for own in outputs if own in moving or own in running] + reserves

    def _outputs(self, each: Round, is_cell: bool) -> Text:
        if moved := self._moved(each):
            outputs = amounts_text(moved, each.values, self.limits.views[0].units.power, is_cell)
            return GIVES(self._trial(each, amounts=moved), outputs=outputs)
        return Text()
