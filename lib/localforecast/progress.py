"""A progress bar that appears only when work turns out to be long."""

from typing import Any

from tqdm import tqdm


def progress_bar(total: int, unit: str, wanted: bool) -> "tqdm[Any]":
    """A bar on standard error, after three seconds. Use it in a `with` statement."""
    return tqdm(total=total, unit=f" {unit}", delay=3, leave=False, disable=not wanted)
