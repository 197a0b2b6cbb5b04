"""`workings variants`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from workings.assessment.allot import MOST_VARIANTS
from workings.assessment.records import RECORD
from workings.assessment.report import some
from workings.assessment.roster import read_roster
from workings.assessment.variants import Output, Students, draw_variants, earlier_record, write_variants
from workings.assessment.workers import Workers, cores, processes
from workings.case.reading.loading import parse_settings
from workings.cli.common import add_jobs, add_settings, progress, report
from workings.cli.options import add_detail, add_editions, add_house_style, add_output, explain_no_pdf, style_of
from workings.cli.status import Status
from workings.rendering.overwriting import style_files
from workings.rendering.pdf.browser import CannotPrint
from workings.solution.paper import read_source


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a case or a paper, with `choose` on some parameters")
    who = parser.add_mutually_exclusive_group(required=True)
    who.add_argument("--count", type=int, metavar="N", help=f"how many numbered variants, at most {MOST_VARIANTS}")
    who.add_argument("--roster", type=Path, metavar="FILE", help="a name on each line, or a CSV or XLSX class list")
    parser.add_argument("--seed", default="0", metavar="S", help="any word or number; another gives other draws")
    keep = f"an earlier {RECORD} whose students keep their variants (default: the one in DIR)"
    parser.add_argument("--keep", type=Path, metavar="FILE", help=keep)
    add_jobs(parser)
    add_output(parser)
    add_editions(parser, ["questions", "solution"])
    add_settings(parser)
    add_detail(parser)
    add_house_style(parser)


def run(arguments: Namespace) -> Status:
    students = Students(read_roster(arguments.roster)) if arguments.roster else Students.numbered(arguments.count)
    style, inputs = style_of(arguments), [arguments.roster, *style_files(arguments.templates, arguments.logo)]
    output = Output(
        arguments.output, arguments.formats, arguments.editions, style, arguments.templates, inputs, arguments.keep
    )
    settings = parse_settings(arguments.settings)
    source = read_source(arguments.path, settings)
    record = arguments.keep or earlier_record(source, output.folder, students)
    with processes(min(arguments.jobs, 2 * cores(), len(students.names))) as executor:
        workers = Workers(executor, progress)
        drawn = draw_variants(source, settings, students, arguments.seed, record, workers, output.style.decimal_comma)
        status = Status.FINE
        try:
            tables = write_variants(drawn, output, workers)
        except CannotPrint as error:
            others = [format for format in output.formats if format != "pdf"]
            tables = write_variants(drawn, replace(output, formats=others), workers)
            status = explain_no_pdf(error, arguments)
    report(drawn.summary())
    report(f"\nWritten to {output.folder}, with {tables.answers.name} and {tables.record.name}.")
    for warning in drawn.warnings():
        report(f"warning: {warning}", is_error=True)
    if drawn.moved and not students.are_numbers:
        fix = f"if the roster changes, write to the same folder or give --keep {tables.record}"
        report(f"note: {some(drawn.moved)} drew again after a clash; {fix}", is_error=True)
    return status
