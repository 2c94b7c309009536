"""Plots as pictures, drawn only when a page asks, so that no figure waits for one."""

from collections import OrderedDict
from functools import lru_cache
from hashlib import sha256
from threading import Lock
from xml.etree import ElementTree

from provebox.document import Plot
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.reports.plots import plot_svg
from provebox.reports.text import plain

_MOST_KEPT = 500
# Small on paper, so that the text is large once the page has stretched the picture.
_WIDTH_MM, _HEIGHT_MM = 88, 46
_MARGIN_PT = 8


class Plots:
    def __init__(self) -> None:
        self._kept: OrderedDict[str, Plot] = OrderedDict()
        self._lock = Lock()

    def offer(self, plot: Plot, slot: str | None = None) -> Json:
        """What a page needs to fetch it. A live plot names a `slot`, which holds its newest."""
        version = sha256(repr(plot).encode()).hexdigest()[:16]
        key = slot or version
        with self._lock:
            self._kept[key] = plot
            self._kept.move_to_end(key)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        return {"type": "plot", "title": plain(plot.title), "key": key, "version": version}

    def svg(self, key: str) -> str:
        plot = self._kept.get(key)
        if plot is None:
            raise InputError("that plot is no longer kept; reload the page")
        return _drawn(plot)


@lru_cache(maxsize=32)
def _drawn(plot: Plot) -> str:
    """With a margin: a picture, unlike a report's page, crops a label that is set wider."""
    svg = ElementTree.fromstring(plot_svg(plot, _WIDTH_MM, _HEIGHT_MM))
    width_pt, height_pt = map(float, svg.attrib["viewBox"].split()[2:])
    svg.set("viewBox", f"{-_MARGIN_PT} 0 {width_pt + 2 * _MARGIN_PT} {height_pt}")
    return ElementTree.tostring(svg, encoding="unicode")
