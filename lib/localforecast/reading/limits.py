"""The largest files that are read."""

from localforecast.errors import InputError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_CELLS = 10_000_000


def require_within(size: int, limit: int, unit: str) -> None:
    """Refuse a file that is too large."""
    if size > limit:
        raise InputError(
            f"The file is past the limit of {limit:,} {unit}. Cut it down, or read it "
            "with pandas."
        )
