"""What a case holds that a study has no use for: its working sets that aside, or else the study refuses it."""

from collections.abc import Sequence

from workings.derivation.claims import Claim
from workings.derivation.sheet import Sheet
from workings.derivation.text import Words
from workings.system.system import System

_SET_ASIDE = Claim("planning.set-aside", "{reason}, so set aside {things}.", when="the case has each of these")


def _operating_rules(system: System) -> dict[str, object]:
    scenario, units = system.scenario, system.scenario.generators.values()
    return {
        "the network": len(scenario.buses) > 1,
        "the losses": scenario.loss_formula,
        "the minimum outputs": any(unit.min for unit in units),
        "the given outputs": any(unit.output is not None for unit in units),
        "the ramp limits": any(unit.ramp is not None for unit in units),
        "the starts and stops": system.committed,
        "the reservoirs": system.reservoirs,
        "the stores": scenario.storage,
        "the reserve requirement": scenario.reserve_requirement is not None,
        "the cap on emissions": scenario.emissions_cap is not None,
    }


def set_aside(sheet: Sheet, system: System, reason: str, more: Sequence[tuple[str, object]] = ()) -> None:
    """Names the rules of operation that the case has, and those of `more` that it has, once in a document."""
    things = [Words(thing) for thing, applies in (*_operating_rules(system).items(), *more) if applies]
    if things and sheet.first_time((reason, *things)):
        sheet.set_up("set-aside", _SET_ASIDE(system, reason=Words(reason), things=things))


def refusals_of_keys(study: str, *keys: tuple[object, str, str]) -> list[str]:
    """A message for each key that the study would have to ignore. Each comes as: whether it is in use, the key, and why."""
    return [f"in {study} {cause}; set {key}: null for this part" for is_used, key, cause in keys if is_used]
