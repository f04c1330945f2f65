"""The hash that identifies a file's contents, in every stage."""

import hashlib
from pathlib import Path


def hash_file(path: Path) -> str:
    """The SHA-256 of the file's bytes, in hexadecimal. The file is read in pieces."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
