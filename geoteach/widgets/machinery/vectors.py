"""A matplotlib renderer that writes short pieces of SVG, in the colours of the page around them.

matplotlib's own SVG backend writes whole documents, with a full style on every path and fixed
colours. A frame has to be small, and must follow a dark theme.

A piece names its clip paths, markers and hatches with ids that start with ``@``. The page
replaces that sign with a prefix of its own for each picture, as ids hold for a whole page.
"""

from base64 import b64encode
from functools import lru_cache
from html import escape
from io import BytesIO
from itertools import groupby
from typing import Any
from zlib import crc32

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import weight_dict
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform
from PIL import Image

PAPER = "var(--geoteach-paper,white)"
INK_LEVEL = 0.15  # a grey this dark, or darker, is drawn in the colour of the page's text
COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}  # SVG's letter for each of matplotlib's path codes
CAPS = {"butt": "butt", "round": "round", "projecting": "square"}


class VectorRenderer(RendererBase):
    """Draws the artists of one figure, in pixels from its top left corner."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.width, self.height = map(float, figure.bbox.size)
        self.dpi = figure.dpi
        self._flip = Affine2D().scale(1, -1).translate(0, self.height).frozen()
        self._lengths: dict[tuple[str, Any], float] = {}  # of each text in each font
        self._definitions: dict[str, str] = {}
        self._elements: list[tuple[str, str]] = []  # the look and the shape of each

    def piece(self, artist: Artist) -> str:
        """The SVG elements of an artist, or of a whole figure."""
        self._definitions = {}
        self._elements = []
        artist.draw(self)
        parts = []
        if self._definitions:
            parts.append(f"<defs>{''.join(self._definitions.values())}</defs>")
        for look, elements in groupby(self._elements, key=lambda element: element[0]):
            shapes = "".join(shape for _, shape in elements)
            parts.append(f"<g{look}>{shapes}</g>")
        return "".join(parts)

    # What follows is matplotlib's interface: see ``RendererBase`` for the arguments.

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def draw_path(self, gc: Any, path: Path, transform: Any, rgbFace: Any = None) -> None:
        is_line = rgbFace is None and gc.get_hatch() is None
        outline = self._outline(path, transform + self._flip, trim=is_line)
        if outline:
            self._elements.append((self._look(gc, rgbFace), f'<path d="{outline}"/>'))

    def draw_markers(
        self,
        gc: Any,
        marker_path: Path,
        marker_trans: Any,
        path: Path,
        trans: Any,
        rgbFace: Any = None,
    ) -> None:
        places = self._flip.transform(trans.transform(path.vertices))
        places = places[np.isfinite(places).all(axis=1)]
        if len(places) == 0:
            return
        outline = self._outline(marker_path, marker_trans + Affine2D().scale(1, -1))
        marker = self._define("path", f'd="{outline}"')
        uses = [f'<use href="#{marker}" x="{x:.1f}" y="{y:.1f}"/>' for x, y in places.tolist()]
        self._elements.append((self._look(gc, rgbFace), "".join(uses)))

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath:  # a formula is drawn as outlines
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        size = self.points_to_pixels(prop.get_size_in_points())
        weight = weight_dict.get(prop.get_weight(), prop.get_weight())
        look = self._clip(gc) + _paint("fill", _opaque_as(gc, gc.get_rgb()))
        look += f' font-size="{size:.1f}" font-weight="{weight}" font-style="{prop.get_style()}"'
        place = f"translate({x:.1f} {self.height - y:.1f})"
        if angle:
            place += f" rotate({-angle:.1f})"
        # The browser may lack matplotlib's font. A stated length keeps the layout in any font.
        if (s, prop) not in self._lengths:
            self._lengths[s, prop.copy()] = self.get_text_width_height_descent(s, prop, False)[0]
        fit = f'textLength="{self._lengths[s, prop]:.1f}" lengthAdjust="spacingAndGlyphs"'
        self._elements.append((look, f'<text transform="{place}" {fit}>{escape(s)}</text>'))

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        height, width = im.shape[:2]
        file = BytesIO()
        Image.fromarray(im[::-1]).save(file, "png")
        place = f'x="{x:.1f}" y="{self.height - y - height:.1f}" width="{width}" height="{height}"'
        source = f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
        self._elements.append((self._clip(gc), f'<image {place} href="{source}"/>'))

    def _outline(self, path: Path, transform: Transform, trim: bool = False) -> str:
        """A path in SVG's notation. ``trim`` drops what is off the page or too fine to see."""
        path = path.cleaned(
            transform,
            remove_nans=True,
            clip=(0, 0, self.width, self.height) if trim else None,
            simplify=trim and path.should_simplify,
            curves=True,
        )
        words = []
        previous = None
        codes = np.asarray(path.codes).tolist()
        for code, (x, y) in zip(codes, np.asarray(path.vertices).tolist(), strict=True):
            if code in COMMANDS:
                repeats = code == previous and COMMANDS[code] != "M"
                words.append(f"{' ' if repeats else COMMANDS[code]}{x:.1f} {y:.1f}")
            elif code == Path.CLOSEPOLY:
                words.append("Z")
            previous = code
        return "".join(words)

    def _look(self, gc: GraphicsContextBase, face: Any) -> str:
        """The attributes for clipping, filling and stroking."""
        fill = ' fill="none"' if face is None else _paint("fill", _opaque_as(gc, face))
        if gc.get_hatch():
            fill = f' fill="url(#{self._hatch(gc, fill)})"'
        return self._clip(gc) + fill + self._stroke(gc)

    def _stroke(self, gc: Any) -> str:
        if not gc.get_linewidth():
            return ""
        stroke = _paint("stroke", _opaque_as(gc, gc.get_rgb()))
        stroke += f' stroke-width="{self.points_to_pixels(gc.get_linewidth()):.2f}"'
        stroke += f' stroke-linecap="{CAPS[gc.get_capstyle()]}"'
        stroke += f' stroke-linejoin="{gc.get_joinstyle()}"'
        dashes = gc.get_dashes()[1]
        if dashes is not None:
            lengths = " ".join(f"{self.points_to_pixels(dash):.1f}" for dash in dashes)
            stroke += f' stroke-dasharray="{lengths}"'
        return stroke

    def _clip(self, gc: Any) -> str:
        path, transform = gc.get_clip_path()
        box = gc.get_clip_rectangle()
        if path is not None:
            outline = self._outline(path, transform + self._flip)
        elif box is not None:
            (left, bottom), (right, top) = box.get_points().tolist()
            bottom = self.height - bottom
            outline = f"M{left:.1f} {bottom:.1f}H{right:.1f}V{self.height - top:.1f}H{left:.1f}Z"
        else:
            return ""
        name = self._define("clipPath", content=f'<path d="{outline}"/>')
        return f' clip-path="url(#{name})"'

    def _hatch(self, gc: Any, fill: str) -> str:
        """Define a hatched tile of one inch, and return its id."""
        tile = f'width="{self.dpi:g}" height="{self.dpi:g}"'
        to_tile = Affine2D().scale(self.dpi, -self.dpi).translate(0, self.dpi)
        colour = tuple(gc.get_hatch_color())
        look = _paint("fill", colour) + _paint("stroke", colour)
        content = (
            f'<rect {tile}{fill}/><path{look} d="{self._outline(gc.get_hatch_path(), to_tile)}"/>'
        )
        return self._define("pattern", f'patternUnits="userSpaceOnUse" {tile}', content)

    def _define(self, tag: str, attributes: str = "", content: str = "") -> str:
        """Note an element that others refer to. Its id follows from what it holds."""
        name = f"@{crc32((attributes + content).encode()):x}"
        self._definitions[name] = f'<{tag} id="{name}" {attributes}>{content}</{tag}>'
        return name


def _opaque_as(gc: GraphicsContextBase, colour: Any) -> tuple[float, ...]:
    """A colour with its opacity, which the artist's own ``alpha`` overrides."""
    if gc.get_forced_alpha() or len(colour) == 3:
        return (*colour[:3], gc.get_alpha())
    return tuple(colour)


@lru_cache(maxsize=1024)
def _paint(attribute: str, colour: tuple[float, float, float, float]) -> str:
    """A fill or a stroke. White, black and the greys are mixed from the page's own colours."""
    red, green, blue, opacity = colour
    if not red == green == blue:
        paint = to_hex((red, green, blue))
    elif red == 1:
        paint = PAPER
    elif red <= INK_LEVEL:
        paint = "currentColor"
    else:
        paint = f"color-mix(in srgb,{PAPER} {red:.0%},currentColor)"
    if opacity < 1:
        return f' {attribute}="{paint}" {attribute}-opacity="{opacity:.2f}"'
    return f' {attribute}="{paint}"'
