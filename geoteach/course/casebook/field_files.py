"""A simulated survey as the two tables that a crew would bring home."""

from geoteach.survey.network import Network
from geoteach.units import ARCSEC, MM

TENTHS_IN_A_CIRCLE = 360 * 60 * 60 * 10  # of an arcsecond


def field_files(network: Network, name: str) -> dict[str, str]:
    """The text of the pointings and of the points, by file name."""
    return {f"{name}-pointings.csv": _pointings(network), f"{name}-points.csv": _points(network)}


def _pointings(network: Network) -> str:
    lines = ["Station,Target,Hz,V,SD,HI,HT,sigma Hz (arcsec),sigma V (arcsec),sigma SD (mm)"]
    for row in range(0, len(network.observations), 3):
        direction, zenith, slope = network.observations[row : row + 3]
        cells = [
            slope.start,
            slope.end,
            _sexagesimal(direction.value),
            _sexagesimal(zenith.value),
            f"{slope.value:.4f}",
            f"{slope.instrument_height:.3f}",
            f"{slope.target_height:.3f}",
            f"{direction.sigma / ARCSEC:g}",
            f"{zenith.sigma / ARCSEC:g}",
            f"{slope.sigma / MM:g}",
        ]
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def _points(network: Network) -> str:
    lines = ["id,east,north,height,fixed"]
    for point, place in zip(network.points, network.coordinates, strict=True):
        decimals = 4 if point.fixed else 0
        coordinates = [f"{value:z.{decimals}f}" for value in place]
        lines.append(",".join([point.id, *coordinates, "yes" if point.fixed else "no"]))
    return "\n".join(lines) + "\n"


def _sexagesimal(angle: float) -> str:
    tenths = round(angle / ARCSEC * 10) % TENTHS_IN_A_CIRCLE
    minutes, tenths = divmod(tenths, 600)
    degrees, minutes = divmod(minutes, 60)
    return f"{degrees} {minutes:02} {tenths / 10:04.1f}"
