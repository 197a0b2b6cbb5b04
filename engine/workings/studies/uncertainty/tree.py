"""The scenario tree: what is decided first, and what follows in each scenario."""

from collections.abc import Callable, Sequence

from workings.derivation.figures import Branch, Figure, Tree
from workings.derivation.text import Text, plain, say, sentences
from workings.studies.uncertainty.chances import Chances, scenario

MOST_BRANCHES = 8


def scenario_tree(
    chances: Chances, decided: Sequence[Text], follows: Callable[[str], Sequence[Text]], caption: Text
) -> Figure | None:
    """`decided` and `follows(name)` are the short lines of the boxes. None if there are too many scenarios to draw."""
    if len(chances.names) > MOST_BRANCHES:
        return None
    branches = tuple(Branch(name, plain(chances[name]), tuple(follows(name))) for name in chances.names)
    described = (
        say(
            "In {scenario}, with probability {probability}: {lines}.",
            scenario=scenario(each.name),
            probability=each.probability,
            lines=each.lines,
        )
        for each in branches
    )
    description = say("A scenario tree. Day ahead: {lines}.", lines=list(decided)) + sentences(described)
    return Figure(caption, description, (Tree(("Day ahead", "Real time"), tuple(decided), branches),))
