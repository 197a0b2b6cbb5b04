"""The errors that Workings reports. All share one base class."""

import difflib
import logging
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

MOST_PROBLEMS = 100
_MOST_CHOICES = 20
_MOST_WARNINGS = 10
_LONGEST_WORD = 200  # matching takes time that grows with the square of the length


@dataclass(frozen=True)
class Place:
    """Where something was written."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Problem:
    message: str
    place: Place | None = None

    def __str__(self) -> str:
        text = f"{self.place}: {self.message}" if self.place else self.message
        # A message quotes the file, whose control characters must not reach a terminal.
        return re.sub("[\0-\b\v-\x1f\x7f-\x9f]", lambda code: ascii(code[0])[1:-1], text)


class WorkingsError(Exception):
    """One or more problems, each with its place, cause and fix."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(dict.fromkeys(Problem(p) if isinstance(p, str) else p for p in problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        rest = ["... and more; correct these first"] if len(self.problems) > MOST_PROBLEMS else []
        return "\n".join([*map(str, self.problems[:MOST_PROBLEMS]), *rest])

    @property
    def cause(self) -> str:
        """The first problem's message, without its fix."""
        return self.problems[0].message.split(";")[0]

    def at(self, place: Place | None, prefix: str = "") -> "WorkingsError":
        """The same error, with a place and a prefix on the problems that have no place yet."""
        return type(self)(*(p if p.place else Problem(prefix + p.message, place) for p in self.problems))


class CaseError(WorkingsError):
    """The input is not a valid case."""


class NoSolution(WorkingsError):
    """The case is valid, but it is impossible or cannot be priced soundly."""

    _why: Callable[[], str]

    @classmethod
    def explained_by(cls, why: Callable[[], str]) -> "NoSolution":
        """One whose cause is found only if it is read. That can take a solve, and a search reads few of its failures."""
        error = cls()
        del error.problems
        error._why = why
        return error

    @cached_property
    def problems(self) -> tuple[Problem, ...]:  # type: ignore[override]
        try:
            return (Problem(self._why()),)
        except NoSolution as error:
            return error.problems

    def __reduce__(self) -> tuple[type, tuple[Problem, ...]]:
        return type(self), self.problems


class Disagreement(WorkingsError):
    """The derivation and the solver differ. This is a fault in Workings, and no document is written."""


def as_one_error(errors: Sequence[WorkingsError]) -> WorkingsError:
    """With the problems of them all, and of the first one's kind."""
    return type(errors[0])(*(problem for error in errors for problem in error.problems))


def warn_of(problems: Sequence[Problem]) -> None:
    """Logs what does not stop the work. With no logging set up, it goes to standard error."""
    log = logging.getLogger("workings")
    for problem in problems[:_MOST_WARNINGS]:
        log.warning("%s", Problem(f"warning: {problem.message}", problem.place))
    if len(problems) > _MOST_WARNINGS:
        log.warning("warning: ... and %d more", len(problems) - _MOST_WARNINGS)


def nearest(word: str, known: Iterable[str], likeness: float = 0.7) -> str | None:
    """The known word that is most like this one, ignoring case; None if none is like enough.

    One with other numbers in it, as Gas1 for Gas2, is another thing and no misspelling.
    """
    numbers = _numbers_in(word)
    by_lower_case = {choice.lower(): choice for choice in known if not numbers or _numbers_in(choice) in ([], numbers)}
    close = difflib.get_close_matches(word.lower()[:_LONGEST_WORD], by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[close[0]] if close else None


def _numbers_in(word: str) -> list[str]:
    return sorted(digits.lstrip("0") for digits in re.findall(r"\d+", word))


def listed(words: Sequence[str], most: int = _MOST_CHOICES) -> str:
    """Words from a file, with commas between them, cut short if they are many."""
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(word[:_LONGEST_WORD] for word in words[:most]) + rest


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest match, or else the choices."""
    choices = list(dict.fromkeys(known))
    close = nearest(word, choices)
    return f"did you mean {close}?" if close else offer(choices)


def offer(choices: Sequence[str]) -> str:
    if not choices:
        return "there are none to choose from"
    return "choose from " + ", ".join(choices[:_MOST_CHOICES]) + (", ..." if len(choices) > _MOST_CHOICES else "")
