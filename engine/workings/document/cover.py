"""The cover of a paper: its rubric, and what each question is worth."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from workings.case.reading.paper import Paper
from workings.derivation.steps import table
from workings.derivation.text import Text, named, say
from workings.document.document import Cover, QuestionText
from workings.document.marks import marks_text
from workings.document.prose import Prose
from workings.maths.expr import Number

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def _count(number: int) -> str:
    return _COUNTS[number] if number < len(_COUNTS) else str(number)


def compose_cover(paper: Paper, intro: Prose, questions: Sequence[QuestionText]) -> Cover:
    rows = [
        [q.number + (" (compulsory)" if q.is_compulsory else ""), q.title, None if q.marks is None else Number(q.marks)]
        for q in questions
    ]
    contents = table(["Question", "Topic", "Marks"], rows, is_given=True)
    return Cover(intro, tuple(_rubric(paper, questions)), contents)


def _rubric(paper: Paper, questions: Sequence[QuestionText]) -> Iterator[Text]:
    if time := paper.time_allowed.strip().rstrip("."):
        yield say("Time allowed: {time}.", time=time)
    compulsory = [question for question in questions if question.is_compulsory]
    optional = [question for question in questions if not question.is_compulsory]
    chosen = paper.answer_any or len(optional)
    if chosen == len(optional):
        whole = {1: "the question", 2: "both questions"}.get(len(questions), f"all {_count(len(questions))} questions")
        yield say("Answer {questions}.", questions=whole)
    elif compulsory:
        required = named("question", (question.number for question in compulsory))
        yield say(
            "Answer {required}, and {chosen} of the other {others}.",
            required=required,
            chosen=_count(chosen),
            others=_count(len(optional)),
        )
    else:
        yield say("Answer any {chosen} of the {count} questions.", chosen=_count(chosen), count=_count(len(optional)))
    if any(question.marks for question in questions):
        if chosen < len(optional) and optional[0].marks and len({question.marks for question in optional}) == 1:
            each = "Each optional question carries {marks}." if compulsory else "Each question carries {marks}."
            yield say(each, marks=marks_text(optional[0].marks))
        yield _marks_carried(compulsory, optional, chosen)
        yield say("The marks for each part are shown in square brackets.")


def _marks_carried(compulsory: Sequence[QuestionText], optional: Sequence[QuestionText], chosen: int) -> Text:
    fixed = Fraction(sum(question.marks or 0 for question in compulsory))
    ranked = sorted(question.marks or Fraction(0) for question in optional)
    least, most = fixed + sum(ranked[:chosen]), fixed + sum(ranked[len(ranked) - chosen :])
    if least == most:
        return say("The paper carries {marks}.", marks=marks_text(most))
    return say(
        "The paper carries between {least} and {most}, depending on the choice.", least=least, most=marks_text(most)
    )
