"""A figure in two layers: a background that is drawn once, and the artists that move."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from geoteach.plots.style import STYLE
from geoteach.widgets.machinery.vectors import VectorRenderer


class Drawing:
    """The finished figure of an explorer, as SVG for the browser and as a PNG for saving.

    ``background`` is the SVG of all that stays. ``frame`` holds the SVG of each moving artist,
    from the lowest to the highest, as ``redraw`` last found them.
    """

    def __init__(self, canvas: FigureCanvasAgg, moving: Sequence[Artist]) -> None:
        self._canvas = canvas
        self._moving = moving
        self._renderer = VectorRenderer(canvas.figure)
        self._background_pixels: Any = None
        self.size = [self._renderer.width, self._renderer.height]
        with matplotlib.rc_context(STYLE):  # the ticks are chosen while drawing
            self.background = self._renderer.piece(canvas.figure)
        canvas.figure.set_layout_engine("none")  # from here on, the axes stay where they are
        self.frame: list[str] = []

    def redraw(self) -> None:
        """Bring ``frame`` up to date."""
        self.frame = [self._renderer.piece(artist) for artist in self._in_order()]

    def png(self) -> bytes:
        """Both layers as one picture, on white."""
        canvas = self._canvas
        if self._background_pixels is None:
            with matplotlib.rc_context(STYLE):
                canvas.draw()
            self._background_pixels = canvas.copy_from_bbox(canvas.figure.bbox)
        canvas.restore_region(self._background_pixels)
        for artist in self._in_order():
            canvas.figure.draw_artist(artist)
        file = BytesIO()
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba()))
        pixels.convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()

    def _in_order(self) -> list[Artist]:
        return sorted(self._moving, key=Artist.get_zorder)
