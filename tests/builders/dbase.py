"""Small .dbf files."""

import struct


def write_dbf(path, fields, rows, version=0x03, language=0, deleted=()):
    """Each field is a name, a type, a width and optionally its flags. Each value is bytes."""
    columns = b"".join(
        struct.pack("<11sc4xBBB13x", name.encode(), kind.encode(), width % 256, width // 256, sum(flags))
        for name, kind, width, *flags in fields
    )
    columns += b"\r" + (bytes(263) if version in (0x30, 0x31, 0x32) else b"")
    size = 1 + sum(field[2] for field in fields)
    header = struct.pack("<4BIHH17xB2x", version, 95, 7, 26, len(rows), 32 + len(columns), size, language)
    records = b"".join(
        (b"*" if index in deleted else b" ")
        + b"".join(v.rjust(f[2]) if f[1] in "NF" else v.ljust(f[2]) for v, f in zip(row, fields, strict=True))
        for index, row in enumerate(rows)
    )
    path.write_bytes(header + columns + records + b"\x1a")
    return path
