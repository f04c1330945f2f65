"""How a database's grid keeps both sides of a lookup column: the text in its place, and the numbers at the end."""

from collections.abc import Sequence

# Follows the lookup column's name, in the header of its stored numbers.
STORED_KEY = " (stored key)"


def stored_columns(labels: Sequence[str | None]) -> dict[int, int]:
    """For each lookup column among these headers, the column of its stored numbers."""
    keys = {label: at for at, label in enumerate(labels) if label and label.endswith(STORED_KEY)}
    return {at: keys[name] for at, label in enumerate(labels) if (name := f"{label}{STORED_KEY}") in keys}
