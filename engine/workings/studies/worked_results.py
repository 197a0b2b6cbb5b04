"""Decides what must be worked out for the results asked for, and what can be cited from earlier."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import takewhile

from workings.derivation.citations import citation, cited_figures, cited_in_bulk, cited_in_passing
from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import ABOVE, Sheet, Source
from workings.derivation.steps import StepRole
from workings.derivation.text import Text, Words, joined, plain, say
from workings.derivation.worked_tables import multiplies_data
from workings.maths.expr import Expr, Operation, Symbol, substitute, symbols_in
from workings.studies.base import LOAN, Origin, Outcome
from workings.studies.fuel import state_fuel
from workings.studies.plant_data import state_plant_data
from workings.studies.result_steps import show_results

_MOST_LISTED = 4  # figures that are repeated, and not just referred to
_MOST_REPEATED = 6  # simple products that are worked out again, and not cited
_MOST_QUOTED = 24  # the same, for those that another outcome lends
_FEWEST_UNCHANGED = 3  # fewer identical lines than this may be a coincidence


def work_out(sheet: Sheet, outcome: Outcome, asked: Sequence[Entry], exhibits: Sequence[str] = ()) -> None:
    """Writes the study's derivation, then the formulas that lead from it to the results asked for."""
    needed, recalled = _trace(sheet, outcome, asked)
    own = [entry for entry in needed if entry.stem != LOAN]
    _turn_fuel_to_money(sheet, outcome, own, exhibits)
    if opening := outcome.open_with(sheet, own):
        first, _ = _trace(sheet, outcome, opening)
        _show_formulas(sheet, outcome, first, "", Text())
        needed = [entry for entry in needed if entry not in first]
        if not needed and not recalled and not exhibits and outcome.method is None:
            return
    with sheet.by_method(outcome.method):
        outcome.derive(sheet, own or _grounds(sheet, outcome, recalled), exhibits)
    _show_recalled(sheet, outcome.ledger, recalled, needed)
    _show_formulas(sheet, outcome, needed, "", Text())


def roots_behind(sheet: Sheet, outcome: Outcome, asked: Sequence[Entry]) -> list[Entry]:
    """The results with no formula that these rest on, which only the study's derivation can find."""
    needed, _ = _trace(sheet, outcome, asked)
    return outcome.roots_among(needed)


def work_from_roots(sheet: Sheet, outcome: Outcome, asked: Sequence[Entry]) -> None:
    """As `work_out`, where the sheet has found those results in some other way."""
    needed, recalled = _trace(sheet, outcome, asked)
    _show_recalled(sheet, outcome.ledger, recalled, needed)
    _show_formulas(sheet, outcome, needed, "", Text())


def _turn_fuel_to_money(sheet: Sheet, outcome: Outcome, needed: Sequence[Entry], exhibits: Sequence[str]) -> None:
    if outcome.source and outcome.uses_costs(needed, exhibits):
        state_fuel(sheet, outcome.source)
    if outcome.source and outcome.uses_plant_data:
        state_plant_data(sheet, outcome.source)


def _grounds(sheet: Sheet, outcome: Outcome, recalled: Iterable[Entry]) -> list[Entry]:
    """What must be found again before results can be cited from a part with other data."""
    pending, behind = [entry for entry in recalled if not source_of(sheet, outcome, entry)], set[str]()
    while pending:
        for entry in outcome.ledger.inputs(pending.pop()):
            if entry.key not in behind:
                behind.add(entry.key)
                pending.append(entry)
    entries = (entry for key, entry in outcome.ledger.entries.items() if key in behind)
    return [entry for entry in entries if entry.symbol.definition is None and entry.stem != LOAN]


def source_of(sheet: Sheet, outcome: Outcome, entry: Entry) -> Source | None:
    """Where this result was worked out, from the same data and by the same arithmetic."""
    return sheet.recall(_same_result(outcome, outcome.ledger.original(entry)))


