"""One thing to check in a survey."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """An explanation that the residuals support, with those that would do about as well.

    Attributes
    ----------
    cause : str
        blunder, name, swap, centring, target, moved, height, fixed point, prism, constant, scale,
        curvature or weights. Or unexplained, where the place is known and no cause fits.
    observations : tuple of int
        The rows that it would have contaminated.
    point : str or None
        The station, target or fixed point that it is about.
    size, sigma : float or None
        Its estimated size and the standard deviation of that, in ``unit``. A positive size
        means that the value in the input is too large. Names and several errors have none.
    unit : str
        mm, ″, mgon, cc or ppm; "k" for a refraction coefficient; "×" for a factor on sigmas.
    text : str
        What is wrong, in a sentence.
    advice : str
        What to check or to measure.
    rivals : tuple of Finding
        The alternative hypotheses that cannot be separated from this one, the likeliest first.

    Examples
    --------
    >>> from geoteach import analyse, datasets
    >>> found = analyse(datasets.lohmuehle().with_blunder("3-4", arcsec=20)).findings[0]
    >>> found.cause, found.observations, found.unit
    ('blunder', (10,), '″')
    """

    cause: str
    observations: tuple[int, ...]
    point: str | None
    size: float | None
    sigma: float | None
    unit: str
    text: str
    advice: str
    rivals: "tuple[Finding, ...]" = ()
