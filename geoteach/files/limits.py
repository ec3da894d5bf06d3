"""How much a file may hold. A 100 × 100 grid has 90,000 observations and fills about 6 MB."""

from geoteach.errors import InputError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 250_000_000  # a workbook is a zip archive
MOST_OBSERVATIONS = 500_000  # also rows of a table, and points
MOST_CELLS = 10_000_000
MOST_CORRELATED = 3_000  # observations in one covariance block
MOST_COVARIANCES = 10_000_000  # elements of all the blocks together


def check_limit(place: str, count: int, most: int, what: str) -> None:
    """Refuse a count that is past its limit."""
    if count > most:
        raise InputError(
            f"{place} is too large: the limit is {most:,} {what}. Split the network into "
            "parts, or delete what does not belong to it."
        )