def source_of_figure(sheet: Sheet, entry: Entry) -> Source | None:
    """Where a result with this key and value was found, from whatever data."""
    return sheet.recall((entry.key, entry.symbol.value))


def _same_result(outcome: Outcome, entry: Entry) -> Hashable:
    """An identity covers only what the derivation reads, so the formula counts as well."""
    return outcome.identity, _same_line(entry)


def _same_line(entry: Entry) -> Hashable:
    return entry.key, entry.symbol.value, _arithmetic(entry.symbol.definition)


def _aside(entry: Entry) -> Hashable:
    """The topic of a line that was worked out under a superscript."""
    return "aside", _same_line(entry)


def _arithmetic(tree: Expr | None) -> Hashable:
    if isinstance(tree, Operation):
        return tree.operator, *map(_arithmetic, tree.operands)
    return None if tree is None else tree.value


def _show_formulas(sheet: Sheet, outcome: Outcome, needed: Sequence[Entry], sup: str, lead: Text) -> None:
    """Those of the outcome's own figures, then what it borrows, then those that use what is borrowed."""
    ledger = outcome.ledger
    loans = [entry for entry in needed if entry.stem == LOAN]
    after_loans = _depending_on(ledger, needed, loans)

    def show(entries: Sequence[Entry], opening: Text) -> None:
        formulas = [_marked(entry, sup, outcome) for entry in entries if entry.symbol.definition is not None]
        show_results(sheet, ledger, formulas if sup else outcome.set_out(sheet, formulas), opening)
        for entry in entries:
            remember_result(sheet, outcome, entry)
            if sup:
                sheet.remember(_aside(entry))

    own = [entry for entry in needed if entry.key not in after_loans]
    first = list(takewhile(lambda entry: entry.stem not in outcome.later_stems, own))
    show(first, lead)
    if later := own[len(first) :]:
        if not sup:
            outcome.open_later(sheet, later)
        show(later, Text() if any(entry.symbol.definition is not None for entry in first) else lead)
    cited = call_in_loans(sheet, outcome, loans)
    show([entry for entry in needed if entry.key in after_loans and entry.stem != LOAN], cited)


def remember_result(sheet: Sheet, outcome: Outcome, entry: Entry) -> None:
    for topic in (_same_result(outcome, entry), _same_line(entry), entry.symbol, (entry.key, entry.symbol.value)):
        sheet.remember(topic)


def _marked(entry: Entry, sup: str, outcome: Outcome) -> Entry:
    """The entry with a superscript on each symbol that has none, or has only that of a stage."""

    def is_own(symbol: Symbol) -> bool:
        return not symbol.name.sup or symbol.name.sup in outcome.stage_marks

    symbol = entry.symbol
    if not sup or not is_own(symbol) or symbol.definition is None:
        return entry
    operands = {leaf.name: outcome.lent(leaf, sup) for leaf in symbols_in(symbol.definition) if is_own(leaf)}
    return entry._replace(symbol=replace(outcome.lent(symbol, sup), definition=substitute(symbol.definition, operands)))


def _show_recalled(sheet: Sheet, ledger: Ledger, sources: dict[Entry, Source], fresh: Sequence[Entry]) -> None:
    groups: dict[tuple[Source, bool], list[Entry]] = {}
    for entry, source in sources.items():
        is_aside = not source.is_above and sheet.recall(_aside(entry)) == source
        groups.setdefault((source, is_aside), []).append(entry)
    for (source, is_aside), entries in groups.items():
        symbols = [entry.symbol for entry in entries]
        if len(symbols) <= _MOST_LISTED:
            sheet.set_up("recalled", citation(source, symbols, is_aside))
        else:
            nouns = list(dict.fromkeys(ledger.topics[entry.stem].words for entry in entries))
            is_partial = {entry.stem for entry in entries} & {entry.stem for entry in fresh if entry.name}
            which = say("for {nouns} that are not worked out here" if is_partial else "for {nouns}", nouns=nouns)
            sheet.set_up("recalled", cited_in_bulk(source, symbols, which, is_aside))


