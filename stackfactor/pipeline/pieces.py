"""The pieces of a large file wait on disk between reading and transforming, so that no process holds them all."""

from __future__ import annotations

import os
import pickle
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from transforms.reading.entries import FileReading

# Transforming takes about 2 KB a result, and each part costs the gate a fixed half second.
RECORDS_PER_PART = 520_000


@dataclass(frozen=True)
class Piece:
    """Only the columns' bytes are on disk. Nothing that is read from there is unpickled."""

    pickled: bytes
    path: Path
    sizes: list[int]

    def load(self) -> FileReading:
        data = memoryview(bytearray(self.path.read_bytes()))
        bounds = pairwise(accumulate(self.sizes, initial=0))
        return pickle.loads(self.pickled, buffers=[data[start:stop] for start, stop in bounds])


def set_aside(reading: FileReading, folder: Path) -> list[Piece]:
    """Write the reading's pieces into the folder. There are none for a reading that fits in one part."""
    from transforms.reading.pieces import pieces_of

    count = -(-reading.size // RECORDS_PER_PART)
    return [_written(piece, folder) for piece in pieces_of(reading, count)] if count > 1 else []


def _written(reading: FileReading, folder: Path) -> Piece:
    buffers: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(reading, pickle.HIGHEST_PROTOCOL, buffer_callback=buffers.append)
    path = folder / f"{os.urandom(8).hex()}.piece"
    with path.open("wb") as file:
        return Piece(pickled, path, [file.write(buffer.raw()) for buffer in buffers])
