"""The options of the commands that write documents."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection
from functools import partial
from pathlib import Path

from workings.cli.common import report
from workings.cli.status import Status
from workings.document.editions import EDITIONS
from workings.errors import WorkingsError, suggest
from workings.rendering.formats import FORMATS, USUAL_FORMATS
from workings.rendering.house_style import DETAILS, house_style
from workings.rendering.style import PAGE_SIZES, USUAL_DECIMALS, Style


def _some_of(known: Collection[str], kind: str, text: str) -> list[str]:
    names = list(known) if text == "all" else list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in names:
        if name not in known:
            raise ArgumentTypeError(f"there is no {kind} {name}; {suggest(name, known)}")
    return names


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def _decimals(text: str) -> list[tuple[str, int]]:
    pairs = [re.fullmatch(r"\s*(\w+)\s*=\s*([0-9]{1,3})\s*", pair) for pair in text.split(",")]
    if not all(pairs):
        raise ArgumentTypeError("write it as KIND=DIGITS, as in price=3,power=0")
    return [(pair[1].lower(), int(pair[2])) for pair in pairs if pair]


def add_folder(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)"
    )


def add_output(parser: ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "-f",
        "--formats",
        "--format",
        type=partial(_some_of, FORMATS, "format"),
        default=USUAL_FORMATS,
        metavar="LIST",
        help=f"any of {','.join(FORMATS)}, or all (default: html,pdf)",
    )


def add_editions(parser: ArgumentParser, default: list[str]) -> None:
    parser.add_argument(
        "--edition",
        type=partial(_some_of, EDITIONS, "edition"),
        default=default,
        dest="editions",
        metavar="LIST",
        help=f"any of {','.join(EDITIONS)}, or all (default: {','.join(default)})",
    )


def add_detail(parser: ArgumentParser) -> None:
    meaning = "brief gives only formulas, numbers, results and conclusions (default: full)"
    parser.add_argument("--detail", choices=DETAILS, default="full", help=meaning)


def add_house_style(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("house style").add_argument
    add("--templates", type=_folder, metavar="DIR", help="a folder of templates that replace the built-in ones")
    add("--logo", type=Path, metavar="FILE", help="a picture for the first page")
    kinds = f"by kind of quantity, as in price=3,power=0; the kinds are {', '.join(USUAL_DECIMALS)}"
    add("--decimals", type=_decimals, action="extend", default=[], metavar="KIND=N", help=kinds)
    add("--decimal-comma", action="store_true", help="print 2,5 for 2.5")
    add("--page-size", type=str.lower, choices=list(PAGE_SIZES), default="a4", help="(default: a4)")
    add("--answer-space", action="store_true", help="rule lines under each part of a question sheet")
    accepted = "how far out an answer may be in a mark scheme, in marking or in Moodle (default: 1)"
    add("--tolerance", type=float, default=1, metavar="PERCENT", help=accepted)


def style_of(arguments: Namespace) -> Style:
    return house_style(
        dict(arguments.decimals),
        arguments.decimal_comma,
        arguments.page_size,
        arguments.logo,
        arguments.answer_space,
        arguments.tolerance,
        getattr(arguments, "detail", "full"),
    )


def explain_no_pdf(error: WorkingsError, arguments: Namespace) -> Status:
    """Says how to get PDF. Its lack is an error only if the formats were asked for by name."""
    if arguments.formats is USUAL_FORMATS:
        report(f"note: no PDF was written. {error}", is_error=True)
        return Status.FINE
    report(error, is_error=True)
    return Status.BAD_INPUT
