"""Zip members packed with Deflate64, which Windows uses for large zips and Python's zipfile does not read."""

import copy
import zipfile
import zlib
from typing import IO

DEFLATE64 = 9  # the method's number in the zip format
# A packed byte can stand for some 30,000, so this keeps one step within about 30 MB.
PACKED_BYTES_PER_STEP = 1024


def inflate_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, sink: IO[bytes]) -> None:
    """Write the member's content. As in zipfile, never more than its declared size, and its checksum must match."""
    from inflate64 import Inflater

    # Described as stored and with no checksum, the member is handed over as it was packed.
    packed = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC
    inflater, size_bytes, checksum = Inflater(), 0, 0
    with archive.open(packed) as source:
        while not inflater.eof and (step := source.read(PACKED_BYTES_PER_STEP)):
            content = inflater.inflate(step)
            size_bytes += len(content)
            if size_bytes > member.file_size:
                raise zipfile.BadZipFile("it unpacks to more than its declared size")
            checksum = zlib.crc32(content, checksum)
            sink.write(content)
    if (size_bytes, checksum) != (member.file_size, member.CRC):
        raise zipfile.BadZipFile("its checksum does not match")
