"""Fitting all placed points of a frame together, before their errors pile up."""

from cmath import phase, rect
from collections.abc import Iterator
from typing import NamedTuple

from scipy import sparse
from scipy.sparse.linalg import splu

from geoteach.survey.starting.frames import Frame, Orientation
from geoteach.survey.starting.loci import DISAGREEMENT, TOUCHING
from geoteach.survey.starting.plan import Bundle

WEAK_HOLD = 1e-3  # the weight that keeps a free datum where it is: a sigma of some 30 m
GROWTH = 1.2  # of the frame between two fits, so that all fits cost a few times the last


class _Miss(NamedTuple):
    """A direction's miss in radians or, with no bundle, a distance's as a share of its length."""

    start: int
    end: int
    bundle: Bundle | None
    size: float
    sigma: float


def refit(frame: Frame) -> None:
    """Improve the positions and orientations by one step of least squares."""
    placed = frame.positions
    misses = [*_distance_misses(frame), *_direction_misses(frame)]
    misses = [miss for miss in misses if abs(miss.size) < DISAGREEMENT]
    point_columns = {point: 2 * k for k, point in enumerate(placed)}
    bundle_columns = {bundle: 2 * len(placed) + k for k, bundle in enumerate(frame.orientations)}
    unknowns = 2 * len(point_columns) + len(bundle_columns)

    entries: list[tuple[float, int, int]] = []
    for row, miss in enumerate(misses):
        # The logarithm of a line holds its length and its azimuth, so one derivative serves both.
        line = placed[miss.end] - placed[miss.start]
        gradient = (1j if miss.bundle else 1) / line.conjugate() / miss.sigma
        for point, part in ((miss.end, gradient), (miss.start, -gradient)):
            if point not in frame.given:
                entries.append((part.real, row, point_columns[point]))
                entries.append((part.imag, row, point_columns[point] + 1))
        if miss.bundle and not frame.is_azimuths(miss.bundle):
            entries.append((-1 / miss.sigma, row, bundle_columns[miss.bundle]))
    values, rows, columns = zip(*entries, strict=True)
    design = sparse.csc_array((values, (rows, columns)), (len(misses), unknowns))

    normal = design.T @ design + WEAK_HOLD * sparse.eye_array(unknowns)
    factor = splu(normal.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
    step = factor.solve(design.T @ [miss.size / miss.sigma for miss in misses]).tolist()

    for point, column in point_columns.items():
        placed[point] -= complex(step[column], step[column + 1])
    for bundle, column in bundle_columns.items():
        turn, support = frame.orientations[bundle]
        frame.orientations[bundle] = Orientation(turn * rect(1, -step[column]), support)
    frame.next_refit = GROWTH * len(placed)


def _distance_misses(frame: Frame) -> Iterator[_Miss]:
    if not frame.scaled:
        return
    placed = frame.positions
    for start in placed:
        for end, length, sigma in frame.plan.distances[start]:
            if end > start and end in placed:
                yield _Miss(start, end, None, abs(placed[end] - placed[start]) / length - 1, sigma)


def _direction_misses(frame: Frame) -> Iterator[_Miss]:
    placed = frame.positions
    for bundle, (turn, _) in frame.orientations.items():
        for end, sight in bundle.sights.items():
            if end not in placed:
                continue
            line = placed[end] - placed[bundle.station]
            if abs(line) > TOUCHING:
                yield _Miss(bundle.station, end, bundle, phase(line / turn / sight), bundle.sigma)
