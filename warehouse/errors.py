"""Errors whose message is meant for the user: each names the cause and the fix."""

FREE_MEMORY = "Free some memory, then run again."


class StackfactorError(Exception):
    """A failure that the user can act on."""


class UsageError(StackfactorError):
    """The call itself is wrong: a missing path, a bad option, an invalid settings or layout file."""


class FileError(StackfactorError):
    """One input file cannot be read, and trying the same bytes again will not help."""


class PassingError(StackfactorError):
    """A fault of the machine or the moment, such as a missing tool or a full disk. A later try may work."""
