"""Refuses to start where another module hides one of the packages that are installed beside `stackfactor`."""

import sys
from importlib.util import find_spec
from pathlib import Path

OWN_PACKAGES = ("expectations", "extractors", "loaders", "transforms", "warehouse")


def refuse_name_clashes() -> None:
    """Raises ImportError, naming the other module. That module is not run."""
    home = Path(__file__).parent.parent
    for name in OWN_PACKAGES:
        # A script's own folder comes first on Python's path, and so does the working folder of a notebook.
        origin = getattr(sys.modules[name], "__file__", None) if name in sys.modules else _origin(name)
        if origin and Path(origin).parent.resolve() != (home / name).resolve():
            other = Path(origin).parent if Path(origin).stem == "__init__" else Path(origin)
            raise ImportError(
                f"{other} hides stackfactor's own `{name}` package. Rename it, for example to my_{other.name}, "
                "or start Python in another folder. The `stackfactor` command is not affected by the working folder.",
                name=name,
                path=origin,
            )


def _origin(name: str) -> str | None:
    spec = find_spec(name)
    return spec.origin if spec else None
