"""Notation as MathML for browsers, and as CSS boxes for WeasyPrint, which does not lay out MathML."""

from collections.abc import Sequence
from html import escape

from workings.rendering.maths.notation import NOTHING, SIMPLE, Node, is_tall, linear


def mathml(pieces: Sequence[Node], display: bool = False) -> str:
    """A formula whose line may break between the pieces."""
    style = ' displaystyle="true"' if display else ""
    texts = [linear(pieces[0]).strip(), *map(linear, pieces[1:])]
    return "<wbr>".join(
        f'<math{style} alttext="{escape(text)}">{_element(piece)}</math>'
        for piece, text in zip(pieces, texts, strict=True)
    )


_LEAF_ELEMENTS = {
    "word": "<mtext>{}</mtext>",
    "number": "<mn>{}</mn>",
    "operator": '<mo form="infix">{}</mo>',
    "sign": '<mo lspace="0" rspace="0" stretchy="false">{}</mo>',
    "unit": '<mtext class="unit">&#160;{}</mtext>',
    "currency": '<mtext class="unit">{}</mtext>',
    "space": '<mspace width="0.17em"></mspace>',
}


def _closing(opening: str) -> str:
    return "|" if opening == "|" else ")"


def _element(node: Node) -> str:
    text, inner = escape(node.text), [_element(child) for child in node.children]
    if node.kind in _LEAF_ELEMENTS:
        return _LEAF_ELEMENTS[node.kind].format(text)
    match node.kind:
        case "letter":
            letter, primes = f"<mi>{text[0]}</mi>", text[1:]
            return letter if len(node.text) == 1 else f"<msup>{letter}<mo>{primes}</mo></msup>"
        case "fraction":
            small = ' displaystyle="false"' if node.text == SIMPLE else ""
            return f"<mfrac{small}>{inner[0]}{inner[1]}</mfrac>"
        case "root":
            return f"<msqrt>{inner[0]}</msqrt>"
        case "brackets":
            stretch = "" if is_tall(node) else ' stretchy="false"'
            return f"<mrow><mo{stretch}>{text}</mo>{inner[0]}<mo{stretch}>{_closing(text)}</mo></mrow>"
        case "scripts":
            return _scripted_element(node, *inner)
    if [child.kind for child in node.children] == ["operator", "word"]:
        inner.append("<mi></mi>")  # or a browser takes the two for one operator, and spaces them as one
    return f"<mrow>{''.join(inner)}</mrow>"


def _scripted_element(node: Node, base: str, below: str, above: str) -> str:
    _, subscript, superscript = node.children
    if subscript == NOTHING:
        return f"<msup>{base}{above}</msup>"
    if superscript == NOTHING:
        return f"<msub>{base}{below}</msub>"
    return f"<msubsup>{base}{below}{above}</msubsup>"


def boxes(node: Node, display: bool = False) -> str:
    label = f'role="math" aria-label="{escape(linear(node).strip())}"'
    return f'<span class="maths{"" if display else " inline"}" {label}>{_box(node, may_wrap=not display)}</span>'


def _box(node: Node, may_wrap: bool) -> str:
    text, inner = escape(node.text), [_box(child, may_wrap) for child in node.children]
    match node.kind:
        case "letter":
            return f"<i>{text}</i>"
        case "operator":
            return f"&#160;{text} "
        case "unit":
            return f'<span class="whole">&#160;{text}</span>' if may_wrap else f"&#160;{text}"
        case "space":
            return '<span class="thin"></span>'
        case "fraction":
            return f'<span class="fraction {text}"><span class="top">{inner[0]}</span><span class="bottom">{inner[1]}</span></span>'
        case "root":
            size = " high" if is_tall(node.children[0]) else ""
            return f'<span class="surd{size}">√</span><span class="radicand{size}">{inner[0]}</span>'
        case "brackets":
            end = '<span class="tall">{}</span>' if is_tall(node) else "{}"
            return end.format(text) + inner[0] + end.format(_closing(text))
        case "scripts":
            return _scripted_box(*inner)
    return text + "".join(inner)


def _scripted_box(base: str, below: str, above: str) -> str:
    if below and above:
        return f'<span class="stack">{base}<span class="scripts"><span>{above}</span><span>{below}</span></span></span>'
    return base + (f"<sub>{below}</sub>" if below else f"<sup>{above}</sup>")
