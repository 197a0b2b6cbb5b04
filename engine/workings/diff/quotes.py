"""The words that a report takes from the documents: a part's question, and its conclusion on each side."""

from collections.abc import Iterator

from workings.case.placeholders import escaped
from workings.diff.blocks import Quote
from workings.diff.lessons import Lesson
from workings.diff.report import Comparison
from workings.diff.reversal import Turn
from workings.diff.version import Version
from workings.document.document import PartText
from workings.document.figure_numbers import unnumbered
from workings.document.prose import Prose, markdown
from workings.errors import CaseError
from workings.rendering.layout.words import plain_text
from workings.rendering.style import Style


def _text_of(version: Version | None, part_id: str, style: Style) -> PartText | None:
    try:
        parts = version.composed(style.decimal_comma).parts if version else ()
    except CaseError:
        return None  # a slip in the prose need not stop results from being compared
    return next((part for part in parts if part.id == part_id), None)


def _in_plain_text(prose: Prose) -> str:
    """Without its emphasis and escapes. Maths stays as it was written."""
    tokens = (child for block in markdown().parse(prose.markdown) for child in (*(block.children or ()), None))
    return " ".join("".join(each.content if each and "break" not in each.type else " " for each in tokens).split())


def _quote(prose: Prose, side: str = "") -> Quote:
    return Quote(prose, _in_plain_text(prose), side)


def question_of(comparison: Comparison, part_id: str, style: Style) -> Iterator[Quote]:
    part = _text_of(comparison.new, part_id, style) or _text_of(comparison.old, part_id, style)
    if part and part.ask:
        yield _quote(part.ask)


def conclusions(comparison: Comparison, lesson: Lesson, style: Style) -> Iterator[Quote]:
    """As printed; or as derived, if the author's words are printed whatever the verdict."""
    for side, version in (("old", comparison.old), ("new", comparison.new)):
        assert version is not None
        part = _text_of(version, lesson.part, style)
        if part and part.closing and lesson.turn is not Turn.CONTRADICTED:
            yield _quote(part.closing, side)
        elif words := plain_text(style, unnumbered(version.wording(version.conclusion(lesson.part)))):
            yield Quote(Prose(escaped(words)), words, side)
