"""The one base class of all widgets.

A figure is drawn once. After that, a change of a control only redraws the few artists that move,
over a saved background, and sends the result to the browser as a PNG.
"""

from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar

import anywidget
import ipywidgets
import matplotlib
import numpy as np
import traitlets
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from geoteach.arrays import Array
from geoteach.errors import InputError, listing
from geoteach.plots.style import STYLE
from geoteach.widgets.controls import message

GRIP = 25  # pixels within which a press takes hold of a handle
Drawn = TypeVar("Drawn", bound=Artist)


class _Picture(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("picture.js").read_text(encoding="utf-8")
    png = traitlets.Bytes().tag(sync=True)
    description = traitlets.Unicode().tag(sync=True)
    draggable = traitlets.Bool().tag(sync=True)
    #: The time and place of the press, then the present place.
    pointer: Any = traitlets.List().tag(sync=True)


class Explorer:
    """Controls, a picture and a verdict.

    Users may call ``set``, and read ``controls``, ``verdict`` and ``png``. A subclass passes its
    controls to ``__init__`` and writes ``_draw`` and ``_update``. To allow dragging or clicking
    it also writes ``_handles`` and ``_drag``.
    """

    _size: tuple[float, float] = (9.0, 3.8)  # inches, at 100 pixels each

    def __init__(self, **controls: Any) -> None:
        self.verdict, self._paused = "", False
        self._grip: tuple[float, tuple[int, Array] | None] = (np.nan, None)
        self._picture = _Picture(
            description=(self.__doc__ or "").split("\n")[0],
            draggable=type(self)._drag is not Explorer._drag,
        )
        self._picture.observe(self._pointer_moved, "pointer")
        self._text = ipywidgets.HTML()
        self._panel = ipywidgets.Box(layout=ipywidgets.Layout(flex_flow="row wrap"))
        self._box = ipywidgets.VBox([self._panel, self._picture, self._text])
        self._begin(controls)

    def _begin(self, controls: dict[str, Any]) -> None:
        """Start over, with new controls and a new figure."""
        self.controls, self._panel.children = controls, list(controls.values())
        for control in controls.values():
            control.observe(self._refresh, "value")
        self._rebuild()
        self._refresh()

    def _draw(self, figure: Figure) -> None:
        """Draw all that stays, with fixed axis limits, and pass all that moves to ``_live``."""
        raise NotImplementedError

    def _update(self, *args: Any, **values: Any) -> str:
        """Take each control's value by name, move the live artists, and return the verdict."""
        raise NotImplementedError

    def _handles(self) -> tuple[Axes, Array]:
        """The axes to drag in, and the (x, y) of each thing that can be taken hold of."""
        raise NotImplementedError

    def _drag(self, handle: int, x: float, y: float) -> None:
        """A handle was pressed, or moved to (x, y). Answer by calling ``set``."""
        raise NotImplementedError

    @property
    def png(self) -> bytes:
        """The present picture."""
        return self._picture.png

    def set(self, **values: Any) -> None:
        """Move controls, named as in ``controls``. The picture is redrawn once."""
        if unknown := values.keys() - self.controls.keys():
            raise InputError(
                f"There is no control {listing(unknown)}. Use {listing(self.controls)}."
            )
        was_paused, self._paused = self._paused, True
        try:
            for name, value in values.items():
                try:
                    self.controls[name].value = value
                except traitlets.TraitError:
                    raise InputError(
                        f"{name} cannot be {value!r}. See controls[{name!r}] for what it takes."
                    ) from None
        finally:
            self._paused = was_paused
            self._refresh()

    def _live(self, artist: Drawn, *more: Artist) -> Drawn:
        """Mark artists as moving, and return the first."""
        artists: list[Artist] = [artist, *more]
        for each in artists:
            each.set_animated(True)
            each.set_in_layout(False)
            self._moving.append(each)
        return artist

    def _rebuild(self) -> None:
        """Draw the figure afresh. This is slow: call it only when the background must change."""
        self._moving: list[Artist] = []
        with matplotlib.rc_context(STYLE):
            self._figure = Figure(figsize=self._size)
            self._canvas = FigureCanvasAgg(self._figure)
            self._draw(self._figure)
            self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(self._figure.bbox)

    def _refresh(self, _change: object = None) -> None:
        if self._paused:
            return
        self._paused = True  # an update may set other controls
        try:
            self.verdict = self._update(**{name: c.value for name, c in self.controls.items()})
        except InputError as error:
            self.verdict = str(error)
        finally:
            self._paused = False
        self._text.value = message(self.verdict, "geoteach-verdict")
        self._picture.png = self._render()

    def _render(self) -> bytes:
        self._canvas.restore_region(self._background)
        for artist in sorted(self._moving, key=Artist.get_zorder):
            self._figure.draw_artist(artist)
        pixels, file = Image.fromarray(np.asarray(self._canvas.buffer_rgba())), BytesIO()
        pixels.convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()

    def _pointer_moved(self, change: Any) -> None:
        (press, *places), (axes, handles) = change["new"], self._handles()
        pressed, now = self._figure.transFigure.transform(np.reshape(places, (2, 2)))
        if press != self._grip[0]:
            offsets = axes.transData.transform(handles) - pressed
            nearest = int(np.nanargmin(np.hypot(*offsets.T)))
            near = np.hypot(*offsets[nearest]) < GRIP
            self._grip = press, (nearest, offsets[nearest]) if near else None
        if (grip := self._grip[1]) is not None:
            inside = np.clip(now + grip[1], axes.bbox.min, axes.bbox.max)
            self._drag(grip[0], *axes.transData.inverted().transform(inside).tolist())

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and for readers with no kernel its picture and verdict."""
        live = self._box._repr_mimebundle_(**options)
        return {**live, "image/png": self.png, "text/plain": self.verdict}