def _is_unchanged(sheet: Sheet, ledger: Ledger, stem: str) -> bool:
    """Whether a part with other data had just the same lines for this whole kind of result."""
    symbols = [entry.symbol for entry in ledger.entries.values() if entry.stem == stem and entry.name]
    return len(symbols) >= _FEWEST_UNCHANGED and all(map(sheet.recall, symbols))


def _trace(sheet: Sheet, outcome: Outcome, asked: Sequence[Entry]) -> tuple[list[Entry], dict[Entry, Source]]:
    """What must be worked out, and what can be cited and from where, both in the ledger's order."""
    ledger, seen, cited = outcome.ledger, set(), dict[str, Source]()
    is_unchanged = cache(partial(_is_unchanged, sheet, ledger))
    pending = [ledger.original(entry) for entry in asked]
    wanted = {entry.key for entry in pending}
    while pending:
        entry = pending.pop()
        if entry.key in seen or entry.key in cited:
            continue
        source = _is_worth_citing(ledger, entry, is_asked=entry.key in wanted) and (
            source_of(sheet, outcome, entry) or (is_unchanged(entry.stem) and sheet.recall(entry.symbol))
        )
        if source:
            cited[entry.key] = source
        else:
            seen.add(entry.key)
            pending.extend(ledger.inputs(entry))
    needed = [entry for key, entry in ledger.entries.items() if key in seen]
    recalled = {entry: cited[key] for key, entry in ledger.entries.items() if key in cited}
    return needed, recalled


def _is_worth_citing(ledger: Ledger, entry: Entry, is_asked: bool) -> bool:
    """A derivation cites its own figures. A few products of two data are as quickly given again, beside what uses them."""
    if entry.symbol.definition is None:
        return False
    is_quick = entry.name and multiplies_data(entry.symbol) and len(ledger.select(entry.stem)) <= _MOST_REPEATED
    return is_asked or not is_quick


def _depending_on(ledger: Ledger, entries: Sequence[Entry], roots: Sequence[Entry]) -> set[str]:
    """The keys of the roots, and of every entry that is worked out from one, directly or not."""
    if not roots:
        return set()
    keys = {root.key for root in roots}
    for entry in entries:
        if any(used.key in keys for used in ledger.inputs(entry)):
            keys.add(entry.key)
    return keys


def call_in_loans(sheet: Sheet, outcome: Outcome, entries: Sequence[Entry]) -> Text:
    """Works out any borrowed figures that the document lacks, and cites the rest.

    Those of a compared part need no sentence, as the next step shows them under that part's name. What is returned has
    no words, and is their citation.
    """
    unspoken = []
    for origin in dict.fromkeys(outcome.loans[entry.name].origin for entry in entries):
        loans = {entry: outcome.loans[entry.name] for entry in entries if outcome.loans[entry.name].origin == origin}
        lender = next(iter(loans.values())).lender
        wanted = {lender.ledger.original(lender.ledger.entries[loan.key]): e.symbol for e, loan in loans.items()}
        for source, symbols in _obtain(sheet, lender, wanted, origin).items():
            if origin.part:
                unspoken.append(cited_in_passing(source, symbols))
            else:
                _quote(sheet, source, symbols, origin)
    return joined(unspoken)


def cite(sheet: Sheet, lender: Outcome, entries: Sequence[Entry], symbols: Sequence[Symbol], origin: Origin) -> None:
    """States the lender's `entries` as this part's `symbols`, and works out any that the document has not."""
    for source, own in _obtain(sheet, lender, dict(zip(entries, symbols, strict=True)), origin).items():
        _quote(sheet, source, own, origin)


