"""Sets text, maths and figures as HTML, for the templates of pages and of Moodle."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from markupsafe import Markup, escape

from workings.derivation.figures import Figure
from workings.derivation.steps import Item, Step
from workings.derivation.text import Text, Words, plain
from workings.document.blocks import Footnote, Hint, MarkingTable, Results, Summary
from workings.document.document import Document, PartText, QuestionText
from workings.document.marks import marks_text
from workings.document.prose import Prose, markdown
from workings.errors import CaseError
from workings.maths.expr import Value
from workings.maths.rounding import round_half_away
from workings.rendering.attachments import data_address
from workings.rendering.layout.answers import ResultRow, answer_blocks, footnote, range_table, result_rows
from workings.rendering.layout.bands import Band
from workings.rendering.layout.beside import Spread, spreads_of, with_text_first
from workings.rendering.layout.items import Display, laid_out
from workings.rendering.layout.precision import at_working_precision
from workings.rendering.layout.rows import phone_pieces
from workings.rendering.layout.scheme import marking_table, summary_table
from workings.rendering.layout.stages import stages_of
from workings.rendering.layout.steps import Abreast, SetStep, set_items, set_step
from workings.rendering.layout.words import Bold, Italic, Piece, SetTable, pieces, plain_text, with_verdict_in_bold
from workings.rendering.maths import prose_maths
from workings.rendering.maths.mathml import boxes, mathml
from workings.rendering.maths.mathml_core import for_browsers
from workings.rendering.maths.notation import Node
from workings.rendering.pdf.gaps import BLOCK, FIGURE
from workings.rendering.style import Style


def _keep_units_whole(text: str) -> Markup:
    """The text escaped, and marked so that no line breaks at the slash of $/MWh."""
    if "/" not in text or re.search("[&<>'\"]", text):
        return escape(text)
    return Markup(re.sub(r"[^ ]{0,24}/[^ ]{1,12}", r'<span class="whole">\g<0></span>', text))


def _words(text: str) -> Markup:
    html = _keep_units_whole(text)
    return Markup("<i>{}</i>").format(html) if isinstance(text, Italic) else html


@dataclass
class Setter:
    """What the templates know as `set`. Users' templates call it too, so a method stays even if ours do not use it."""

    style: Style
    for_print: bool = False
    document: Document | None = None  # so that a step can be set at the precision of its part
    moves: dict[str, int] = field(default_factory=dict)  # how many blocks go ahead of a figure, by its id
    figure_count: int = field(default=0, init=False)
    _block_count: int = field(default=0, init=False)
    _float_ids: dict[Figure, str] = field(default_factory=dict, init=False)
    _figure_prefix: str = field(default="f", init=False)
    _working_styles: dict[int, tuple[PartText, Style]] = field(default_factory=dict, init=False)  # by the part's id()

    def question(self, question: QuestionText, caller: Callable[[], str]) -> str:
        """A question's section, which is the same whatever comes before it: its figures' ids are its own."""
        if not question.number:
            return caller()
        around = self._figure_prefix, self.figure_count
        self._figure_prefix, self.figure_count = f"q{question.number}f", 0
        section = caller()
        self._figure_prefix, self.figure_count = around
        return section

    def maths(self, node: Node, display: bool = False) -> Markup:
        if not node.text and not node.children:
            return Markup()
        return Markup(boxes(node, display) if self.for_print else mathml(phone_pieces(node), display))

    def pieces(self, parts: Iterable[Piece]) -> Markup:
        runs = []
        for is_bold, run in groupby(parts, lambda part: isinstance(part, Bold)):
            html = Markup().join(map(self._piece, run))
            runs.append(Markup("<b>{}</b>").format(html) if is_bold else html)
        return Markup().join(runs)

    def _piece(self, piece: Piece) -> Markup:
        if isinstance(piece, Prose):
            return self.prose(piece, inline=True)
        return _words(piece) if isinstance(piece, str) else self.maths(piece)

    def text(self, text: Text, in_full: bool = False) -> Markup:
        return self.pieces(pieces(self.style, text, in_full))

    def conclusion(self, text: Text) -> Markup:
        return self.pieces(with_verdict_in_bold(pieces(self.style, text)))

    def plain(self, text: Text) -> str:
        return plain_text(self.style, text)

    def number(self, value: Fraction) -> str:
        return self.style.in_full(value)

    def rounded(self, value: Value) -> str:
        """A share of a mark or the like, to at most two decimals."""
        return self.number(round_half_away(value, 2))

    def marks(self, count: Fraction) -> str:
        return self.plain(marks_text(count))

    def results(self, results: Results) -> list[ResultRow]:
        return result_rows(self.style, results)

    def answers(self, part: PartText) -> list[ResultRow]:
        return answer_blocks(self.style, part.working.answers)

    def ranges(self, part: PartText) -> SetTable | None:
        return range_table(self.style, part.asked)

    def marking_table(self, block: MarkingTable) -> SetTable:
        return marking_table(self.style, block.points)

    def summary_table(self, summary: Summary) -> SetTable:
        return summary_table(self.style, summary)

    def footnote(self, document: Document) -> str:
        notes = (block for block in document.closing if isinstance(block, Footnote))
        return " ".join(footnote(self.style, note, document) for note in notes)

    @cached_property
    def _parts(self) -> dict[int, PartText]:
        """The part that each step is in, by the step's identity."""
        questions = self.document.questions if self.document else ()
        return {id(step): part for each in questions for part in each.parts for step in part.working.steps}

    def _working_style(self, part: PartText) -> Style:
        if id(part) not in self._working_styles:
            self._working_styles[id(part)] = part, at_working_precision(self.style, part.working.steps)
        return self._working_styles[id(part)][1]

    def step(self, step: Step) -> SetStep:
        part = self._parts.get(id(step))
        return set_step(self._working_style(part) if part else at_working_precision(self.style, [step]), step)

    def items(self, items: Sequence[Item]) -> list[Band | Abreast]:
        return set_items(self.style, items)

    def spreads(self, part: PartText) -> list[Spread]:
        spreads = spreads_of(self._working_style(part), part.solution, self.figure_size)
        figures = [spread.figure for spread in spreads if spread.figure and spread.is_lone_figure]
        return with_text_first(spreads, {figure: self.moves.get(self._float_id(figure), 0) for figure in figures})

    def _float_id(self, figure: Figure) -> str:
        return self._float_ids.setdefault(figure, f"{FIGURE}{len(self._float_ids)}")

    def anchor(self, figure: Figure | None = None) -> Markup:
        """An id for a block of a PDF, or for a figure that may move, by which to find the gaps on its pages."""
        if not self.for_print:
            return Markup()
        self._block_count += 1
        return Markup(' id="{}"').format(self._float_id(figure) if figure else f"{BLOCK}{self._block_count}")

    def figure_size(self, figure: Figure) -> tuple[float, float] | None:
        """In points."""
        from workings.rendering.figures.drawing import draw

        size = re.search(rb'<svg[^>]* width="([\d.]+)pt" height="([\d.]+)pt"', draw(figure, self.style, "svg"))
        return (float(size[1]), float(size[2])) if size else None

    def hint(self, hint: Hint) -> Markup:
        if isinstance(hint.words, Prose):
            return self.prose(hint.words)
        return Markup("<p>{}</p>").format(self.text(hint.words))

    def stages(self, steps: Sequence[Step]) -> list[Sequence[Step]]:
        return stages_of(steps)

    def stage_name(self, steps: Sequence[Step]) -> str:
        return self.plain(plain(Words(next((step.aim for step in steps if step.aim), ""))))

    def blocks(self, items: Sequence[Item]) -> Iterator[tuple[str, Any]]:
        """Each item laid out, after the name of the macro that sets it."""
        for item in laid_out(self.style, items):
            if isinstance(item, Display):
                yield "display", item.rows
            else:
                yield "table" if isinstance(item, SetTable) else "figure", item

    def figure(self, figure: Figure) -> Markup:
        from workings.rendering.figures.drawing import draw

        self.figure_count += 1
        svg = draw(figure, self.style, "svg").decode()
        svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        # Ids must differ between the figures of one page.
        prefixed = rf"\1{self._figure_prefix}{self.figure_count}-"
        svg = re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', prefixed, tag[0]), svg)
        return Markup(svg.replace("<svg", f'<svg role="img" aria-label="{escape(self.plain(figure.description))}"', 1))

    def prose(self, prose: Prose, inline: bool = False) -> Markup:
        parser = markdown()
        tokens = parser.parse(prose.markdown)
        for token in (child for block in tokens for child in block.children or ()):
            if token.type == "text" and self.for_print and "/" in token.content:
                token.type, token.content = "html_inline", _keep_units_whole(token.content)
            elif token.type == "image":
                token.attrs["src"] = self.image(*prose.images[str(token.attrs["src"])])
            elif token.type.endswith("maths"):
                source = token.content
                try:
                    token.content = self.latex(source, token.type == "display_maths")
                    prose_maths.warn_of_unset(source, prose.place)
                except CaseError as error:
                    raise error.at(prose.place) from None
                token.type = "html_inline"
        for token in tokens:
            if token.type in ("table_open", "code_block", "fence") and not self.for_print:
                token.attrs["tabindex"] = 0  # it may scroll sideways, which a keyboard must be able to do
        if inline and [token.type for token in tokens] == ["paragraph_open", "inline", "paragraph_close"]:
            tokens = [tokens[1]]
        return Markup(parser.renderer.render(tokens, parser.options, {}).strip())

    def image(self, media_type: str, content: bytes) -> str:
        return data_address(media_type, content)

    def latex(self, source: str, display: bool) -> str:
        root = prose_maths.parse_latex(source, display)
        if not self.for_print:
            return prose_maths.as_mathml(for_browsers(root))
        if node := prose_maths.as_notation(root):
            set_out = boxes(node, display)
        else:
            svg, drop = prose_maths.as_svg(root)
            address = data_address("image/svg+xml", svg.encode())
            set_out = f'<img class="formula" role="math" alt="{escape(source)}" style="vertical-align: {drop:.1f}px" src="{address}">'
        return f'<span class="displayed">{set_out}</span>' if display else set_out
