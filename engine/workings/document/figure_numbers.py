"""Numbers a question's figures in the order printed, prints each only once, and gives each label one colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from workings.derivation.figures import Chart, Figure
from workings.derivation.mentions import FigureNumber, FigureRef, figures_cited, refer_to, without_figure_sentences
from workings.derivation.steps import Item, Step, StepRole, Table, Working
from workings.derivation.text import Inline, Text, Words, capitalised, say, sentences, split_sentences
from workings.document.document import Data, PartText, QuestionText


def with_figures_numbered(question: QuestionText, solutions_last: bool) -> QuestionText:
    """In a paper, the first figure of question 2 is Figure 2.1."""
    register = _Register(f"{question.number}." if question.number else "")
    data = replace(question.data, figures=tuple(filter(register.admit, question.data.figures)))
    if solutions_last:
        parts = list(map(register.admit_solution, list(map(register.admit_exhibits, question.parts))))
    else:
        parts = [register.admit_solution(register.admit_exhibits(part)) for part in question.parts]
    return replace(question, data=register.data(data), parts=tuple(map(register.part, parts)))


def with_figures_unnumbered(question: QuestionText) -> QuestionText:
    """For a page that sets two versions side by side, where one more figure must not renumber the rest."""
    register = _Unnumbered("")
    return replace(question, data=register.data(question.data), parts=tuple(map(register.part, question.parts)))


def unnumbered(text: Text) -> Text:
    """A reference becomes `the figure`, and a list of them `the figures`. One that stands alone in brackets goes."""
    if not figures_cited(text):
        return text
    said = (_in_words(sentence) for sentence in split_sentences(_Register("")._text(text)))
    return replace(text, pieces=sentences(said).pieces)


def _in_words(sentence: Text) -> Text:
    said: list[Inline] = []
    for position, piece in enumerate(sentence.pieces):
        if not isinstance(piece, FigureRef):
            said.append(piece)
        elif position > 1 and isinstance(sentence.pieces[position - 2], FigureRef) and said[-1] in (", ", " and "):
            said[-2:] = [Words("the figures")]
        else:
            said.append(Words("the figure"))
    text = Text(tuple(said))
    return capitalised(text) if isinstance(sentence.pieces[0], FigureRef) else text


def without_figures(working: Working) -> Working:
    """Also without the sentences that need one, and the steps that then have nothing left."""
    register = _Register("")

    def text(whole: Text) -> Text:
        return without_figure_sentences(register._text(whole))

    steps = []
    for step in working.steps:
        items = [item for item in step.items if not isinstance(item, Figure)]
        kept = tuple(replace(item, caption=text(item.caption)) if isinstance(item, Table) else item for item in items)
        if kept or (text(step.reason) and step.role is not StepRole.EXHIBIT):
            steps.append(replace(step, reason=text(step.reason), items=kept))
    return replace(working, steps=tuple(steps), conclusion=text(working.conclusion))


def _texts(steps: Sequence[Step]) -> Iterator[Text]:
    for step in steps:
        yield step.reason
        yield from (item.caption for item in step.items if isinstance(item, Table | Figure))


def _is_aside(pieces: Sequence[Inline], position: int) -> bool:
    """Whether the piece stands alone in brackets."""
    if not 0 < position < len(pieces) - 1:
        return False
    before, after = pieces[position - 1], pieces[position + 1]
    return isinstance(before, str) and isinstance(after, str) and before.endswith(" (") and after.startswith(")")


@dataclass
class _Register:
    """The figures are admitted first, since a sentence may refer to one that comes after it."""

    prefix: str
    names: dict[Figure, str] = field(default_factory=dict)
    looks: dict[Text, int] = field(default_factory=dict)

    def admit(self, figure: Figure) -> bool:
        """Numbers the figure, and says whether it is new."""
        if figure in self.names:
            return False
        self.names[figure] = f"Figure\xa0{self.prefix}{len(self.names) + 1}"
        labels = (label for panel in figure.panels if isinstance(panel, Chart) for label in panel.legend)
        for label in filter(None, labels):
            self.looks.setdefault(label, len(self.looks))
        return True

    def admit_exhibits(self, part: PartText) -> PartText:
        items = (item for step in part.exhibits for item in step.items)
        above = tuple(item for item in items if isinstance(item, Figure) and item in self.names)
        return replace(part, exhibits=self._admit_steps(part.exhibits, Text()), figures_above=above)

    def admit_solution(self, part: PartText) -> PartText:
        steps = self._admit_steps(part.working.steps, part.working.conclusion)
        return replace(part, working=replace(part.working, steps=steps))

    def _admit_steps(self, steps: Sequence[Step], conclusion: Text) -> tuple[Step, ...]:
        """A figure that was printed earlier gives way to a reference, unless the steps already have one."""
        texts = [*_texts(steps), conclusion]
        cited, kept = figures_cited(*texts), []
        for step in steps:
            items, reason = [], step.reason
            for item in step.items:
                if not isinstance(item, Figure) or self.admit(item):
                    items.append(item)
                elif item not in cited:
                    reason += say("See {figure}.", figure=refer_to(item))
                    cited.append(item)
            if reason or items or step.heading or not step.items:
                kept.append(replace(step, reason=reason, items=tuple(items)))
        return (*kept, *self._for_references(texts))

    def _for_references(self, texts: Sequence[Text]) -> list[Step]:
        """A step for the figures that the edition left out, but that a sentence cannot do without."""
        needed = [
            piece.figure
            for text in texts
            for position, piece in enumerate(text.pieces)
            if isinstance(piece, FigureRef) and not _is_aside(text.pieces, position)
        ]
        figures = tuple(filter(self.admit, needed))
        return [Step("figures", Text(), figures, role=StepRole.EXHIBIT)] if figures else []

    def data(self, data: Data) -> Data:
        return Data(
            tuple(map(self._table, data.tables)), self._text(data.notes), tuple(map(self._figure, data.figures))
        )

    def part(self, part: PartText) -> PartText:
        working = part.working
        return replace(
            part,
            changes=replace(part.changes, notes=self._text(part.changes.notes)),
            exhibits=tuple(map(self._step, part.exhibits)),
            figures_above=tuple(map(self._figure, part.figures_above)),
            working=replace(
                working, steps=tuple(map(self._step, working.steps)), conclusion=self._text(working.conclusion)
            ),
        )

    def _step(self, step: Step) -> Step:
        return replace(step, reason=self._text(step.reason), items=tuple(map(self._item, step.items)))

    def _item(self, item: Item) -> Item:
        if isinstance(item, Figure):
            return self._figure(item)
        return self._table(item) if isinstance(item, Table) else item

    def _table(self, table: Table) -> Table:
        return replace(table, caption=self._text(table.caption))

    def _figure(self, figure: Figure) -> Figure:
        caption = Text((FigureNumber(f"{self.names[figure]}."),)) + self._text(figure.caption)
        panels = tuple(self._chart(panel) if isinstance(panel, Chart) else panel for panel in figure.panels)
        return Figure(caption, self._text(figure.description), panels)

    def _chart(self, chart: Chart) -> Chart:
        series = tuple(replace(each, look=self.looks.get(each.label)) for each in chart.series)
        areas = tuple(replace(each, look=self.looks.get(each.label)) for each in chart.areas)
        return replace(chart, series=series, areas=areas)

    def _text(self, text: Text) -> Text:
        """Each reference becomes a number. One in brackets, to a figure that is not printed, goes with its brackets."""
        if not figures_cited(text):
            return text
        pieces = list(text.pieces)
        for position, piece in enumerate(text.pieces):
            if isinstance(piece, FigureRef) and piece.figure in self.names:
                pieces[position] = self.names[piece.figure]
            elif isinstance(piece, FigureRef) and _is_aside(text.pieces, position):
                before, after = str(pieces[position - 1]), str(pieces[position + 1])
                pieces[position - 1 : position + 2] = before.removesuffix(" ("), "", after.removeprefix(")")
        return replace(text, pieces=tuple(pieces))


class _Unnumbered(_Register):
    def _text(self, text: Text) -> Text:
        return unnumbered(text)

    def _figure(self, figure: Figure) -> Figure:
        return replace(figure, caption=unnumbered(figure.caption), description=unnumbered(figure.description))
