"""The cost of the cheapest mix as an optimisation, to check the screening curves against."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from workings.optimum.convex import estimate
from workings.optimum.programme import ONE, ZERO, Key, Kind, Programme, Variable
from workings.studies.screening.cost_lines import Plant, envelope
from workings.system.load_duration import Corner, LoadDuration

_MOST_PIECES = 200


def least_cost(plants: Sequence[Plant], duration: LoadDuration) -> float:
    """The least hourly cost of serving the load, found by the solver.

    All the energy pays the lowest running cost. Plants run in merit order, so the energy above each level of
    capacity also pays the step up to the next running cost. On each piece of the curve that energy is a
    triangle, which is quadratic in its height, over a rectangle.
    """
    duration = _coarsened(duration, [band.start for band in envelope(plants)])
    order = sorted(plants, key=lambda plant: plant.running)
    programme, built = Programme(), dict[Key, Fraction]()
    for n, plant in enumerate(order):
        programme.variables[Key(Kind("capacity"), str(n))] = Variable(ZERO, None, plant.standing)
        built = built | {Key(Kind("capacity"), str(n)): ONE}
        if n == len(order) - 1:
            break
        for k, ((start, high), (end, low)) in enumerate(pairwise(duration.corners)):
            if start == end:
                continue
            weight = (order[n + 1].running - plant.running) * (end - start)
            sloping, level = (Key(Kind(kind), str(n), str(k)) for kind in ("sloping", "level"))
            programme.variables[sloping] = Variable(ZERO, high - low, ZERO, weight / (high - low or 1))
            programme.variables[level] = Variable(ZERO, high, weight)
            programme.add_limit(Key(Kind("above"), str(n), str(k)), built | {sloping: ONE, level: ONE}, high, None)
    peak = duration.load(ZERO)
    programme.add_limit(Key(Kind("peak")), built, peak, max(peak, duration.corners[0][1]))
    energy = sum((height * (top + bottom) / 2 for height, top, bottom in duration.strips(ZERO, peak)), ZERO)
    return estimate(programme).cost + float(order[0].running * energy)


def _coarsened(duration: LoadDuration, kept: Sequence[Fraction]) -> LoadDuration:
    """A long curve with each run of pieces at its mean load, unless a share that is `kept` lies in it.

    Within one plant's band only the energy counts, so the least cost is the same.
    """
    count = len(duration.corners) - 1
    if count <= _MOST_PIECES:
        return duration
    corners, length = list[Corner](), math.isqrt(count)
    for first in range(0, count, length):
        run = duration.corners[first : first + length + 1]
        start, end = run[0][0], run[-1][0]
        if start == end or any(start <= share <= end for share in kept):
            corners += run
        else:
            mean = sum(((b - a) * (high + low) for (a, high), (b, low) in pairwise(run)), ZERO) / (2 * (end - start))
            corners += [(start, mean), (end, mean)]
    return LoadDuration(tuple(corners))
