"""Turns what libraries raise on a bad file into errors that the user can act on."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from warehouse.errors import FileError, PassingError, StackfactorError

GET_ANOTHER_COPY = "Copy or download it again, or open it in the program that made it and save a new copy."
_WRONG_CALL = re.compile(
    r"unexpected keyword argument|required (positional|keyword-only) argument|positional arguments? but"
)


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Parsers raise every kind of exception on damaged input, so any not of the machine or program blames the file."""
    try:
        yield
    except (StackfactorError, ImportError):
        raise
    except MemoryError as error:
        raise PassingError(f"memory ran out while reading the {what}. Free some, or split the file.") from error
    except Exception as error:
        if _is_program_error(error):
            raise
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise PassingError(
                f"there was no room on the disk to unpack or copy the {what} ({error.strerror}). "
                "Free some space, then run again."
            ) from error
        # EINVAL is a seek to an offset that the file itself gave.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise PassingError(f"the {what} could not be read: {error.strerror}. Put that right and retry.") from error
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise FileError(f"the {what} is damaged ({cause}). {GET_ANOTHER_COPY}") from error


def _is_program_error(error: Exception) -> bool:
    """What no file's content can cause, and a library of another version can: a missing name or a wrong call."""
    if isinstance(error, AttributeError):
        return isinstance(error.obj, ModuleType)
    return type(error) is NameError or (isinstance(error, TypeError) and bool(_WRONG_CALL.search(str(error))))
