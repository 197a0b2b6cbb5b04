"""The facts that each part of a question is given, and which of them its wording already says."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from workings.case.placeholders import PLACEHOLDER
from workings.case.scope import Scope
from workings.document.document import Fact
from workings.document.echo import Echo
from workings.document.given import as_printed, part_data
from workings.document.prose import Prose
from workings.document.unknowns import Posed
from workings.maths.expr import Value
from workings.solution.solved import SolvedCase, SolvedPart
from workings.system.system import System


def facts_by_part(
    solved: SolvedCase,
    base: System,
    stem: Prose,
    asks: Mapping[str, Prose],
    decimal_comma: bool,
    posed: Posed | None = None,
) -> dict[str, tuple[Fact, ...]]:
    """By part id. `stem` and `asks` are the wording as it is printed. `posed` is `base` with any unknown."""
    parts, family = list[_Part](), list[SolvedPart]()
    quoted = _quoted(solved.case.intro, solved.case.scope())
    for part_id, part in solved.parts.items():
        del family[part.question.depth :]
        quoted |= _quoted(part.question.part.ask, part.setting.scope)
        echo = Echo(part.setting.system, decimal_comma, parts[-1].solved.question.label if parts else "")
        around = _system_shown(family[-1]) if family else base
        describe = partial(part_data, quoted=quoted, is_worded=partial(echo.says, asks[part_id].markdown))
        if part.threshold:
            facts = _facts_in_unknown(part, Posed.of_part(part.threshold), around, None if family else posed, describe)
        else:
            facts = describe(part, around)
        family.append(part)
        wordings = {each.question.id: asks[each.question.id] for each in reversed(family)} | {"": stem}
        parts.append(_Part(part, facts, wordings, echo))
    return {
        part.solved.question.id: as_printed(part.solved, part.facts, partial(part.worded_in, parts)) for part in parts
    }


def _system_shown(part: SolvedPart) -> System:
    return (Posed.of_part(part.threshold).settings[0] if part.threshold else part.setting).system


def _facts_in_unknown(
    part: SolvedPart,
    own: Posed,
    around: System,
    stem: Posed | None,
    describe: Callable[[SolvedPart, System], list[Fact]],
) -> list[Fact]:
    """For a part that solves for a datum. If the `stem` already shows that as a letter, it is not said again."""
    is_shown = stem and stem.threshold.unknown.symbol == own.threshold.unknown.symbol
    bases = own.of_case() if is_shown else None
    systems = [setting.system for setting in bases.settings] if bases else [around] * len(own.settings)
    pairs = zip(own.settings, systems, strict=True)
    return own.lifted([describe(replace(part, setting=setting), system) for setting, system in pairs])


def _quoted(written: str, scope: Scope) -> dict[str, Value]:
    """The parameters that placeholders put into some prose, with their values."""
    names = (source.strip() for source in PLACEHOLDER.findall(written))
    return {name: scope.named(name).value for name in names if name in scope.parameters}


@dataclass
class _Part:
    solved: SolvedPart
    facts: Sequence[Fact]
    wordings: Mapping[str, Prose]  # its own, those of the parts around it and the stem, keyed as `Fact.worded_in` is
    echo: Echo

    @property
    def study(self) -> str | None:
        return self.solved.question.part.study_name

    def worded_in(self, parts: Sequence["_Part"], fact: Fact) -> str | None:
        """Wording that other parts share says a fact only if it holds in them all; else it may be meant for any one."""
        for source, wording in self.wordings.items():
            if not self.echo.says(wording.markdown, fact):
                continue
            # What only adds to the data, as a cost of building does, concerns only the parts of the same study.
            sharing = [
                part
                for part in parts
                if source in part.wordings and part.study and (fact.replaces or part.study == self.study)
            ]
            if source == self.solved.question.id or (sharing and all(fact in part.facts for part in sharing)):
                return source
        return None
