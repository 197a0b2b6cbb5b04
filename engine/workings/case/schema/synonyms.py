"""The key that an unknown word stands for. A near word for something else, as resistance is, gets no suggestion."""

import re
from collections.abc import Iterable
from functools import cache

from workings.errors import offer

# The field's usual words for our keys, results and keywords. A word listed twice means whichever is allowed there.
_USUAL_WORDS = {
    "generators": "gens gen units plants stations producers suppliers generation",
    "loads": "demand demands consumers customers",
    "lines": "branches links edges",
    "buses": "nodes busbars zones areas regions",
    "storage": "stores batteries battery storage_units",
    "parts": "question subparts",
    "parameters": "params variables vars constants",
    "slack": "slack_bus reference_bus ref_bus swing swing_bus",
    "base_power": "base base_mva basemva mva_base s_base sbase",
    "angle": "angles theta voltage_angle phase_angle",
    "periods": "hours snapshots timesteps",
    "carbon_price": "carbon_tax co2_price co2_tax emissions_price emission_price emissions_tax carbon_cost",
    "emissions_cap": "carbon_cap co2_cap co2_limit emission_limit emissions_limit carbon_limit",
    "loss_formula": "losses loss_coefficients b_coefficients b_matrix loss_function transmission_loss",
    "price_cap": "price_ceiling max_price maximum_price",
    "price_floor": "min_price minimum_price",
    "reserve_requirement": "reserve reserves spinning_reserve",
    "intro": "description introduction preamble",
    "title": "name heading",
    "bus": "node busbar zone area region location at",
    "owner": "company firm",
    "marginal_cost": "mc srmc incremental_cost ic variable_cost var_cost running_cost unit_cost price offer_price",
    "cost": "total_cost cost_function cost_curve system_cost generation_cost production_cost operating_cost objective",
    "fuel": "fuel_price fuel_cost input_output heat_input",
    "offers": "bids blocks steps",
    "bids": "offers blocks steps",
    "capacity": "pmax p_nom limit rating rate_a maximum max cap max_output max_power max_capacity max_flow fmax "
    "s_nom thermal_limit flow_limit line_limit ntc size",
    "max": "capacity limit maximum",
    "min": "pmin minimum min_output minimum_output min_power min_gen min_stable_generation msg",
    "emissions": "co2 emission_factor emissions_factor emission_rate carbon_intensity",
    "ramp": "ramp_rate ramp_limit",
    "initial_output": "p_init p0 initial_power",
    "min_energy": "emin e_min min_level min_soc",
    "start_cost": "startup_cost start_up startup",
    "stop_cost": "shutdown_cost shutdown",
    "min_up": "min_up_time minimum_up_time mut",
    "min_down": "min_down_time minimum_down_time mdt",
    "demand": "load pd p_set mw power quantity consumption demand_curve",
    "lost_load_value": "voll value_of_lost_load",
    "from": "from_bus fbus bus0 from_node source",
    "to": "to_bus tbus to_node target",
    "reactance": "x x_pu impedance",
    "power": "pmax p_nom max_power power_rating",
    "energy": "emax e_nom max_energy energy_capacity",
    "start": "initial initial_energy initial_level initial_soc",
    "end": "final final_energy final_level final_soc",
    "strike": "strike_price exercise_price",
    "quantity": "volume amount",
    "fee": "premium",
    "ask": "question text prompt",
    "find": "calculate compute results outputs",
    "with": "changes set overrides",
    "choices": "options",
    "expect": "expected",
    "answer": "solution",
    "price": "lmp lmps smp mcp lambda nodal_price locational_price locational_marginal_price marginal_price "
    "system_marginal_price clearing_price market_price market_clearing_price spot_price system_lambda",
    "output": "dispatch generation production pg",
    "flow": "line_flow power_flow",
    "welfare": "social_welfare total_surplus social_surplus global_welfare",
    "congestion_surplus": "congestion_rent congestion_revenue merchandising_surplus merchandizing_surplus",
    "shadow_price": "dual multiplier mu",
    "unserved": "load_shed load_shedding lost_load ens unserved_energy",
    "deadweight_loss": "dwl",
    "marginal": "uniform pay_as_clear pay_as_cleared lmp nodal",
    "pay_as_bid": "discriminatory",
}
# One slip away from a key, but another quantity.
_OTHER_THINGS = {"qmin", "qmax", "vmin", "vmax", "emin", "bs", "lost", "loss", "post", "tap", "stop", "mid", "rate"}
_UNIT = re.compile(r"[ _]*(?:[(\[].*|[ _](?:[kmg]wh?|pu))$", re.IGNORECASE)
_SHORTEST, _LONG = 3, 8  # words in which one slip, and two, are taken for a misspelling
_LONGEST_WORD = 60


def key_of(word: str) -> str:
    """Its letters and digits in lower case, so that spellings can be compared."""
    return re.sub(r"[\W_]", "", word.lower())


@cache
def _words_for(key: str) -> frozenset[str]:
    return frozenset(map(key_of, _USUAL_WORDS.get(key, "").split()))


def key_meant(word: str, known: Iterable[str]) -> str | None:
    """The known key that the word spells another way, is a usual word for, or misspells."""
    keys = {key_of(key): key for key in known}
    bare = key_of(_UNIT.sub("", word[:_LONGEST_WORD]))
    if bare in keys:
        return keys[bare]
    if usual := next((key for key in keys.values() if {bare, bare.removesuffix("s")} & _words_for(key)), None):
        return usual
    if len(bare) < _SHORTEST or bare in _OTHER_THINGS:
        return None
    numbers = re.findall(r"\d+", bare)
    slips = {key: _slips(bare, own) for own, key in keys.items() if re.findall(r"\d+", own) in ([], numbers)}
    close = min(slips, key=slips.__getitem__, default=None)
    return close if close and slips[close] <= (2 if len(bare) >= _LONG else 1) else None


def suggest_key(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown key: the one that was meant, or else the choices."""
    choices = list(dict.fromkeys(known))
    meant = key_meant(word, choices)
    return f"did you mean {meant}?" if meant else offer(choices)


def _slips(typed: str, word: str) -> int:
    """How many letters were added, dropped, changed or swapped: the Damerau–Levenshtein distance, restricted."""
    rows = [list(range(len(word) + 1))]
    for i, letter in enumerate(typed, 1):
        row = [i]
        for j, other in enumerate(word, 1):
            row.append(min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other)))
            if i > 1 and j > 1 and (letter, typed[i - 2]) == (word[j - 2], other):
                row[-1] = min(row[-1], rows[-2][j - 2] + 1)
        rows.append(row)
    return rows[-1][-1]
