import json

import numpy as np
import pytest

from geoteach.cli.json_text import json_text


@pytest.mark.parametrize("name", ["A", 'Höhe "7" \\ ″', "基準点 😀", "half \ud83d", "\x1b[2J"])
def test_any_name_comes_back_from_ascii(name):
    data = {name: [name, np.float64(0.1), 1e-300, 7, None, False]}
    text = json_text(data)
    assert text.isascii() and text.isprintable()
    assert json.loads(text) == data
