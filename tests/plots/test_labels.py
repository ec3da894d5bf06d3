"""No name on a map is covered, as measured in the pixels of the drawn figure."""

from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D, Bbox
from surveys import off_centre

from geoteach import Network, Observation, Point, adjust, analyse, datasets, read_network
from geoteach.analysis.page import MAP_SIZE, _draw_map
from geoteach.plots import NetworkMap
from geoteach.plots.displacements import Field, draw_arrows
from geoteach.plots.findings import FindingsMap
from geoteach.plots.labels import Label
from geoteach.plots.style import STYLE


@pytest.fixture
def figure():
    with matplotlib.rc_context(STYLE):
        yield FigureCanvasAgg(Figure(figsize=MAP_SIZE)).figure


def scattered(count, prefix="P", cluster=0):
    """Points in a square kilometre, tied to three fixed ones. Some stand within 5 m."""
    random = np.random.default_rng(count)
    xy = random.uniform(0, 1000, (count, 2))
    xy[3 : 3 + cluster] = 500 + random.uniform(0, 5, (cluster, 2))
    points = [Point(f"{prefix}{k}", *xy[k], fixed="xy" * (k < 3)) for k in range(count)]
    sights = [
        Observation("distance", points[a].id, points[b].id, np.hypot(*(xy[a] - xy[b])), 0.002)
        for b in range(3, count)
        for a in range(3)
    ]
    return Network(points, sights)


def shown(figure):
    """Assert that no text meets another or a marker. Give the names, and whether the note is up."""
    notes = []
    (axes,) = figure.axes
    labels = next(text for text in axes.texts if isinstance(text, Label))._labels
    labels.note.draw = notes.append
    figure.canvas.draw()
    texts = [text for text in axes.texts if text.get_visible()] + [labels.note] * bool(notes)
    boxes = {text: (text.get_bbox_patch() or text).get_window_extent() for text in axes.texts}
    boxes[labels.note] = labels.note.get_window_extent()
    assert not [(a, b) for a, b in combinations(texts, 2) if boxes[a].overlaps(boxes[b])]
    for line in axes.lines:
        if line.get_marker() == "None":
            continue
        style, size = MarkerStyle(line.get_marker()), line.get_markersize() * figure.dpi / 72
        shape = style.get_path().get_extents(style.get_transform() + Affine2D().scale(size))
        places = axes.transData.transform(line.get_xydata()[line.get_markevery() or slice(None)])
        marks = [Bbox(shape.get_points() + place) for place in places]
        for label in set(labels).intersection(texts):
            lies_on_a_dot = line.get_markersize() <= 3 and label.rank < 3
            assert lies_on_a_dot or not boxes[label].count_overlaps(marks), label
            assert label.get_zorder() > line.get_zorder()
            assert axes.bbox.contains(*boxes[label].min) and axes.bbox.contains(*boxes[label].max)
    return {text.get_text() for text in texts}, bool(notes)


def test_the_number_of_a_finding_leaves_the_name_of_its_station_alone(figure):
    files = datasets.folder("examples")
    site = read_network(files / "site-observations.csv", files / "site-points.csv")
    _draw_map(analyse(off_centre(site, "S3", east=12, north=9)), figure)
    names, has_note = shown(figure)
    assert names >= {*site.ids, "1", "2"} and not has_note


@pytest.mark.parametrize(
    ("count", "prefix", "cluster"),
    [(6, "BM_CHURCH_TOWER_", 2), (30, "P", 0), (30, "BENCHMARK_", 12), (100, "", 0), (500, "P", 9)],
)
def test_findings_and_fixed_points_keep_their_names(figure, count, prefix, cluster):
    network = scattered(count, prefix, cluster)
    fit, ids = adjust(network), network.ids
    plan = FindingsMap(figure.subplots(), network, fit)
    plan.show(fit, [len(fit.v) - 1], [])
    plan.mark_points([ids[4]])
    plan.number({"(1)": plan.positions[4], "(2)": plan.positions[-1]})
    names, has_note = shown(figure)
    assert names >= {*ids[:3], ids[4], ids[-1], "(1)", "(2)"}
    assert has_note == (not names >= set(ids))
    assert len(names.intersection(ids)) >= min(0.6 * count, 40)

    places = plan.axes.transData.transform(plan.positions)
    for name in plan.names:  # a name belongs to the nearest point, unless a line says otherwise
        if name.get_visible() and not name.leader:
            box = name.get_window_extent().padded(figure.dpi / 72)
            distances = np.hypot(*(places.clip(box.min, box.max) - places).T)
            assert ids[distances.argmin()] == name.get_text()


def test_a_comparison_names_the_points_that_moved(figure):
    network = scattered(200, cluster=4)
    moved, shifts = np.isin(range(200), [5, 199]), np.full((200, 3), 0.001)
    field = Field(network.ids, shifts, shifts, shifts, np.arange(200) > 20 * ~moved, moved)
    draw_arrows(figure.subplots(), network, network.coordinates, field)
    names, has_note = shown(figure)
    assert names >= {"P5", "P199"} and has_note


def test_a_name_with_room_stays_where_it_was_put_and_one_may_be_hidden(figure):
    plan = NetworkMap(figure.subplots(), datasets.lohmuehle())
    plan.names[4].set_position((20, 10))
    plan.names[0].set_visible(False)
    names, has_note = shown(figure)
    assert names == set("23456") and not has_note
    middle = plan.names[4].get_window_extent().get_points().mean(axis=0)
    offset = middle - plan.axes.transData.transform(plan.positions[4])
    assert offset * 72 / figure.dpi == pytest.approx([20, 10])
