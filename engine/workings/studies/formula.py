"""The `formula` study: any other arithmetic, worked like the rest."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from workings.case.schema.fields import Model, Text
from workings.case.schema.parts import shorthand_for
from workings.case.scope import Scope
from workings.case.source.tree import place_of
from workings.derivation.ledger import Entry, Ledger, Topic
from workings.derivation.text import upper_first
from workings.errors import CaseError, Problem
from workings.maths.expr import Expr, Name, Symbol
from workings.maths.parser import checked_value, parse_formula
from workings.studies.base import Outcome, Task, study


class Definition(Model):
    formula: Text
    unit: Text = ""
    say: Text = Field("", description="The sentence above the line")


class Formulas(Model):
    let: dict[Text, Annotated[Definition, shorthand_for("formula")]] = Field(
        min_length=1, description="Worked in order"
    )


class FormulaOutcome(Outcome):
    def uses_costs(self, needed: Sequence[Entry], exhibits: Sequence[str]) -> bool:
        return False


@study("formula", Formulas)
def solve(options: Formulas, task: Task) -> Outcome:
    topics: dict[str, Topic] = {}
    ledger, known = Ledger(topics), dict[str, Expr]()
    scope = replace(task.scope, extra=known)
    for name, definition in options.let.items():
        try:
            symbol = _defined(name, definition, scope)
        except ValueError as error:
            raise CaseError(Problem(f"let.{name}: {error}", place_of(definition.formula))) from None
        words = name.replace("_", " ")
        reason = definition.say.strip() or f"Work out “{words}”"
        reason += "" if reason[-1] in ".:?!" else "."
        topics[name] = Topic(upper_first(words), reason, noun=f"value of “{words}”")
        known[name] = ledger.add(name, symbol)
    return FormulaOutcome(ledger, usual=list(options.let))


def _defined(name: str, definition: Definition, scope: Scope) -> Symbol:
    """The symbol with its formula, in the unit asked for. Raises ValueError if the definition is faulty."""
    if not name.isidentifier() or name.startswith("_"):
        raise ValueError("a name is letters, digits and _, and starts with a letter")
    formula, written = scope.split_unit(definition.formula)
    tree = parse_formula(formula, scope)
    if written and definition.unit and written != definition.unit:
        factor = scope.units.factor(written, definition.unit)
        if factor is None:
            raise ValueError(f"{written} cannot be turned into {definition.unit}; give one unit")
        tree = tree * factor
    return Symbol(Name(name), checked_value(tree), scope.units.named(definition.unit or written), tree)
