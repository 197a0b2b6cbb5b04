"""A PyPSA network, as the market that dispatches its plant at least cost."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workings.case.importers.graphs import line_name
from workings.case.importers.loops import meshes
from workings.case.importers.printing import curve_text, number_text
from workings.case.importers.pypsa_folder import Component, Folder
from workings.case.source.tree import Section, placed
from workings.errors import CaseError, Place, Problem, listed

_BASE_MVA = 100  # PyPSA's per-unit reactances are on a base of 1 MVA
_MOST_NAMED = 5
_ELECTRIC = ("AC", "DC")
# Results, descriptions, and data for a power flow or for building plant. None bears on the dispatch.
_BESIDE_THE_POINT = re.compile(
    r"[pqe]\d*|mu(_.*)?|status|start_up|shut_down|p_dispatch|p_store|state_of_charge|spill|maintenance(_start)?|.*_opt"
    r"|control|type|carrier|sub_network|q_set|weight|build_year|lifetime|length|terrain_factor|num_parallel|model"
    r"|[xrgb](_pu(_eff)?)?|v_nom|tap_side|tap_position|[pse]_nom(_m..|_set)?|(capital|overnight|fom)_cost|discount_rate"
    r"|.*_per_period|cyclic_delay|down_time_before|p_init"
)
_FOR_COMMITMENT = (
    "start_up_cost",
    "shut_down_cost",
    "stand_by_cost",
    "min_up_time",
    "min_down_time",
    "up_time_before",
    "ramp_limit_start_up",
    "ramp_limit_shut_down",
)
_DESCRIPTIONS = ("network.csv", "sub_networks.csv", "shapes.csv", "line_types.csv", "transformer_types.csv")


def read_pypsa(path: Path) -> tuple[Section, list[Problem]]:
    """The case, and notes on what was left out or recast."""
    reader = _Reader(Folder(path))
    try:
        tree = {"title": path.resolve().name, **reader.read()}
    except ValueError as error:
        raise CaseError(Problem(str(error), Place(str(path)))) from None
    notes = [
        Problem(f"{words}: {listed(list(dict.fromkeys(names)), _MOST_NAMED)}.", Place(str(path / f"{table}.csv")))
        for (table, words), names in reader.notes.items()
    ]
    if files := [name for name in reader.folder.unopened() if name not in _DESCRIPTIONS]:
        notes.append(Problem(f"These files are left out: {listed(files)}.", Place(str(path))))
    if notes:
        tree["intro"] = " ".join(note.message for note in notes)
    return placed(tree, Place(str(path))), notes


def _by_period(values: Sequence[Any]) -> Any:
    texts = [value if isinstance(value, str) else number_text(value) for value in values]
    return texts[0] if len(set(texts)) == 1 else texts


def _limit(key: str, size: float, shares: Sequence[float]) -> dict[str, Any]:
    return {} if math.isinf(size) else {key: _by_period([size * share for share in shares])}


@dataclass
class _Reader:
    folder: Folder
    hours: list[float] = field(default_factory=list)
    buses: dict[str, Component] = field(default_factory=dict)
    bus_names: dict[str, str] = field(default_factory=dict)
    carbon: dict[str, float] = field(default_factory=dict)  # tonnes per MWh of fuel, by carrier
    tree: dict[str, Any] = field(default_factory=lambda: defaultdict(dict))
    parties: set[str] = field(default_factory=set)
    notes: dict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))

    def note(self, about: Component, words: str) -> None:
        self.notes[about.table, words].append(about.name)

    def read(self) -> dict[str, Any]:
        self._snapshots()
        self.carbon = {each.name: each.number("co2_emissions") for each in self.folder.components("carriers")}
        self.buses = {bus.name: bus for bus in self.folder.components("buses")}
        for name in self.buses:
            self.bus_names[name] = line_name("", "", self.bus_names.values(), re.sub(r"[@\[\],]", "_", name))
        self.tree["buses"] = list(self.bus_names.values())
        for table, read in {
            "generators": self._generator,
            "loads": self._load,
            "storage_units": self._storage_unit,
            "stores": self._store,
            "lines": self._branch,
            "transformers": self._branch,
        }.items():
            for each in self._active(table):
                try:
                    read(each)
                except ValueError as error:
                    raise CaseError(Problem(f"{each.name}: {error}", each.place)) from None
        self._links(self._active("links"))
        for constraint in self.folder.components("global_constraints"):
            self._constraint(constraint)
        return dict(self.tree)

    def _active(self, table: str) -> list[Component]:
        active = []
        for each in self.folder.components(table):
            usual_sign = -1 if table == "loads" else 1
            if not each.number("active", 1):
                self.note(each, f"Left out of the {table.replace('_', ' ')}, as not active")
            elif each.number("sign", usual_sign) != usual_sign:
                self.note(each, f"Left out of the {table.replace('_', ' ')}, for a sign other than {usual_sign}")
            else:
                active.append(each)
        return active

    def add(self, section: str, source: Component, fields: dict[str, Any]) -> None:
        taken, name = self.tree["lines"] if section == "lines" else self.parties, re.sub(r"[.@\[\],]", "_", source.name)
        # PyPSA lets a load, say, share a generator's name.
        name = line_name("", "", taken, f"{name} {source.table[:-1].replace('_', ' ')}" if name in taken else name)
        if section != "lines":
            self.parties.add(name)
        self.tree[section][placed(name, source.place)] = placed(fields, source.place)
        for attribute in source.unread():
            if not _BESIDE_THE_POINT.fullmatch(attribute):
                self.note(source, f"The {attribute} of these {source.table.replace('_', ' ')} is left out")

    def bus(self, each: Component, attribute: str = "bus") -> str:
        if (name := each.text(attribute)) not in self.buses:
            raise CaseError(Problem(f"{each.name}: there is no bus {name}; add it to buses.csv", each.place))
        return self.bus_names[name]

    def size(self, each: Component, attribute: str) -> float:
        if not each.number(f"{attribute}_extendable"):
            return each.number(attribute)
        given = f"{attribute}_opt" if each.text(f"{attribute}_opt") else attribute
        self.note(each, f"Nothing is built, so these extendable {each.table.replace('_', ' ')} keep their {given}")
        return each.number(given)

    def _snapshots(self) -> None:
        for each in self.folder.snapshots:
            self.hours.append(each.number("objective", usual := each.number("weightings", 1)))
            if self.hours[-1] <= 0:
                raise CaseError(Problem("a snapshot's weighting must be above zero; remove this one", each.place))
            if {each.number("stores", usual), each.number("generators", usual)} != {self.hours[-1]}:
                self.note(each, "The objective's weighting is taken for stores and emissions too, in these snapshots")
        self.hours = self.hours or [1]
        if set(self.hours) != {1}:
            self.tree["periods"] = {str(n): number_text(hours) for n, hours in enumerate(self.hours, 1)}
        elif len(self.hours) > 1:
            self.tree["periods"] = str(len(self.hours))

    def _generator(self, unit: Component) -> None:
        size, least, is_committable = self.size(unit, "p_nom"), unit.series("p_min_pu"), unit.number("committable")
        fields = {"bus": self.bus(unit)} | _cost(unit, bool(is_committable))
        fields |= _limit("min", size, least) if any(least) else {}
        fields |= _limit("capacity", size, unit.series("p_max_pu", 1))
        efficiencies = unit.series("efficiency", 1)
        if (carbon := self.carbon.get(unit.text("carrier") or unit.text("source"))) and all(efficiencies):
            fields["emissions"] = _by_period([carbon / efficiency for efficiency in efficiencies])
        if not math.isinf(size):
            fields |= self._ramps(unit, size, bool(is_committable))
        if is_committable:
            fields["commitment"] = self._commitment(unit)
        unit.read.update(_FOR_COMMITMENT)
        self.add("generators", unit, fields)

    def _ramps(self, unit: Component, size: float, is_committable: bool) -> dict[str, Any]:
        """PyPSA's limits are shares of the size for each snapshot, and a missing one is the whole size."""
        ramp: dict[str, Any] = {}
        for key, switch, way in (("up", "start", "start_up"), ("down", "stop", "shut_down")):
            shares, at_switch = unit.series(f"ramp_limit_{key}", math.inf), unit.number(f"ramp_limit_{way}", 1)
            if is_limited := min(shares) < math.inf:
                rates = [(1 if math.isinf(x) else x) / hours for x, hours in zip(shares, self.hours, strict=True)]
                ramp |= _limit(key, size, rates)
            if is_committable and (is_limited or at_switch < 1):
                least = max(unit.series("p_min_pu"))
                if at_switch < least:
                    self.note(unit, "These units start to, and stop from, their min, although PyPSA's limit is lower")
                ramp |= _limit(switch, size, [max(at_switch, least)])
        if not ramp:
            return {}
        fields = {"ramp": ramp["up"] if ramp.keys() == {"up", "down"} and ramp["up"] == ramp["down"] else ramp}
        before = unit.number("p_init", math.inf) if unit.number("up_time_before", 1) else 0
        if is_committable and unit.number("up_time_before", 1) and not before and any(unit.series("p_min_pu")):
            self.note(unit, "These units are on at a p_init of 0, which is below their min and is left out")
        elif not math.isinf(before):
            fields["initial_output"] = number_text(before)
        return fields

    def _commitment(self, unit: Component) -> dict[str, Any]:
        up, down, before = unit.number("min_up_time"), unit.number("min_down_time"), unit.number("up_time_before", 1)
        spent = before or unit.number("down_time_before")
        if (up or down) and len(set(self.hours)) > 1:
            self.note(unit, "Least times up and down are counted in the first snapshot's hours")
        costs = {"start_cost": unit.series("start_up_cost"), "stop_cost": unit.series("shut_down_cost")}
        times = {"min_up": [up * self.hours[0]], "min_down": [down * self.hours[0]]}
        if spent < (up if before else down):
            times["initial_hours"] = [spent * self.hours[0]]
        given = {key: _by_period(values) for key, values in (costs | times).items() if any(values)}
        return given | {"initially": "on" if before else "off"}

    def _load(self, load: Component) -> None:
        self.add("loads", load, {"bus": self.bus(load), "demand": _by_period(load.series("p_set"))})

    def _storage_unit(self, unit: Component) -> None:
        size, most, least = self.size(unit, "p_nom"), unit.series("p_max_pu", 1), unit.series("p_min_pu", -1)
        energy, start = size * unit.number("max_hours", 1), unit.number("state_of_charge_initial")
        stored, given = unit.number("efficiency_store", 1), unit.number("efficiency_dispatch", 1)
        if not any(least) or not stored:  # it cannot charge, so it is a dam
            if unit.number("cyclic_state_of_charge"):
                self.note(unit, "These cyclic dams start at their initial level, and may end at any")
            inflow = _by_period([flow * given for flow in unit.series("inflow")])
            water = {"energy": number_text(energy * given), "start": number_text(start * given), "inflow": inflow}
            dam = {"bus": self.bus(unit)} | _cost(unit, False) | _limit("capacity", size, most)
            return self.add("generators", unit, dam | {"reservoir": water})
        if most == (taken := [-share for share in least]):
            powers = _limit("power", size, most)
        else:
            powers = _limit("charge_power", size, taken) | _limit("discharge_power", size, most)
        fields = {"bus": self.bus(unit)} | powers | {"energy": number_text(energy)}
        fields |= self._levels(unit, start, "cyclic_state_of_charge")
        shares = {"charge_efficiency": stored, "discharge_efficiency": given}
        self.add("storage", unit, fields | {key: number_text(share) for key, share in shares.items() if share != 1})

    def _store(self, store: Component) -> None:
        size = self.size(store, "e_nom")
        # It has no limit on power, so it is given enough to fill in the shortest period, and more.
        fields = {"bus": self.bus(store), "power": number_text(2 * size / min(self.hours)), "energy": number_text(size)}
        start, least = store.number("e_initial"), store.series("e_min_pu")
        if min(least) < 0 or start < size * least[0]:
            self.note(store, "The e_min_pu of these stores is left out, as it is negative or above their e_initial")
        elif any(least):
            fields |= _limit("min_energy", size, least)
        self.add("storage", store, fields | self._levels(store, start, "e_cyclic"))

    def _levels(self, store: Component, start: float, cyclic: str) -> dict[str, str]:
        if not store.number(cyclic):
            return {"start": number_text(start)} if start else {}
        self.note(store, "These cyclic stores start and end at their initial level, where PyPSA would choose the level")
        return {"start": number_text(start), "end": number_text(start)}

    def _branch(self, branch: Component) -> None:
        fields: dict[str, Any] = {"from": self.bus(branch, "bus0"), "to": self.bus(branch, "bus1")}
        bus = self.buses[branch.text("bus0")]
        # Between DC buses it is resistance that shares out the flow.
        impedance = branch.number("x" if bus.text("carrier", "AC") == "AC" else "r")
        base = bus.number("v_nom", 1) ** 2 if branch.table == "lines" else branch.number("s_nom")
        if not (impedance and base) and branch.text("type"):
            fix = "call n.calculate_dependent_values(), and export the network again"
            raise CaseError(Problem(f"{branch.name}: its reactance is known only by its type; {fix}", branch.place))
        if impedance and base:
            fields["reactance"] = number_text(_BASE_MVA * impedance * branch.number("tap_ratio", 1) / base)
        if shift := branch.number("phase_shift"):
            fields["phase_shift"] = number_text(_BASE_MVA * math.radians(shift))
        self.add("lines", branch, fields | _limit("capacity", self.size(branch, "s_nom"), branch.series("s_max_pu", 1)))

    def _links(self, links: Sequence[Component]) -> None:
        """A link's flow is chosen freely. So is a line's, if it is in no loop or no loop obeys Kirchhoff's laws."""
        wires = {name: (line["from"], line["to"]) for name, line in self.tree["lines"].items()}
        carriers = [{self.buses[end].text("carrier", "AC") for end in self._ends(link)} for link in links]
        electric = [link for link, own in zip(links, carriers, strict=True) if len(own) == 1 or own <= {*_ELECTRIC}]
        looped = {at for mesh in meshes(wires | dict(enumerate(map(self._case_ends, electric)))) for at in mesh}
        is_meshed = bool(meshes(wires))
        for link in links:
            if link not in electric:
                self.note(link, "These links turn one carrier into another, and are left out")
        for at, link in enumerate(electric):
            if at in looped and is_meshed:
                self.note(link, "These links steer the flow round a loop of a meshed network, and are left out")
                continue
            if at in looped:
                self.tree["flow_model"] = "transport"
            most, least = link.series("p_max_pu", 1), link.series("p_min_pu")
            if most != [-share for share in least]:
                self.note(link, "These links become lines that carry as much one way as the other")
            shares = [max(forward, -back) for forward, back in zip(most, least, strict=True)]
            ends = dict(zip(("from", "to"), self._case_ends(link), strict=True))
            self.add("lines", link, ends | _limit("capacity", self.size(link, "p_nom"), shares))

    def _ends(self, link: Component) -> tuple[str, str]:
        self._case_ends(link)  # refuses a bus that does not exist
        return link.text("bus0"), link.text("bus1")

    def _case_ends(self, link: Component) -> tuple[str, str]:
        return self.bus(link, "bus0"), self.bus(link, "bus1")

    def _constraint(self, limit: Component) -> None:
        kind = (
            limit.text("type", "primary_energy"),
            limit.text("carrier_attribute", "co2_emissions"),
            limit.text("sense"),
        )
        if kind == ("primary_energy", "co2_emissions", "<="):
            if (cap := limit.number("constant")) < float(self.tree.get("emissions_cap", "inf")):
                self.tree["emissions_cap"] = number_text(cap)
        else:
            self.note(limit, "These global constraints are left out")


def _cost(unit: Component, is_committable: bool) -> dict[str, Any]:
    slopes, squares = unit.series("marginal_cost"), unit.series("marginal_cost_quadratic")
    constants = unit.series("stand_by_cost") if is_committable else [0.0] * len(slopes)
    if not any(squares) and not any(constants):
        return {"marginal_cost": _by_period(slopes)}
    return {"cost": _by_period([curve_text(*terms) for terms in zip(constants, slopes, squares, strict=True)])}
