"""Reads YAML or JSON into a tree in which every value is text, as typed, and knows its line."""

import re
import warnings
from itertools import chain, pairwise
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from workings.case.source.encodings import LARGEST_FILE
from workings.case.source.tree import Section, place_of, placed
from workings.errors import CaseError, Place, Problem

MOST_VALUES = 500_000
DEEPEST_NESTING = 30


def parse_yaml(text: str, file: str, numbered: bool = True, survivable: list[Problem] | None = None) -> Any:
    """The source tree of the text. Problems that leave the rest readable go into `survivable`, if it is given."""
    text = _with_plain_spaces(text)
    _check_brackets(text, file)
    try:
        with warnings.catch_warnings(action="ignore"):
            node = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        raise CaseError(_syntax_problem(error, text, file, numbered)) from None
    except ReaderError as error:
        place = Place(file, text.count("\n", 0, error.position) + 1 if numbered else None)
        raise CaseError(Problem(f"there is a control character (code {error.character}); delete it", place)) from None
    except (YAMLError, AssertionError, ValueError, OverflowError):
        raise CaseError(Problem("this is not YAML text; check its escapes and any % line", Place(file))) from None
    except RecursionError:
        raise CaseError(Problem(_TOO_DEEP, Place(file))) from None
    if node is not None:
        _size(node, 0, {}, file)
    reader = _Reader(text, file, numbered)
    tree = None if node is None else reader.read(node)
    if survivable is not None:
        survivable += reader.problems
    elif reader.problems:
        raise CaseError(*reader.problems)
    return tree


_TOO_DEEP = f"a case may be nested at most {DEEPEST_NESTING} deep; check that its brackets are closed"
_ODD_SPACE = "[\xa0\u2000-\u200a\u202f\u3000]"
_PROSE_KEYS = ("title", "teaches", "intro", "ask", "answer", "hint", "choices", "point", "say", "conclusion")
_QUOTE_PLACEHOLDER = "text that starts with {{ must be in quotes, as in '{{ x }} MW'"
_SINGLE_QUOTES = "a backslash in double quotes is read as an escape; put this text in single quotes, or write \\\\"
_PLAIN_HYPHEN = "start each item of a list with a plain hyphen"
_NO_SEPARATOR = "write decimals with a point and thousands with no separator"
_SYNTAX_FIXES = (
    (r"^ *\t|:\t", "YAML does not allow tabs here; use spaces"),
    (r"^---", "a file holds one case; delete this line, or split the file"),
    (r"[:-]\s+\{\{|[{\[].*\{\{", "text that holds {{ must be in quotes here, as in '{{ x }} MW'"),
    (r'"[^"]*\\', _SINGLE_QUOTES),
    (r"[:{\[,]\s*[“‘„]", "curly quotes do not quote text; use straight ones"),
    (r"[{\[].*\w\[", "inside { } or [ ], a formula with [ ] must be in quotes, as in {price: '0.9 * i[price]'}"),
    (r"^\s*[–—•−]", _PLAIN_HYPHEN),
    (r":\s+'.*\w'\w", "inside single quotes, write an apostrophe twice"),
    (r"^[^{\[]*:\s.*:(\s|$)", "text that holds a colon must be in quotes"),
    (
        r":\s+([*&!%@`]|[>|] *[^-+\s]|- |\[.*\] *[^\s,}\]]|(['\"]).*\2 *\w)",
        "text that starts like this must be in quotes",
    ),
    (r"^\s*[\w.-]+:\S", "put a space after the colon"),
    (r"\t", "YAML does not allow tabs here; use spaces"),
)
# Escapes that are valid YAML, but are far more likely to be the start of LaTeX or part of a Windows path.
_MISREAD_ESCAPE = re.compile(
    r"\\(?:[0_]|[abefvNLP](?=[a-zA-Z$])|r(?!\\n)|(?<!\\n\\)t(?=[a-z])|n(?=(?:u|eq?|abla|ot|otin|eg|olimits|ewline)(?![a-zA-Z])[^$]*\$))"
)