def _obtain(sheet: Sheet, lender: Outcome, wanted: dict[Entry, Symbol], origin: Origin) -> dict[Source, list[Symbol]]:
    """Works out what is missing. Returns the rest by where it is, with any that was just found under another name."""
    known: dict[Source, list[Symbol]] = {}
    missing = {}
    for entry, symbol in wanted.items():
        source = source_of(sheet, lender, entry)
        if source is None and _is_unchanged(sheet, lender.ledger, entry.stem):
            source = sheet.recall(entry.symbol)
        if source is None:
            missing[entry] = symbol
        elif not lender.is_data(entry):
            known.setdefault(source, []).append(symbol)
    if missing:
        with sheet.section(origin.about):
            _work_for_borrower(sheet, lender, missing, origin)
    for entry, symbol in missing.items():
        if entry.symbol.definition is None and symbol.name != entry.symbol.name and not lender.is_data(entry):
            known.setdefault(ABOVE, []).append(symbol)
    return known


def _quote(sheet: Sheet, source: Source, symbols: Sequence[Symbol], origin: Origin) -> None:
    if len(symbols) > _MOST_QUOTED:
        words = cited_in_bulk(source, symbols, plain(origin.about))
    elif origin.part:
        words = citation(source, symbols)
    else:
        figures = cited_figures(source, symbols)
        words = say("{where}, {figures} (from {source}).", where=Words(origin.about), figures=figures, source=source)
    sheet.set_up(f"cite {origin.about}", words)


def _work_for_borrower(sheet: Sheet, lender: Outcome, wanted: dict[Entry, Symbol], origin: Origin) -> None:
    """The lender's own derivation is gone through only if the document does not yet have what is needed from it."""
    sup = next(iter(wanted.values())).name.sup
    for mark in lender.stage_marks:
        sup = sup.removeprefix(f"{mark},")
    needed, _ = _trace(sheet, lender, list(wanted))
    own = [entry for entry in needed if entry.stem != LOAN]
    roots = lender.roots_among(own)
    _turn_fuel_to_money(sheet, lender, own, ())
    lead = _turning_to(sheet, origin, sup)
    if not all(source_of(sheet, lender, entry) for entry in roots):
        if lead:
            sheet.set_up("aim", lead)
        start = len(sheet.steps)
        lender.derive(sheet, [e for e in own if e not in roots or not source_of(sheet, lender, e)], ())
        if lead and origin.part and all(s.role is StepRole.SET_UP and not s.items for s in sheet.steps[start:]):
            del sheet.steps[start:]  # they only quote that part, which the lead has just named
        elif lead and origin.part:
            sheet.steps[start - 1] = replace(sheet.steps[start - 1], reason=_resuming(origin, sup))
        lead = Text()
    formulas = [entry for entry in needed if entry.symbol.definition is not None]
    if sup and len(formulas) >= _FEWEST_UNCHANGED and all(sheet.recall(_same_line(e)) == ABOVE for e in formulas):
        figures = cited_figures(ABOVE, [symbol for entry, symbol in wanted.items() if entry in formulas])
        sheet.set_up("repeated", lead + say("The arithmetic is the same as above, so {figures}.", figures=figures))
        for entry in needed:
            remember_result(sheet, lender, entry)
    else:
        _show_formulas(sheet, lender, needed, sup, lead)


def _turning_to(sheet: Sheet, origin: Origin, sup: str) -> Text:
    if not sup:
        return Text()
    if not sheet.first_time(("superscript", sup, origin)):
        return say("Now turn to the figures {about}.", about=origin.about)
    mark = say("a star") if sup == "*" else say("a superscript {sup}", sup=sup)
    return say("Now turn to the figures {about}, which take {mark}.", about=origin.about, mark=mark)


def _resuming(origin: Origin, sup: str) -> Text:
    """For an earlier part whose own derivation must be taken further, since that is written with no superscript."""
    return say(
        "Now turn to the figures {about}. They keep that part's own symbols at first, and then take a superscript {sup}.",
        about=origin.about,
        sup=sup,
    )
