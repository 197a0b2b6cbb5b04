"""Spares WeasyPrint from measuring the same text again and again."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

# Every property of a style that bears on where a line of text breaks, and on its size.
_PROPERTIES = (
    *("direction", "lang", "letter_spacing", "word_spacing", "tab_size", "text_decoration_line"),
    *("white_space", "overflow_wrap", "word_break", "hyphens"),
    *("hyphenate_character", "hyphenate_limit_chars", "hyphenate_limit_zone"),
    *("font_family", "font_size", "font_style", "font_weight", "font_stretch", "font_kerning"),
    *("font_feature_settings", "font_variation_settings", "font_language_override"),
    *(f"font_variant_{kind}" for kind in ("ligatures", "position", "caps", "numeric", "alternates", "east_asian")),
)
_UNWRAPPED = ("pre", "nowrap")


@contextmanager
def text_measured_once() -> Iterator[None]:
    """Patches WeasyPrint until the block ends. All that is laid out in the block must have the same fonts.

    It measures a cell or a fraction for its least width, for its greatest, and to place it, and equations are made of
    few words. So three in four of its calls to Pango are repeats.
    """
    from weasyprint.layout import inline, preferred

    split, faces, measured = inline.split_first_line, dict[int, tuple[Any, str]](), dict[Hashable, Any]()

    def split_once(text: str, style: Any, context: Any, max_width: float | None, *rest: Any, **options: Any) -> Any:
        if id(style) not in faces:  # the style is kept, so that no other takes its id
            faces[id(style)] = style, repr([style[name] for name in _PROPERTIES])
        room = max_width is None if style["white_space"] in _UNWRAPPED else max_width
        key = (text, faces[id(style)][1], repr(room), rest, *options.items())
        if key not in measured:
            measured[key] = split(text, style, context, max_width, *rest, **options)
        layout, *sizes = measured[key]
        own = copy(layout)
        own.max_width = max_width
        return own, *sizes

    inline.split_first_line = preferred.split_first_line = split_once
    try:
        yield
    finally:
        inline.split_first_line = preferred.split_first_line = split
