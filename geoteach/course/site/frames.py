"""Recording an explorer's pictures and verdicts, for player.js to replay."""

import pickle
import time
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

from geoteach.course.site import choosing
from geoteach.course.site.settings import Panel, Setting
from geoteach.errors import InputError
from geoteach.saving import write_whole
from geoteach.widgets.machinery.base import Explorer

#: The processor time beyond the declared steps: for one widget, and for all of them together.
SECONDS, ALL_SECONDS = 7.0, 160.0
MOST_FRAMES = 1500
REPLAYS = 8  # frames that are drawn a second time, to see that nothing else decides them

#: The label that is blamed or "", the verdict, the background, and the SVG of each moving artist.
Frame = tuple[str, ...]


def record(
    explorer: Explorer, entries: Any, seconds: float = SECONDS, store: Path | None = None
) -> dict[str, Any]:
    """Record the declared steps, and as many other settings as ``seconds`` of processor allow.

    The explorer is left as it was found. The folder ``store`` passes the frames on to the next
    explorer that has the same controls and draws the same.
    """
    panel = Panel(explorer)
    opening = panel.setting
    frames: dict[Setting, Frame] = {opening: _frame(explorer)}
    controls = [control.describe() for control in panel.controls.values()]
    stored = store and store / sha256(ascii([explorer.description, controls]).encode()).hexdigest()

    def take(setting: Setting) -> None:
        if setting in frames:
            return
        panel.go_to(setting)
        if panel.setting != setting:  # a list may tidy its ticks, going by those it had before
            panel.go_to(opening)
            panel.go_to(setting)
        frames[panel.setting] = _frame(explorer)  # filed under what the controls really show

    def blamed(setting: Setting) -> str:
        return frames[setting][0] if setting in frames else ""

    try:
        steps = choosing.follow(panel, entries)
        earlier = pickle.loads(stored.read_bytes()) if stored and stored.exists() else {}
        if _replays(panel, earlier, []):
            frames |= earlier
        for setting in choosing.required(panel, opening, steps):
            take(setting)
        if seconds:
            for setting in choosing.what_if(panel, opening, steps, blamed):
                take(setting)
        deadline = time.process_time() + seconds
        most = len(frames) + MOST_FRAMES
        for setting in choosing.optional(panel, opening, steps):
            if time.process_time() >= deadline or len(frames) >= most:
                break
            take(setting)
        if not _replays(panel, frames, [opening, *(step.end for step in steps)]):
            raise InputError(
                f"{type(explorer).__name__} cannot be recorded: what it shows depends on "
                "more than its controls. Seed what is random, and keep no other state."
            )
    finally:
        panel.go_to(opening)

    if stored and not earlier:
        write_whole(stored, pickle.dumps(frames))
    places = {setting: place for place, setting in enumerate(frames)}
    return {
        "description": explorer.description,
        "size": explorer.drawing.size,
        "controls": controls,
        "partial": bool(explorer.surroundings) or len(panel.controls) < len(explorer.controls),
        "picker": panel.picker,
        "slots": panel.slots,
        "settings": list(frames),
        "steps": [{"number": step.number, "frame": places[step.end]} for step in steps],
        **_shared([frame[1:] for frame in frames.values()]),
    }


def _frame(explorer: Explorer) -> Frame:
    blamed = getattr(explorer, "blamed", "")
    return (blamed, explorer.verdict, explorer.drawing.background, *explorer.drawing.frame)


def _replays(panel: Panel, frames: dict[Setting, Frame], promised: Sequence[Setting]) -> bool:
    """Whether the promised settings, and a sample of the others, draw what was recorded."""
    stride = max(1, len(frames) // REPLAYS)
    for setting in [*promised, *list(frames)[::-stride]]:
        panel.go_to(setting)
        if panel.setting != setting or _frame(panel.explorer) != frames.get(setting):
            return False
    return True


def _shared(frames: list[Frame]) -> dict[str, Any]:
    """Each distinct piece once, and each frame as the numbers of its pieces.

    The pieces of one artist are put side by side, where they compress best.
    """
    numbers: dict[str, int] = {}
    for layer in range(max(map(len, frames))):
        for frame in frames:
            if layer < len(frame):
                numbers.setdefault(frame[layer], len(numbers))
    return {
        "pieces": list(numbers),
        "frames": [[numbers[piece] for piece in frame] for frame in frames],
    }
