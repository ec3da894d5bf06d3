"""The one base class of all widgets.

A figure is drawn once, and sent to the browser as SVG. After that, a change of a control redraws
and sends only the few artists that move.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import matplotlib
import numpy as np
import traitlets
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from geoteach.arrays import Array
from geoteach.errors import InputError, listing
from geoteach.plots.marks import empty_marks, shared_legend
from geoteach.plots.style import STYLE
from geoteach.widgets.machinery import lifetime
from geoteach.widgets.machinery.controls import message, stops
from geoteach.widgets.machinery.drawing import Drawing

GRIP = 25  # pixels of the figure within which a press takes hold of a handle: about a fingertip
VIEW = "application/vnd.jupyter.widget-view+json"
Handles = tuple[Axes, Array]


def _joined(*names: str) -> str:
    """Files of this folder as one text, as anywidget takes one script and one style sheet."""
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


class Picture(anywidget.AnyWidget):
    """What the kernel and explorer.js share. Places are fractions of the figure."""

    _esm = _joined("picture.js", "controls.js", "large.js", "explorer.js")
    _css = _joined("explorer.css", "large.css")
    description = traitlets.Unicode().tag(sync=True)
    help = traitlets.Unicode().tag(sync=True)
    size: Any = traitlets.List().tag(sync=True)
    background = traitlets.Unicode().tag(sync=True)
    frame = traitlets.Unicode().tag(sync=True)
    handles: Any = traitlets.List().tag(sync=True)
    #: For each control, the texts along it if it is a slider along a list.
    stops: Any = traitlets.List().tag(sync=True)
    #: The time and place of the press, then the present place.
    pointer: Any = traitlets.List().tag(sync=True)


class Explorer:
    """Controls, a picture and a verdict.

    Move the controls with the mouse or the keyboard, or from Python with ``set``.

    Attributes
    ----------
    controls : dict
        Each control, an ipywidget, by the name that ``set`` takes.
    verdict : str
        What the picture shows, in words and numbers.
    png : bytes
        The present picture.

    Notes
    -----
    A subclass passes its controls to ``__init__``, and writes ``_draw`` and ``_update``. To allow
    dragging or clicking it also writes ``_handles``, ``_drag`` and ``_help``.
    """

    _size: tuple[float, float] = (10.0, 3.8)  # inches, at 100 pixels each
    _help = ""  # one line above the picture, on what can be dragged

    #: A control that picks a thing, and the controls that edit the thing picked. Things that are
    #: not picked keep their values. That is all that an explorer may remember.
    picker: tuple[str, tuple[str, ...]] | None = None

    def __init__(self, **controls: Any) -> None:
        self.verdict = ""
        self.controls: dict[str, Any] = {}
        self.description = (self.__doc__ or "").strip().split("\n")[0]
        self._paused = False
        self._new_press = False
        #: The time of the last press, and the handle it took with its offset from the pointer.
        self._grip: tuple[float, tuple[int, Array] | None] = (np.nan, None)
        self._picture = Picture(description=self.description, help=self._help)
        self._picture.observe(self._pointer_moved, "pointer")
        self._text = ipywidgets.HTML()
        self._panel = ipywidgets.Box().add_class("geoteach-controls")
        self._box = ipywidgets.VBox().add_class("geoteach-explorer")
        self._surround()
        self._begin(controls)
        lifetime.hold(self)

    # What users call

    @property
    def png(self) -> bytes:
        """The present picture, as the bytes of a PNG file."""
        return self.drawing.png()

    def set(self, **values: Any) -> None:
        """Move controls. The picture is redrawn once.

        Parameters
        ----------
        **values
            The value of each control to move, by its name in ``controls``. A control that picks
            a point moves first, so that the others apply to that point.

        Examples
        --------
        >>> from geoteach.widgets import HypothesisExplorer
        >>> explorer = HypothesisExplorer()
        >>> explorer.set(alpha=0.01, shift=3.0)
        >>> explorer.controls["shift"].value
        3.0
        """
        unknown = values.keys() - self.controls.keys()
        if unknown:
            raise InputError(
                f"There is no control {listing(unknown)}. Use {listing(self.controls)}."
            )
        picking = self.picker[0] if self.picker else None
        try:
            with self._quietly():
                for name in sorted(values, key=lambda name: name != picking):
                    self._move_control(name, values[name])
        finally:
            self._refresh()

    def close(self) -> None:
        """Take the explorer off the page, so that its memory can be freed.

        Running its cell again does this by itself. Showing the explorer again opens it.
        """
        lifetime.close(self._box)

    # What a subclass writes

    def _draw(self, figure: Figure) -> None:
        """Draw all that stays, with fixed axis limits, and an empty mark for each thing that moves.

        A figure that has no key of its own gets one below it, of all marks that have a label.
        """
        raise NotImplementedError

    def _update(self, *args: Any, **values: Any) -> str:
        """Take each control's value by name, move the live artists, and return the verdict."""
        raise NotImplementedError

    def _handles(self) -> Handles:
        """The axes to drag in, and the (x, y) of each thing that can be taken hold of."""
        raise NotImplementedError

    def _drag(self, handle: int, x: float, y: float) -> None:
        """A handle was pressed, or moved to (x, y). Answer by calling ``set``.

        ``_new_press`` tells the press itself from the moves that follow it.
        """
        raise NotImplementedError

    # What a subclass calls

    def _live(self, *artists: Artist) -> None:
        """Mark artists as moving. Those that ``_draw`` leaves empty need no such call."""
        for artist in artists:
            if not artist.get_animated():
                artist.set(animated=True, in_layout=False)
                self._moving.append(artist)

    def _begin(self, controls: dict[str, Any]) -> None:
        """Start over, with new controls and a new figure."""
        replaced = [old for old in self.controls.values() if old not in controls.values()]
        self.controls = controls
        self._panel.children = list(controls.values())
        for control in replaced:
            lifetime.close(control)
        for control in controls.values():
            control.observe(self._refresh, "value")
        self._rebuild()
        self._refresh()

    def _rebuild(self) -> None:
        """Draw the figure afresh. This is slow: call it only when the background must change."""
        with matplotlib.rc_context(STYLE):
            self._figure = Figure(figsize=self._size)
            self._canvas = FigureCanvasAgg(self._figure)
            self._compose(self._figure)
        self.drawing = Drawing(self._canvas, self._moving)

    def _surround(self, above: Sequence[Any] = (), below: Sequence[Any] = ()) -> None:
        """Show other ipywidgets above the controls and below the verdict."""
        self.surroundings = [*above, *below]
        self._box.children = [*above, self._panel, self._picture, self._text, *below]

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Within this block, moving a control redraws nothing."""
        was_paused = self._paused
        self._paused = True
        try:
            yield
        finally:
            self._paused = was_paused

    # The machinery

    def _compose(self, figure: Figure) -> None:
        self._moving: list[Artist] = []
        self._draw(figure)
        self._live(*empty_marks(figure))
        if not figure.findobj(Legend):
            shared_legend(figure, ncols=6)

    def _move_control(self, name: str, value: Any) -> None:
        try:
            self.controls[name].value = value
        except traitlets.TraitError:
            raise InputError(
                f"{name} cannot be {value!r}. See controls[{name!r}] for what it takes."
            ) from None

    def _refresh(self, _change: object = None) -> None:
        """Compute for the present values of the controls, and send the result."""
        if self._paused:
            return
        values = {name: control.value for name, control in self.controls.items()}
        with self._quietly():  # an update may set other controls
            try:
                self.verdict = self._update(**values)
            except InputError as error:
                self.verdict = str(error)
        self.drawing.redraw()
        with self._picture.hold_sync():  # one message, with only what has changed
            self._picture.size = self.drawing.size
            self._picture.background = self.drawing.background
            self._picture.frame = "".join(self.drawing.frame)
            self._picture.handles = self._handle_places()
            self._picture.stops = [stops(control) for control in self.controls.values()]
        self._text.value = message(self.verdict, "geoteach-verdict")

    def _handle_places(self) -> list[list[float]]:
        """Where the handles are, as fractions of the figure."""
        if type(self)._drag is Explorer._drag:
            return []
        axes, handles = self._handles()
        places = (axes.transData - self._figure.transFigure).transform(handles)
        return places[np.isfinite(places).all(axis=1)].round(4).tolist()

    def _pointer_moved(self, change: Any) -> None:
        press, *places = change["new"]
        pressed, now = self._figure.transFigure.transform(np.reshape(places, (2, 2)))
        axes, handles = self._handles()
        self._new_press = press != self._grip[0]
        if self._new_press:
            self._grip = press, _nearest(axes.transData.transform(handles), pressed)
        if self._grip[1] is None:
            return
        handle, offset = self._grip[1]
        inside = np.clip(now + offset, axes.bbox.min, axes.bbox.max)
        x, y = axes.transData.inverted().transform(inside).tolist()
        self._drag(handle, x, y)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and for readers with no kernel its picture and verdict.

        The key "geoteach" marks the view as ours, for whatever saves the notebook.
        """
        lifetime.reopen(self._box)
        lifetime.hold(self)
        view = {"version_major": 2, "version_minor": 0, "model_id": self._box.model_id}
        mark = {"geoteach": {"alt": self.description}}
        return {VIEW: view | mark, "image/png": self.png, "text/plain": self.verdict}


def _nearest(handles: Array, pointer: Array) -> tuple[int, Array] | None:
    """The handle within reach of the pointer, and its offset from it, in pixels."""
    offsets = handles - pointer
    distances = np.hypot(*offsets.T)
    if not (distances < GRIP).any():
        return None
    nearest = int(np.nanargmin(distances))
    return nearest, offsets[nearest]
