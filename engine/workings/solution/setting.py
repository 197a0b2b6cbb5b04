"""Reads each part's own data: the case after the part's changes, and the options of its study."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from workings.case.reading.case import Case, Changes, EarlierResults, Question
from workings.case.reading.overrides import apply_changes
from workings.case.reading.periods import in_later_periods
from workings.case.reading.validation import validate
from workings.case.schema.fields import Model
from workings.case.schema.keys import keys_of
from workings.case.schema.parts import Part
from workings.case.schema.scenario import MOST_PERIODS_LISTED
from workings.case.scope import NotYetKnown
from workings.case.source.tree import Section, locate, placed
from workings.errors import CaseError, Problem, suggest
from workings.solution.solved import Setting
from workings.studies.base import StudyOptions, studies, study_named
from workings.studies.market.exhibits.names import EXHIBITS
from workings.system.system import System

_WITH_SHORT_REPORT = (None, "market", "formula", "screening", "adequacy")


def read_setting(case: Case, question: Question, results: EarlierResults, more: Sequence[Changes] = ()) -> Setting:
    """The part's system and options. Raises CaseError, or NotYetKnown if it needs a result that is missing."""
    model = _options_model(question)
    tree, layers = _split_options(case, question, model, [*question.changes, *more])
    scope = case.scope(layers, results)
    _refuse_options_of_other_studies(tree, model)
    system = System.of(case.scenarios(layers, scope))
    _refuse_constant_elasticity(system, question)
    _refuse_missing_costs(system, question)
    _refuse_without_short_report(system, question)

    def read_changed(changes: Changes) -> System:
        own = case.scope([*layers, changes], results)
        changed = System.of(case.scenarios([*layers, changes], own))
        scope.cited |= own.cited
        scope.derived |= own.derived
        scope.field_units = own.field_units | scope.field_units
        return changed

    def read_options() -> Model:
        options = validate(model, tree, scope, keys_of(Part))
        return options.with_systems(read_changed) if isinstance(options, StudyOptions) else options

    by_period = [read_options()]
    if issubclass(model, StudyOptions):
        by_period += in_later_periods(scope, read_options)
    return Setting(system, scope, tuple(by_period) if question.part.study_name else ())


def read_at_an_end(case: Case, question: Question, results: EarlierResults) -> Setting:
    """The data of a part with `solve_for`. One end of its range may be invalid, as a capacity below the minimum is."""
    goal = question.part.solve_for
    assert goal
    with suppress(CaseError):
        return read_setting(case, question, results, [{goal.path: goal.to}])
    return read_setting(case, question, results, [{goal.path: goal.start}])


def _options_model(question: Question) -> type[Model]:
    name = question.part.study_name
    if name is None:
        return Model
    if (found := study_named(name)) is None:
        message = f"there is no study {name}; {suggest(name, studies())}"
        raise CaseError(Problem(message, locate(question.source, ["study"])))
    return found.options


def _split_options(
    case: Case, question: Question, model: type[Model], layers: Sequence[Changes]
) -> tuple[Section, list[Changes]]:
    """The source of the part's options with their changes made, and the remaining changes, which are to the case."""
    tree = placed({key: value for key, value in question.source.items() if key not in keys_of(Part)}, question.place)
    own_keys, remaining = keys_of(model), list[Changes]()
    for changes in layers:
        to_options = {
            path: value
            for path, value in changes.items()
            if path.split(".")[0] in own_keys and path not in case.parameters
        }
        tree = apply_changes(tree, to_options)
        remaining.append({path: value for path, value in changes.items() if path not in to_options})
    return tree, remaining


def _refuse_options_of_other_studies(tree: Section, model: type[Model]) -> None:
    for key in tree:
        if key in keys_of(model):
            continue
        if owners := [name for name, study in studies().items() if key in keys_of(study.options)]:
            raise CaseError(Problem(f"{key} belongs to another study; add study: {owners[0]}", locate(tree, [key])))


def _refuse_constant_elasticity(system: System, question: Question) -> None:
    """The other studies, and the exhibits of a question, need demand curves that are straight."""
    if question.part.study_name in (None, "formula", "price_taker") and not question.part.show:
        return
    for name in (name for period in system.periods for name, load in period.scenario.loads.items() if load.power_law):
        raise CaseError(
            f"load {name} has a demand of constant elasticity, which only study: price_taker can work, with no show; "
            "use that study, or give it a straight line or bids for this part"
        )


def _refuse_missing_costs(system: System, question: Question) -> None:
    if question.part.study_name in (None, "formula", "adequacy") and not question.part.show:
        return
    units = [unit for period in system.periods for unit in period.scenario.generators.values()]
    is_given = all(unit.output is not None and not unit.commitment for unit in units) and all(
        block.is_pinned for period in system.periods for block in period.blocks
    )
    if is_given and question.part.study_name == "market":
        return
    for name, unit in system.scenario.generators.items():
        if unit.has_cost:
            continue
        if unit.output is not None:
            raise CaseError(
                f"generator {name} has no cost, which suits only a power flow, with every output and load given and no "
                "commitment; give the others an output, or give it a marginal_cost"
            )
        raise CaseError(
            f"generator {name} has no cost, which only study: adequacy can do without, with no show; "
            "use that study, or give it a marginal_cost"
        )


def _refuse_without_short_report(system: System, question: Question) -> None:
    """What is worked period by period has no short report."""
    part, count = question.part, len(system.periods)
    if not system.scenario.is_long:
        return
    fix = (
        "add report: full" if count <= MOST_PERIODS_LISTED else f"use at most {MOST_PERIODS_LISTED}, with report: full"
    )
    for applies, what in (
        (part.study_name not in _WITH_SHORT_REPORT, f"study: {part.study_name}"),
        (part.solve_for, "solve_for"),
        (part.method, f"method: {part.method}"),
        (set(part.show) - {"diagram", "ptdf"}, f"show: {', '.join(part.show)}"),
    ):
        if applies:
            raise CaseError(
                f"{what} needs the working of each period, and these {count} get a short report; remove it, or {fix}"
            )


def check_parts(case: Case) -> None:
    """Finds, without solving anything, all that can be found wrong with the parts."""
    problems: list[Problem] = []
    earlier: dict[str, None] = {}
    for question in case.questions:
        problems += _reference_problems(
            question, [q for q in case.questions if q.id in earlier] if question.part.compare else []
        )
        try:
            if question.part.solve_for:
                read_at_an_end(case, question, earlier)
            else:
                read_setting(case, question, earlier, list(_sample_of_sweep(question)))
        except NotYetKnown:
            pass
        except CaseError as error:
            problems += error.at(question.place).problems
        earlier[question.id] = None
    if problems:
        raise CaseError(*problems)


def _sample_of_sweep(question: Question) -> Iterator[Changes]:
    """Its first point. A range of percentages gives its end as written, since its points have lost their sign."""
    for path, values in (question.part.sweep or {}).items():
        end = question.source["sweep"][path]["to"] if values.range else ""
        yield {path: end if end.endswith("%") else values.texts[0]}


def _reference_problems(question: Question, earlier: Sequence[Question]) -> Iterator[Problem]:
    part = question.part
    solved = [other.id for other in earlier if other.part.study_name]
    if part.compare and part.compare not in solved:
        yield Problem(
            f"compare: {part.compare} is not an earlier part with results; {suggest(part.compare, solved)}",
            locate(question.source, ["compare"]),
        )
    for name in part.show:
        if name not in EXHIBITS:
            yield Problem(
                f"show: there is no exhibit {name}; {suggest(name, EXHIBITS)}", locate(question.source, ["show"])
            )
