import numpy as np
import pytest

import geoteach
from geoteach.datasets import photos


def numerical(function, values, step=1e-5):
    steps = step * np.eye(len(values))
    return np.transpose([function(values + h) - function(values - h) for h in steps]) / (2 * step)


def test_a_vertical_photo_is_a_map_at_scale():
    image, _ = photos.collinearity(np.array([10.0, 20, 765, 0, 0, 0]), np.array([110.0, -30, 0]))
    assert image == pytest.approx(np.array([100, -50]) / 5000)


def test_collinearity_against_numerical_derivatives():
    values = np.array([30, -20, 800, 0.3, -0.2, 2.0, 250, 130, 40])
    expected = numerical(lambda at: photos.collinearity(at[:6], at[6:])[0], values)
    assert photos.collinearity(values[:6], values[6:])[1] == pytest.approx(expected, rel=1e-6)


def test_the_joint_design_matrix_against_numerical_derivatives():
    values = np.append(np.random.default_rng(1).normal(0, 100, 195), [0, 0, 765, 0.1, 0.2, 0.3])

    def equations(at):
        return photos._equations(at[195:].reshape(1, 6), at[:195].reshape(65, 3), [(0, 2), (0, 9)])

    expected = numerical(lambda at: equations(at)[0], values)
    assert np.allclose(equations(values)[1], expected, rtol=1e-5, atol=1e-8)


def test_the_block_settles_on_the_truth_within_its_precision():
    block = photos.photo_block()
    fit = geoteach.adjust(block.model)
    errors = np.delete((block.points - block.truth).ravel(), photos.HELD)
    assert np.abs(fit.x).max() < 1e-6 and fit.global_test(0.01, two_tailed=True).passed
    assert np.abs(errors / fit.sigma_x[: len(errors)]).max() < 4
    assert {label.split()[0] for label in block.model.labels} == {"x", "y", "distance", "dh"}
    for photo in block.photos:
        seen = (np.abs(block.points[:, :2] - photo[:2]) < 520).all(axis=1)
        assert max(abs(photos.collinearity(photo, p)[0]).max() for p in block.points[seen]) < 0.115
