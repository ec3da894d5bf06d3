"""Random errors of taped heights, against readings computed from other heights."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import TRUTH, reading

from geoteach import InputError, Network, Observation, Point, adjust, read_network
from geoteach.cli import main
from geoteach.units import ARCSEC, MM

# Station, set-up, instrument height, target and target height. A's first set-up raises C.
POINTINGS = [
    *[("A", "1", 1.5, "B", 1.5), ("A", "1", 1.5, "C", 1.3), ("A", "1", 1.5, "C", 2.0)] * 2,
    *[("A", "2", 1.5, "B", 1.5), ("A", "2", 1.5, "D", 0.0)],
    *[("B", "", 0.0, "C", 1.3), ("B", "", 0.0, "D", 0.0), ("B", "", 0.0, "A", 1.5)],
]
SIGMAS = {"direction": ARCSEC, "zenith": ARCSEC, "slope": MM, "dh": MM}


def readings(wrong=None, by=0.0):
    """Exact readings, with one taping (station, set-up, point, height) wrong by some metres."""
    rows = []
    for start, setup, instrument, end, target in POINTINGS:
        offset = target + by * (wrong == (start, setup, end, target))
        offset -= instrument + by * (wrong == (start, setup, start, instrument))
        booked = {"instrument_height": instrument, "target_height": target}
        for kind, sigma in SIGMAS.items():
            value = reading(kind, TRUTH[start], TRUTH[end], offset=offset)
            rows.append(Observation(kind, start, end, value, sigma, setup=setup, **booked))
    return rows


POINTS = [Point(name, *TRUTH[name], fixed="xyz" * (name in "AB")) for name in "ABCD"]


def test_each_taping_adds_the_square_of_what_its_error_does():
    exact = Network(POINTS, readings())
    tapings = {(start, setup, start, height) for start, setup, height, _, _ in POINTINGS}
    tapings |= {(start, setup, end, height) for start, setup, _, end, height in POINTINGS}
    expected = np.diag(exact.sigmas**2)
    for taping in (taping for taping in tapings if taping[-1]):
        effect = Network(POINTS, readings(taping, 4 * MM)).values - exact.values
        expected += np.outer(effect, effect)
    scale = np.outer(exact.sigmas, exact.sigmas)
    found = adjust(replace(exact, height_sigma=4 * MM)).model.C.toarray()
    assert_allclose(found / scale, expected / scale, atol=2e-3)


@pytest.mark.parametrize("sigma", [-0.001, 4, np.nan, "4 mm"])
def test_a_network_takes_a_sigma_in_metres(sigma):
    with pytest.raises(InputError, match="height_sigma is .* such as 0.002"):
        Network(POINTS, readings(), height_sigma=sigma)


def test_the_flag_explains_a_taping_that_fails_the_survey_without_it(tmp_path, capsys):
    lines = ["type,from,to,value,setup,hi,ht"]
    for one in readings(("A", "1", "C", 2.0), 12 * MM):
        value = np.degrees(one.value) if SIGMAS[one.type] == ARCSEC else one.value
        heights = f"{one.instrument_height},{one.target_height}"
        lines.append(f"{one.type},{one.start},{one.end},{value:.8f},{one.setup or 1},{heights}")
    book = tmp_path / "book.csv"
    book.write_text("\n".join(lines))
    flags = ["analyse", str(book), "--json", "--angle-unit=deg"]
    flags += [f"--sigma={kind}=1{'mm' if SIGMAS[kind] == MM else 'arcsec'}" for kind in SIGMAS]
    forms = []
    for more in ([], ["--height-sigma", "4"]):
        assert main(flags + more) == 0
        forms.append(json.loads(capsys.readouterr().out)["vtpv"])
    assert forms[0] > 40
    assert forms[1] < (12 / 4) ** 2  # what the error itself would add, were it known


def test_the_keyword_is_recorded_and_says_when_it_has_no_use(tmp_path):
    book = tmp_path / "book.csv"
    book.write_text("type,from,to,value,sigma\ndh,A,B,1.5,1")
    network = read_network(book, height_sigma=0.002)
    assert (network.height_sigma, network.options) == (0.002, ("--height-sigma 0.002m",))
    assert "--height-sigma was not used" in network.notes[-1]
    with pytest.raises(InputError, match="--height-sigma"):
        read_network(book, height_sigma=4)
