import numpy as np

from geoteach.theory.ranking import ranked


def test_of_many_equal_sizes_the_earlier_row_comes_first():
    rng = np.random.default_rng(1)
    sizes = rng.integers(0, 5, 1000)
    signs = rng.choice([-1, 1], 1000)
    statistics = signs * (sizes + rng.uniform(0, 1e-10, 1000))
    assert ranked(statistics).tolist() == sorted(range(1000), key=lambda row: -sizes[row])
