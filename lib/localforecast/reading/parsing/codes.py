"""Notice numbers that stand for a missing value."""

import numpy as np

from localforecast.arrays import Flags, Floats
from localforecast.errors import InputError
from localforecast.reading.options import Options
from localforecast.reading.parsing.numbers import Place

# Runs of nines, such as -99, -999.9 and 9999, are the usual codes.
_NINES = [
    float("9" * k + tail) for k in range(2, 9) for tail in ("", ".9", ".99", ".999")
]
_USUAL = [-nines for nines in _NINES] + _NINES[1:] + [-9.99, -32767, -32768]
_RARER = [-float(digit * k) for digit in "12345678" for k in (3, 4, 5)]
_RARER += [-998, -9998, 32767, 65535, 2**31 - 1, -(2**31)]
# Scientific formats fill their gaps with numbers such as 1e20 and 9.96921e36.
_FILLER = 1e20


def may_be_codes(values: Floats) -> Flags:
    """Which values are used as codes by some office or program."""
    return np.isin(values, _USUAL + _RARER) | (np.abs(values) >= _FILLER)


def require_no_codes(values: Floats, place: Place, options: Options) -> None:
    """Refuse a usual code far from the other values, and warn of a lesser doubt."""
    coded = may_be_codes(values)
    if not coded.any() or options.missing == []:
        return
    rest = values[~coded & ~np.isnan(values)]
    low, high = rest.min(initial=0), rest.max(initial=0)
    found, counts = np.unique(values[coded], return_counts=True)
    usual, alone = np.isin(found, _USUAL), len(rest) == 0
    far = (np.abs(found) > 3 * max(-low, high)) & (not alone)
    far |= usual & (found < 0) & (low == 0)
    # 99.9 and 999 are ordinary highest values.
    edge = (found < low) | ((found > max(high, 999)) & (counts > 1) & (not alone))
    if codes := [float(code) for code in found[far | (usual & edge)]]:
        row = int(np.isin(values, codes).argmax())
        doubt = (
            f"{values[row]:.10g} in {place(row)} may be a code for a missing value. If "
            f"so give missing={(options.missing or []) + codes}; if it is real, give "
            "missing=[]."
        )
        # A count can well be 999, however far that is from the rest.
        if (far & usual & (found != 999)).any() and options.missing is None:
            raise InputError(doubt)
        options.guesses.append(f"{doubt} It was kept.")