def _with_plain_spaces(text: str) -> str:
    """The text with a word processor's spaces made plain where they indent or touch YAML's punctuation."""
    if text.isascii():
        return text
    run = f"(?: |{_ODD_SPACE})+"
    text = re.sub(rf"(?m)(?:^|(?<=[-:,{{\[])){run}", lambda spaces: " " * len(spaces[0]), text)
    return re.sub(rf"(?m){_ODD_SPACE}(?= *(?:[:,}}\]#]|$))", " ", text)


def _check_brackets(text: str, file: str) -> None:
    """Refuses very deep brackets before parsing, whose time grows with the square of the depth."""
    if deep := re.search(r"(?:[\[{]\s*){100}", text):
        raise CaseError(Problem(_TOO_DEEP, Place(file, text.count("\n", 0, deep.start()) + 1)))


def _size(node: Node, depth: int, known: dict[int, tuple[int, int, int]], file: str) -> tuple[int, int, int]:
    """Its values, characters and levels with every alias written out, found without writing any out."""
    if id(node) not in known and depth <= DEEPEST_NESTING:
        if isinstance(node, ScalarNode):
            return 1, len(node.value), 0
        inner = chain.from_iterable(node.value) if isinstance(node, MappingNode) else node.value
        values, characters, levels = zip(
            (1, 0, 0), *(_size(each, depth + 1, known, file) for each in inner), strict=True
        )
        known[id(node)] = sum(values), sum(characters), max(levels) + 1
    size, place = known.get(id(node)), Place(file, node.start_mark.line + 1)
    if size is None or depth + size[2] > DEEPEST_NESTING:
        raise CaseError(Problem(_TOO_DEEP + ", and that no alias is inside its own anchor", place))
    if size[0] > MOST_VALUES or size[1] > LARGEST_FILE:
        limits = f"at most {MOST_VALUES} values and {LARGEST_FILE // 10**6} MB of text, aliases included"
        raise CaseError(Problem(f"a case may have {limits}; put long lists in tables", place))
    return size


def _syntax_problem(error: MarkedYAMLError, text: str, file: str, numbered: bool) -> Problem:
    lines = text.split("\n")
    rows = [min(mark.line, len(lines) - 1) for mark in (error.problem_mark, error.context_mark) if mark] or [0]
    unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
    row = rows[-1] if unclosed or "simple key" in (error.context or "") else rows[0]
    fix = "check that its brackets and quotes are closed" if unclosed else "check its indentation and colons"
    suspects = dict.fromkeys([row, rows[0]])
    causes = ((n, fix) for n in suspects for pattern, fix in _SYNTAX_FIXES if re.search(pattern, lines[n][:300]))
    row, fix = next(causes, (row, fix))
    return Problem(f"this is not valid YAML ({error.problem}); {fix}", Place(file, row + 1 if numbered else None))


