"""The set-up that every HTML page shares."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment


def html_templates(package: str, folder: str = ".", finalize: Callable[[Any], Any] | None = None) -> Environment:
    """The templates in that folder of a package. They escape every value, and raise on a name that was not given.

    `finalize` is applied to each value before it is written.
    """
    # Imported late, so that commands which write no page start sooner.
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader(package, folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=finalize,
    )
