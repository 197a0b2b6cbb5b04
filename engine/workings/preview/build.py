"""A source, solved and set question by question. Whatever is on the shelf already is not worked again."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from workings.case.reading.case import Case
from workings.case.reading.paper import Paper
from workings.diff.pairing import paired
from workings.diff.report import compare_versions
from workings.diff.summary import headlines
from workings.diff.version import Version
from workings.document.compose import assemble, compose_explained
from workings.document.document import QuestionText
from workings.document.editions import Edition, in_edition, question_in_edition
from workings.document.wording import check_notation
from workings.preview.highlight import highlighted
from workings.preview.shelf import Shelf
from workings.rendering.setter import Setter
from workings.rendering.style import Style
from workings.rendering.web.html import set_document
from workings.solution.explain import explain
from workings.solution.paper import for_each_question
from workings.solution.run import solve_case

_AROUND_QUESTIONS = ("page.html", "cover.html")


@dataclass(kw_only=True)
class _KeepingSetter(Setter):
    shelf: Shelf

    def question(self, question: QuestionText, caller: Callable[[], str]) -> str:
        return self.shelf.get(partial(super().question, question, caller), "section", question)


class Build:
    """Raises WorkingsError if the source cannot be solved and worked through."""

    def __init__(
        self, source: Case | Paper, shelf: Shelf, style: Style, templates: Path | None, template_names: Collection[str]
    ) -> None:
        self.source, self.shelf, self._style, self._templates = source, shelf, style, templates
        solve = partial(shelf.call, solve_case)
        solved = for_each_question(source, solve) if isinstance(source, Paper) else [solve(source)]
        check_notation(solved)
        texts = [shelf.call(compose_explained, each, shelf.call(explain, each), style.decimal_comma) for each in solved]
        self._document = assemble(source, texts, style.decimal_comma)
        self._texts = {numbered.number: text for numbered, text in zip(self._document.questions, texts, strict=True)}
        # An author's own template may print anything of the whole paper inside a question.
        self._keeps_sections = all(name in _AROUND_QUESTIONS for name in template_names if name.endswith(".html"))
        self._pages: dict[str, tuple[str, str]] = {}

    def page(self, edition: str) -> tuple[str, str]:
        """The HTML inside the edition's <head>, and that inside its <body>."""
        if edition not in self._pages:
            document = in_edition(self._document, edition, self._style.is_brief, self._in_edition)
            kind = partial(_KeepingSetter, shelf=self.shelf) if self._keeps_sections else Setter
            html = set_document(document, kind(self._style, document=document), self._templates)
            head, _, body = html.partition("</head>")
            self._pages[edition] = head.partition("<head>")[2], body.partition(">")[2].rpartition("</body>")[0]
        return self._pages[edition]

    def _in_edition(self, question: QuestionText, edition: Edition) -> QuestionText:
        inputs = self._texts[question.number], question.number, question.is_compulsory, (edition,)
        return self.shelf.get(partial(question_in_edition, question, edition), "edition", *inputs)

    def highlighted_since(self, earlier: "Build", edition: str) -> str:
        return highlighted(earlier.page(edition)[1], self.page(edition)[1], self.shelf)

    def changes_since(self, earlier: "Build") -> Iterator[str]:
        for old, new in paired(earlier.source, self.source):
            if old and new and old.case is not new.case:
                was, now = earlier._version(old.case), self._version(new.case)
                yield from self.shelf.call(_headlines, was, now, new.prefix, self._style)

    def _version(self, case: Case) -> Version:
        solved = self.shelf.call(solve_case, case)
        workings = self.shelf.call(explain, solved)
        return self.shelf.get(lambda: Version(case, dict(solved.parts), explained=workings), "version", solved)


def _headlines(old: Version, new: Version, prefix: str, style: Style) -> list[str]:
    return list(headlines(compare_versions(old, new, prefix, probing=False), style))
