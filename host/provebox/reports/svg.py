"""Matplotlib's SVG, made fit to stand in a web page or a PDF."""

import re
from xml.etree import ElementTree

from provebox.evidence import Json

FONT_FAMILY = "'Source Sans Pro', 'Segoe UI', Roboto, Arial, sans-serif"
TEXT_SIZE_PT = 7.5


def inline(svg: str, title: str) -> str:
    """Styles become attributes, which touch nothing else in a page and pass a strict CSP."""
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        if link := element.attrib.pop("{http://www.w3.org/1999/xlink}href", None):
            element.set("href", link)
        for name, value in re.findall(r"([\w-]+): ([^;]+)", element.attrib.pop("style", "")):
            if not name.startswith("font"):
                element.set(name, value)
        if element.tag == "g":
            element.attrib.pop("id", None)
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]
    root.attrib |= {
        "xmlns": "http://www.w3.org/2000/svg",
        "role": "img",
        "aria-label": title,
        "font-family": FONT_FAMILY,
        "font-size": str(TEXT_SIZE_PT),
        "overflow": "visible",
        "stroke-linejoin": "round",
    }
    return ElementTree.tostring(root, encoding="unicode")


def lift_text(svg: str) -> tuple[str, list[Json]]:
    """The drawing alone, and its labels with their places in points.

    Typst misplaces the vowel marks of Thai and Devanagari inside an SVG, but not in its own text.
    """
    root = ElementTree.fromstring(svg)
    labels = []
    for parent in list(root.iter()):
        for text in parent.findall("{*}text"):
            parent.remove(text)
            transform = text.get("transform", "")
            moved = re.search(r"translate\((\S+) ([^)]+)\)", transform)
            turned = re.search(r"rotate\(([^ )]+)", transform)
            x, y = moved.groups() if moved else (text.attrib["x"], text.attrib["y"])
            labels.append(
                {
                    "text": text.text or "",
                    "x": float(x),
                    "y": float(y),
                    "degrees": float(turned[1]) if turned else 0,
                    "anchor": text.get("text-anchor", "start"),
                    "colour": text.get("fill", "#000"),
                }
            )
    return ElementTree.tostring(root, encoding="unicode"), labels
