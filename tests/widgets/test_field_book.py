import numpy as np
import pytest
from pictures import assert_picture, curve, drawn, points

from geoteach.widgets import FieldBookExplorer

RHO = 206_264.806  # arcseconds in a radian
RADIUS = 6_371_000


def readings(explorer):
    return [drawn(face)[0][:, 1] for face in (explorer._face_one, explorer._face_two)]


@pytest.mark.parametrize(
    ("index", "length", "centring", "rounds"), [(9, 100, 1.0, 2), (17, 1500, 2.25, 7)]
)
def test_the_picture(index, length, centring, rounds):
    explorer = FieldBookExplorer()
    explorer.set(index_error=0, length=10, rounds=rounds)
    noise_one, noise_two = np.array(readings(explorer)) - 0.87 * 10 / (2 * RADIUS) * RHO
    explorer.set(index_error=index, length=length, centring=centring)

    bend = 0.87 * length / (2 * RADIUS) * RHO
    mean = bend + np.mean([noise_one, noise_two])
    apparent = 1.5 / np.sqrt(2 * rounds)
    numbers = np.arange(1, rounds + 1)

    def height(metres):
        return 1000 * metres * index / RHO

    def sigma(metres):
        return np.sqrt(apparent**2 + 2 * (centring / 1000 / metres * RHO) ** 2)

    drop = 1000 * 0.87 * length**2 / (2 * RADIUS)
    expected = {
        explorer._face_one: points(numbers, bend + index + noise_one),
        explorer._face_two: points(numbers, bend - index + noise_two),
        explorer._mean: points([0.5, rounds + 0.5], mean),
        explorer._from_index: curve(height, 10, 2000),
        explorer._height_marks: points(length, [height(length), drop]),
        explorer._apparent: points([10, 2000], apparent),
        explorer._true: curve(sigma, 10, 2000),
        explorer._direction_marks: points(length, [apparent, sigma(length)]),
    }
    assert_picture(explorer, expected)
    for figure in (f"{mean:+.1f}″", f"{drop:.1f} mm in both", f"it is {sigma(length):.2f}″"):
        assert figure in explorer.verdict


def test_the_readings_scatter_as_stated_and_stay_in_view():
    explorer = FieldBookExplorer()
    low, high = explorer._mean.axes.get_ylim()
    for length in (10, 2000):
        explorer.set(index_error=20, length=length, rounds=8)
        faces = np.array(readings(explorer))
        assert low < faces.min() and faces.max() < high
        assert 1.3 < np.sqrt(faces.var(axis=1, ddof=1).mean()) < 2.7  # 95 % for σ = 2″, r = 14
