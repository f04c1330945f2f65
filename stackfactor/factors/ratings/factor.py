"""How much a factor can be trusted: a letter in the manner of AP-42, and WebFIRE's representativeness."""

from typing import NamedTuple

import numpy as np

from stackfactor.factors.ratings import rules
from stackfactor.factors.statistics.support import Values, need


class Representativeness(NamedTuple):
    representativeness: str
    representativeness_reasons: str
    fqi: float
    ctr: float
    webfire_n: int
    webfire_mean: float


def rate_factor(facilities: int, sound_facilities: int, n: int, n_sound: int) -> tuple[str, str]:
    """The letter and its reasons. A sound value is one whose tests are all rated A or B."""
    rule = rules()["factor"]
    letter = next((name for name, least in rule["facilities"].items() if sound_facilities >= least), rule["otherwise"])
    reasons = f"Facilities with tests rated A or B: {sound_facilities} of {facilities}."
    if better := [name for name in rule["facilities"] if name < letter]:
        reasons += f" {better[-1]} needs {rule['facilities'][better[-1]]}."
    reasons += f" Values rated A or B: {n_sound} of {n}."
    share = rule["sound_share"]
    if n_sound < share["least"] * n and letter < share["cap"]:
        return share["cap"], f"{reasons} {_cap_in_words()}"
    return letter, reasons


def why_low(letter: str, reasons: str) -> str | None:
    """The one cause of a rating of D or E, from what `rate_factor` gave. None for a better rating."""
    rule = rules()["factor"]
    if letter < rule["sound_share"]["cap"]:
        return None
    if letter == rule["otherwise"]:
        return "no facility has a test rated A or B"
    if reasons.endswith(_cap_in_words()):
        return f"fewer than {rule['sound_share']['least']:.0%} of the values are rated A or B"
    better = max(name for name in rule["facilities"] if name < letter)
    return f"fewer than {rule['facilities'][better]} facilities have a test rated A or B, and {better} needs that many"


def _cap_in_words() -> str:
    share = rules()["factor"]["sound_share"]
    return f"Better than {share['cap']} needs {share['least']:.0%} of them."


def representativeness(values: Values, itr: Values, small_category: bool = False) -> Representativeness:
    """Tests are added from the best rated down, until one more would raise the factor quality index."""
    rule = rules()["webfire"]
    least = rule["least_tests"]
    need((itr > 0).sum() >= least, f"needs {least} or more values" + ("" if itr.all() else " with an ITR above zero"))
    order = np.argsort(-itr, kind="stable")[: (itr > 0).sum()]
    sizes = np.arange(1, len(order) + 1)
    ctr = (np.cumsum(itr[order] ** -2.0) / sizes) ** -0.5
    fqi = 100 / (ctr * np.sqrt(sizes))
    rises = np.flatnonzero(np.diff(fqi[least - 1 :]) > 0)
    size = least + int(rises[0]) if len(rises) else len(order)
    index = float(fqi[size - 1])
    classes = rule["small_category" if small_category else "large_category"]
    # The limits are printed to four places: 0.3015 stands for eleven tests of ITR 100, or 0.30151.
    name = next((name for name, limit in classes.items() if round(index, 4) <= limit), rule["otherwise"])
    limits = ", ".join(f"{name.split()[0].lower()} up to {limit:g}" for name, limit in classes.items())
    reasons = f"FQI is {index:.4f}, from {size} of {len(values)} values with a CTR of {ctr[size - 1]:.1f} ({limits})."
    return Representativeness(name, reasons, index, float(ctr[size - 1]), size, float(values[order[:size]].mean()))
