"""What the loss of one line does to the flows on the others."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from workings.maths.expr import Value, magnitude
from workings.system.network import Branch, Network

_NEARLY = 1e-7
_LEAST_SHARE = 1e-9


@dataclass(frozen=True)
class Contingency:
    """Once `lost` is out, `line` carries its own flow plus `share` of the lost one's."""

    line: Branch
    lost: Branch
    share: Fraction

    def flow(self, flows: Mapping[str, Value]) -> Value:
        return flows[self.line.name] + self.share * flows[self.lost.name]


@lru_cache(maxsize=32)
def contingencies(network: Network) -> tuple[Contingency, ...]:
    """Every line against every outage that splits nothing, exactly. For a hand-sized network."""
    found = []
    for island in network.islands:
        factors = island.transfer_factors(island.buses[0])
        for lost in island.branches:
            if lost.name in island.radial:
                continue
            taken = {name: row[lost.start] - row[lost.end] for name, row in factors.items()}
            others = (line for line in island.branches if line != lost)
            found += [Contingency(line, lost, taken[line.name] / (1 - taken[lost.name])) for line in others]
    return tuple(found)


def at_or_over_limit(network: Network, flows: Mapping[str, Value], exact: bool) -> list[Contingency]:
    """The contingencies that these flows reach or break, leaving out those that only repeat a line's own limit."""
    if not exact:
        return [each for island in network.islands if island.chords for each in _worst_outages(island, flows)]
    return [
        each
        for each in contingencies(network)
        if each.share and each.line.capacity is not None and magnitude(each.flow(flows)) >= each.line.capacity
    ]


def _worst_outages(island: Network, flows: Mapping[str, Value]) -> Iterator[Contingency]:
    """For each line that some outage takes to its limit, the outages that load it most. In floating point."""
    import numpy as np

    lines = island.branches
    before = np.array([float(flows[line.name]) for line in lines])
    limits = np.array([np.inf if line.capacity is None else float(line.capacity) for line in lines])
    reached: dict[int, list[tuple[float, int, float]]] = {}
    for lost, shares in _outage_shares(island):
        after = np.abs(before + shares * before[lost])
        for n in np.flatnonzero((after >= limits * (1 - _NEARLY)) & (np.abs(shares) > _LEAST_SHARE)):
            reached.setdefault(int(n), []).append((float(after[n]), lost, float(shares[n])))
    for position, outages in reached.items():
        most = max(flow for flow, _, _ in outages)
        for flow, lost, share in outages:
            if flow >= most * (1 - _NEARLY):
                yield Contingency(lines[position], lines[lost], Fraction(share))


def _outage_shares(island: Network) -> Iterator[tuple[int, Any]]:
    """The position of each line in a loop, with the share of its flow that every line takes when it is lost.

    These are the line outage distribution factors, one column at a time so that no dense matrix is formed.
    """
    lines, (incidence, carried, angles) = island.branches, _factorised(island)
    for lost, line in enumerate(lines):
        if line.name not in island.radial:
            taken = carried @ angles.solve(incidence[[lost]].toarray().ravel())
            shares = taken / (1 - taken[lost])
            shares[lost] = 0
            yield lost, shares


def _factorised(island: Network) -> tuple[Any, Any, Any]:
    """The incidence matrix, the matrix that turns angles into flows, and the LU factors of the susceptance matrix."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    lines, number = island.branches, {bus: n for n, bus in enumerate(island.buses)}
    ends = [number[bus] for line in lines for bus in (line.start, line.end)]
    # The first bus is the reference, so its column is left out.
    incidence = sparse.csr_array(([1.0, -1.0] * len(lines), ends, range(0, len(ends) + 1, 2)))[:, 1:]
    carried = sparse.diags_array([1 / float(line.reactance) for line in lines]) @ incidence
    return incidence, carried, splu(sparse.csc_array(incidence.T @ carried))


def weighted_factors(island: Network, weights: Mapping[str, Value]) -> dict[str, float]:
    """For each bus, the sum over the lines of weight times transfer factor, with the first bus as the reference."""
    import numpy as np

    by_line = np.array([float(weights.get(line.name, 0)) for line in island.branches])
    if not island.obeys_kirchhoff or not by_line.any():
        return dict.fromkeys(island.buses, 0.0)
    _, carried, angles = _factorised(island)
    return dict(zip(island.buses, [0.0, *map(float, angles.solve(carried.T @ by_line))], strict=True))
