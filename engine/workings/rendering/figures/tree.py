"""Draws a Tree: the decision in a box on the left, and a branch to a box for each scenario."""

from collections.abc import Callable, Sequence
from textwrap import fill

from workings.derivation.figures import Tree
from workings.derivation.text import Text
from workings.rendering.figures.labels import LINE_HEIGHT, text_width
from workings.rendering.figures.sketch import Label, Sketch, Stroke

_PADDING, _GAP, _FAN = 5, 7, 30
_LONGEST_LINE, _LONGEST_NAME = 34, 18  # in characters, so that the three columns fit the page
_INK, _FILL = "#1b3a5c", "#d5e2ef"


def _height(text: str) -> float:
    return LINE_HEIGHT * (text.count("\n") + 1)


def sketch_tree(tree: Tree, words: Callable[[Text], str]) -> Sketch:
    def boxed(lines: Sequence[Text]) -> str:
        return "\n".join(fill(words(line), _LONGEST_LINE) for line in lines)

    root, leaves = boxed(tree.root), [boxed(branch.lines) for branch in tree.branches]
    tags = [fill(f"{branch.name} ({words(branch.probability)})", _LONGEST_NAME) for branch in tree.branches]
    left = max(text_width(root), text_width(tree.stages[0])) + 2 * _PADDING
    right = max(map(text_width, [*leaves, tree.stages[1]])) + 2 * _PADDING
    run = max(map(text_width, tags)) + 2 * _PADDING
    row = max(max(map(_height, leaves)) + _PADDING, 2 * max(map(_height, tags))) + _GAP
    body = max(row * len(leaves), _height(root) + _PADDING + _GAP)
    sketch = Sketch(left + _FAN + run + right + 2, body + LINE_HEIGHT + 4)
    first, second, middle = 1 + left / 2, sketch.width - 1 - right / 2, body / 2
    for x, stage in zip((first, second), tree.stages, strict=True):
        sketch.labels.append(Label((x, body + LINE_HEIGHT / 2 + 2), stage, is_bold=True))
    for n, (tag, leaf) in enumerate(zip(tags, leaves, strict=True)):
        y, bend = middle + row * ((len(leaves) - 1) / 2 - n), 1 + left + _FAN
        sketch.strokes.append(Stroke([(1 + left, middle), (bend, y), (bend + run, y)], colour=_INK))
        sketch.labels.append(Label((bend + run / 2, y + _height(tag) / 2 + 1), tag))
        sketch.box((second, y), right, _height(leaf) + _PADDING, "white", 0.7)
        sketch.labels.append(Label((second, y), leaf))
    sketch.box((first, middle), left, _height(root) + _PADDING, _FILL)
    sketch.labels.append(Label((first, middle), root))
    return sketch
