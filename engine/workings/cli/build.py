"""`workings build`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from workings.case.reading.loading import parse_settings
from workings.case.reading.references import files_of
from workings.cli.common import add_paths, add_settings, case_files, explain_no_pdf, for_each_file, progress, report
from workings.cli.options import add_detail, add_editions, add_house_style, add_output, style_of
from workings.cli.status import Status
from workings.document.compose import compose
from workings.document.editions import in_edition
from workings.document.review import review
from workings.errors import WorkingsError
from workings.files import write_atomically
from workings.rendering.formats import file_name, save_document
from workings.rendering.overwriting import check_documents, style_files
from workings.rendering.pdf.browser import CannotPrint
from workings.rendering.web.index import INDEX, Listing, render_index
from workings.solution.paper import read_source, solve_source


def add_arguments(parser: ArgumentParser) -> None:
    add_paths(parser)
    add_output(parser)
    add_editions(parser, ["solution"])
    parser.add_argument("--index", action="store_true", help=f"also write {INDEX}, a gallery of all that was built")
    add_settings(parser)
    add_detail(parser)
    add_house_style(parser)


def run(arguments: Namespace) -> Status:
    style, listings = style_of(arguments), list[Listing]()
    writers: dict[str, Path | str] = {INDEX: "--index"} if arguments.index else {}
    unprinted: list[CannotPrint] = []
    files, inputs = case_files(arguments.paths), style_files(arguments.templates, arguments.logo)
    if len(files) > 1 or arguments.index:  # one case's output may be another's input
        inputs += [named for file in files for named in files_of(file)]
    check_documents([arguments.output / INDEX] if arguments.index else [], inputs)

    def build(file: Path) -> Status:
        names = {
            (edition, format): file_name(file.stem, edition, format)
            for format in arguments.formats
            for edition in arguments.editions
        }
        for name in names.values():
            if (first := writers.setdefault(name.lower(), file)) != file:
                raise WorkingsError(
                    f"its output would replace that of {first}; rename it, or build it into another folder"
                )
        source = read_source(file, parse_settings(arguments.settings))
        check_documents([arguments.output / name for name in names.values()], [*inputs, *source.files])
        solved = solve_source(source, progress)
        document = compose(solved, style.decimal_comma)
        for warning in review(solved, document):
            report(warning, is_error=True)
        listings.append(Listing.of(document, file, source.teaches))
        for (edition, format), name in names.items():
            if format == "pdf" and unprinted:
                continue
            in_this_edition = in_edition(document, edition, style.is_brief)
            try:
                save_document(in_this_edition, format, style, arguments.templates, arguments.output / name)
            except CannotPrint as error:  # LaTeX needs a PDF too, of any SVG image
                unprinted.append(error)
                continue
            listings[-1].files.setdefault(edition, {})[format] = name
            report(arguments.output / name)
        return Status.FINE

    status = for_each_file(files, "building", build)
    if arguments.index and (built := [listing for listing in listings if listing.files]):
        write_atomically(arguments.output / INDEX, render_index(built, style, arguments.templates).encode())
        report(arguments.output / INDEX)
    return max(status, explain_no_pdf(unprinted[0], arguments)) if unprinted else status