class _Reader:
    def __init__(self, text: str, file: str, numbered: bool) -> None:
        self.text, self.file, self.numbered = text, file, numbered
        self.problems: list[Problem] = []

    def read(self, node: Node, is_prose: bool = False) -> Any:
        place = Place(self.file, node.start_mark.line + 1 if self.numbered else None)
        if not str(node.tag).startswith("tag:yaml.org,2002:") or "python" in str(node.tag):
            self.problems.append(Problem("a case has no YAML tags; put text that starts with ! in quotes", place))
        if isinstance(node, ScalarNode):
            return self._scalar(node, place, is_prose)
        if isinstance(node, MappingNode):
            return self._section(node, place)
        if isinstance(node, SequenceNode) and node.flow_style:
            self._check_commas(node, place, is_prose)
        return placed([self.read(inner, is_prose) for inner in node.value], place)

    def _scalar(self, node: ScalarNode, place: Place, is_prose: bool) -> Any:
        value, end = node.value, node.end_mark.index
        if node.style == '"':
            if _MISREAD_ESCAPE.search(self.text[node.start_mark.index : end].replace("\\\\", "")):
                self.problems.append(Problem(_SINGLE_QUOTES, place))
            # JSON writes a character beyond the first 65536 as two halves.
            value = value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        elif not node.style and re.match("[–—•−] +[^\\W\\d]", value) and self._starts_its_line(node):
            self.problems.append(Problem(_PLAIN_HYPHEN, place))
        elif not node.style and is_prose:
            if cut := re.match(r" *#\d\w*", self.text[end : end + 40]):
                message = f"{cut[0].strip()} starts a comment, which cuts this text short; put the text in quotes"
                self.problems.append(Problem(message, place))
        elif not node.style and (quoted := re.fullmatch("[“„”]([^“„”]*)[”“]|[‘’]([^‘’]*)’", value)):
            value = quoted[1] or quoted[2] or ""
        return None if str(node.tag).endswith(":null") else placed(value, place)

    def _check_commas(self, node: SequenceNode, place: Place, is_prose: bool) -> None:
        """Reports a list such as [1,200, 1,500], [0,5, 0,7] or [$1,500,$2,500], with commas inside its numbers."""
        pairs = [
            (first.value, second.value, self.text[first.end_mark.index : second.start_mark.index] == ",")
            for first, second in pairwise(node.value)
            if isinstance(first, ScalarNode) and isinstance(second, ScalarNode) and not (first.style or second.style)
        ]
        tight = [(a, b) for a, b, is_tight in pairs if is_tight and _may_be_one_number(a, b, is_prose)]
        is_mixed = any(not is_tight for _, _, is_tight in pairs)
        if suspect := next((f"{a},{b}" for a, b in tight if is_mixed or _is_plainly_one_number(a, b)), None):
            fix = f"{_NO_SEPARATOR}, and put a space after each comma of a list"
            fix = f"put it in quotes, as in '{suspect}', or put a space after the comma" if is_prose else fix
            self.problems.append(Problem(f"{suspect} could be one number or two; {fix}", place))

    def _section(self, node: MappingNode, place: Place) -> Section:
        section: Section = placed({}, place)
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = self.read(key_node)
            value = self.read(value_node, is_prose=key in _PROSE_KEYS)
            if not isinstance(key_node, ScalarNode):
                self.problems.append(Problem(_QUOTE_PLACEHOLDER, place_of(key)))
                continue
            key = placed(key_node.value, place) if key is None else key
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            elif key in section:
                self.problems.append(Problem(f"{key} is given twice; keep one, or rename the other", key.place))
            elif node.flow_style and value is None and ":" not in self._after(key_node):
                self.problems.append(Problem(_stray_key(key), key.place))
            else:
                section[key] = value
        section.update({key: value for key, value in merged.items() if key not in section})
        return section

    def _starts_its_line(self, node: Node) -> bool:
        return not self.text[node.start_mark.index - node.start_mark.column : node.start_mark.index].strip()

    def _after(self, node: Node) -> str:
        return self.text[node.end_mark.index : node.end_mark.index + 40].lstrip()[:1]


def _may_be_one_number(before: str, after: str, is_prose: bool) -> bool:
    """Whether a comma has digits on both sides. In data, those before it are not the end of a name or a decimal."""
    ending = r"\d$" if is_prose else r"(?:^|[^\w.]|\bRs\.?)\d+$"
    return after[:1].isdigit() and re.search(ending, before[-40:]) is not None


def _is_plainly_one_number(before: str, after: str) -> bool:
    """True of 1,000 and $1,500, and of 1,500 MW, where only the second half has a unit."""
    if re.match(r"0\d", after):
        return True
    has_sign = re.fullmatch(r"[-−]?[^-−+\d.]+\.? ?\d{1,3}", before) and re.match(r"\d{3}(?!\d)", after)
    has_unit = re.fullmatch(r"[-−]?\d{1,3}", before) and re.match(r"\d{3} ?[^-+*/\d.\s]", after)
    return bool(has_sign or has_unit)


def _stray_key(key: str) -> str:
    if key[:1].isdigit():
        return f'the comma before "{key}" ends the value; {_NO_SEPARATOR}'
    return f'"{key}" has no value; put a space after its colon, or put text that holds a comma in quotes'
