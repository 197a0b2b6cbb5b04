"""`workings build`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workings.assessment.workers import result_of, start
from workings.case.reading.loading import parse_settings
from workings.case.reading.references import files_of
from workings.cli.common import add_jobs, add_paths, add_settings, case_files, progress, report
from workings.cli.each_file import Done, for_each_file, helpers, in_helper
from workings.cli.options import add_detail, add_editions, add_house_style, add_output, explain_no_pdf, style_of
from workings.cli.status import Status
from workings.document.compose import compose
from workings.document.document import Document
from workings.document.editions import in_edition
from workings.document.packing import packed, unpacked
from workings.document.review import review
from workings.errors import WorkingsError
from workings.files import write_atomically
from workings.rendering.formats import file_name, prepare_for_pdf, save_document
from workings.rendering.overwriting import check_documents, style_files
from workings.rendering.pdf.browser import CannotPrint
from workings.rendering.style import Style
from workings.rendering.web.index import INDEX, Listing, render_index
from workings.solution.paper import read_source, solve_source


def add_arguments(parser: ArgumentParser) -> None:
    add_paths(parser)
    add_output(parser)
    add_editions(parser, ["solution"])
    parser.add_argument("--index", action="store_true", help=f"also write {INDEX}, a gallery of all that was built")
    add_jobs(parser)
    add_settings(parser)
    add_detail(parser)
    add_house_style(parser)


class _Built(NamedTuple):
    listing: Listing
    unprinted: Sequence[CannotPrint]


@dataclass(frozen=True)
class _Builder:
    """What every file of one command is built with."""

    folder: Path
    formats: Sequence[str]
    editions: Sequence[str]
    settings: Sequence[str]
    style: Style
    templates: Path | None
    inputs: Sequence[Path | None]  # besides a file's own, which nothing may replace either
    writers: dict[str, Path | str] = field(default_factory=dict)  # the first to claim each name, in lower case
    unprinted: list[CannotPrint] = field(default_factory=list)

    def names(self, file: Path) -> dict[tuple[str, str], str]:
        pairs = ((edition, format) for format in self.formats for edition in self.editions)
        return {pair: file_name(file.stem, *pair) for pair in pairs}

    def build(self, file: Path, printer: Executor | None = None) -> _Built:
        """`printer` is a process that has been made ready to write PDF."""
        names = self.names(file)
        for name in names.values():
            if (first := self.writers[name.lower()]) != file:
                raise WorkingsError(
                    f"its output would replace that of {first}; rename it, or build it into another folder"
                )
        source = read_source(file, parse_settings(self.settings))
        check_documents([self.folder / name for name in names.values()], [*self.inputs, *source.files])
        solved = solve_source(source, progress)
        document = compose(solved, self.style.decimal_comma)
        for warning in review(solved, document):
            report(warning, is_error=True)
        listing = Listing.of(document, file, source.teaches)
        for (edition, format), save in dict(self._savers(document, names, printer)).items():
            if format == "pdf" and self.unprinted:
                continue
            try:
                save()
            except CannotPrint as error:  # LaTeX needs a PDF too, of any SVG image
                self.unprinted.append(error)
                continue
            listing.files.setdefault(edition, {})[format] = names[edition, format]
            report(self.folder / names[edition, format])
        return _Built(listing, self.unprinted)

    def _savers(
        self, document: Document, names: dict[tuple[str, str], str], printer: Executor | None
    ) -> Iterator[tuple[tuple[str, str], Callable[[], object]]]:
        """For each edition and format, a call that returns once it is written. The printer starts on its own at once."""
        for (edition, format), name in names.items():
            shown = in_edition(document, edition, self.style.is_brief)
            save = partial(save_document, shown, format, self.style, self.templates, self.folder / name)
            if printer and format == "pdf":
                printing = start(printer, in_helper, partial(_unpack_and_call, packed(save)))
                yield (edition, format), partial(_wait_for, printing)
            else:
                yield (edition, format), save


def _unpack_and_call(call: bytes) -> None:
    unpacked(call)()


def _wait_for(job: Future[Done[None]]) -> None:
    result_of(job).replayed()


def _build_all(builder: _Builder, files: Sequence[Path], jobs: int) -> list[_Built | None]:
    # WeasyPrint takes as long to load as a small case does to solve, so another core loads it meanwhile.
    is_worth_a_printer = len(files) == 1 and jobs > 1 and "pdf" in builder.formats and "weasyprint" not in sys.modules
    with helpers(1 if is_worth_a_printer else 0) as printer:
        if printer:
            start(printer, prepare_for_pdf, builder.templates)
        return for_each_file(files, "building", partial(builder.build, printer=printer), jobs)


def run(arguments: Namespace) -> Status:
    style, folder, templates = style_of(arguments), arguments.output, arguments.templates
    files, inputs = case_files(arguments.paths), style_files(templates, arguments.logo)
    if len(files) > 1 or arguments.index:  # one case's output may be another's input
        inputs += [named for file in files for named in files_of(file)]
    check_documents([folder / INDEX] if arguments.index else [], inputs)
    builder = _Builder(folder, arguments.formats, arguments.editions, arguments.settings, style, templates, inputs)
    if arguments.index:
        builder.writers[INDEX] = "--index"
    for file in files:
        for name in builder.names(file).values():
            builder.writers.setdefault(name.lower(), file)
    results = _build_all(builder, files, arguments.jobs)
    built = [each for each in results if each]
    if arguments.index and (listings := [each.listing for each in built if each.listing.files]):
        write_atomically(folder / INDEX, render_index(listings, style, templates).encode())
        report(folder / INDEX)
    status = Status.FINE if len(built) == len(results) else Status.BAD_INPUT
    unprinted = [error for each in built for error in each.unprinted]
    return max(status, explain_no_pdf(unprinted[0], arguments)) if unprinted else status
