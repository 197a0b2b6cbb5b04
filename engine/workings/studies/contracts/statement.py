"""The settlement statement of a part: its results, and the tables and figures that follow them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from workings.derivation.ledger import Entry, Ledger
from workings.derivation.sheet import Sheet
from workings.derivation.text import Text, sentences
from workings.maths.expr import Symbol
from workings.maths.units import Unit
from workings.studies.contracts.hedges import hedge_verdict, show_hedges
from workings.studies.contracts.margin_accounts import show_margin_accounts
from workings.studies.contracts.money_flows import show_money_flows
from workings.studies.contracts.net_positions import enter_settlement
from workings.studies.contracts.payments import direction_words, even_words, net_words, payment_words, unpriced_words
from workings.studies.contracts.payoff_chart import show_payoffs
from workings.studies.contracts.portfolio import Hour, parties
from workings.studies.contracts.revenue_adequacy import show_cover
from workings.studies.contracts.rules import state_rules

EXHIBITS = ("money_flows", "payoff")
STEMS = {"contract", "net", "effective_price", "ftr_payout", "pool"}
_NETS = {"net", "effective_price"}
_MOST_PERIODS = 6
_MOST_NAMED = 4  # contracts or parties in the conclusion


@dataclass
class Settlement:
    ledger: Ledger
    hours: Sequence[Hour]
    money: Unit  # of an hour

    def __post_init__(self) -> None:
        enter_settlement(self.ledger, self.hours, self.money)
        self._cover = Text()  # the verdict on the rights, which only `close` has the surplus for

    def open(self, sheet: Sheet, needed: Sequence[Entry]) -> None:
        """States the rules, before the results that follow from them."""
        if any(entry.stem in STEMS for entry in needed):
            state_rules(sheet, self.hours[0])

    def close(self, sheet: Sheet, asked: Sequence[Entry], exhibits: Collection[str], surplus: Symbol | None) -> None:
        """`surplus` is what there is to pay any transmission rights from, if the working has found it."""
        show_margin_accounts(sheet, self.hours, self.ledger, self._contracts_in(asked))
        self._cover = Text()
        if (
            surplus is not None
            and any(entry.stem == "ftr_payout" for entry in asked)
            and self.ledger("ftr_payout").value
        ):
            self._cover = show_cover(sheet, surplus, self.ledger("ftr_payout"))
        show_hedges(sheet, self.hours, self._signatories_in(asked, _NETS), self.money)
        if "money_flows" in exhibits:
            show_money_flows(sheet, self.hours, self.ledger)
        if "payoff" in exhibits:
            show_payoffs(sheet, self.hours[0], self.money)

    def conclusion(self, asked: Sequence[Entry]) -> Text:
        """Who pays whom under the contracts, what that leaves each party with, and whether it is hedged."""
        texts = [self.payment_words(asked), self._net_words(asked)]
        opening = sentences(texts[::-1] if self._is_about_a_party(asked) else texts)
        return opening + hedge_verdict(self.hours, self._signatories_in(asked, _NETS)) + self._cover

    def payment_words(self, asked: Sequence[Entry]) -> Text:
        names, texts = self._contracts_in(asked), []
        if len(names) <= _MOST_NAMED:
            texts += [payment_words(self.hours, name, self.ledger("contract", name)) for name in names]
        hourly = dict.fromkeys(
            entry.name for entry in asked if entry.stem == "contract" and entry.name and entry.period
        )
        if len(hourly) <= _MOST_NAMED and len(self.hours) <= _MOST_PERIODS:
            texts += [direction_words(self.hours, name, self.ledger) for name in hourly if name not in names]
        return sentences(texts)

    def _net_words(self, asked: Sequence[Entry]) -> Text:
        overall = [entry for entry in asked if not entry.period]
        nets, priced = self._signatories_in(overall, _NETS), self._signatories_in(overall, {"effective_price"})
        if len(nets) > _MOST_NAMED:
            return Text()
        is_price_first = not self._signatories_in(overall, {"net"})
        words = net_words(self.hours, self.ledger, nets, priced, is_price_first)
        words += even_words(self.hours, self.ledger, nets)
        if any(entry.stem == "effective_price" for entry in overall):
            words += unpriced_words(self.hours, self.ledger, nets)
        return words

    def _is_about_a_party(self, asked: Sequence[Entry]) -> bool:
        """Whether what a party ends up with is the point. It is not if the whole statement is asked for."""
        hour = self.hours[0]
        signatories = [name for name in parties(hour) if hour.sides(name)]
        has_payments = any(entry.stem == "contract" for entry in asked)
        return not has_payments or self._signatories_in(asked, {"net"}) != signatories

    def _signatories_in(self, asked: Sequence[Entry], stems: Collection[str]) -> list[str]:
        named = {entry.name for entry in asked if entry.stem in stems}
        return [name for name in parties(self.hours[0]) if name in named and self.hours[0].sides(name)]

    def _contracts_in(self, asked: Sequence[Entry]) -> list[str]:
        """Those whose whole payment is worked out, because it is asked for or is part of a net position that is."""
        hour, overall = self.hours[0], [entry for entry in asked if not entry.period]
        named = {entry.name for entry in overall if entry.stem == "contract"}
        if not hour.period.name:
            named.update(name for each in self._signatories_in(asked, _NETS) for name in hour.sides(each))
        return [name for name in hour.contracts if name in named]
