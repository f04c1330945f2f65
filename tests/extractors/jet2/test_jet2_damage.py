import random
import struct

import pytest

from extractors.jet2 import read_jet2
from extractors.options import Limits, ReadOptions
from tests.builders.jet2 import MEMOS, OBJECTS, PAGE, Jet2Builder
from warehouse.errors import FileError

KINDS = {"Run": "Long", "O2": "Double", "Date": "DateTime", "Valid": "Boolean", "Name": "Text", "Note": "Memo"}
ROWS = [[n, n / 7, 35000.5 + n, n % 2, f"run {n} " * (n % 30), "note " * (n % 10) ** 3 or None] for n in range(40)]
OPTIONS = ReadOptions(limits=Limits(seconds_per_file=10))


class Sample(Jet2Builder):
    def __init__(self, folder):
        super().__init__()
        self.path = folder / "a.mdb"
        self.page = self.table("runs", KINDS, ROWS, deleted={3}, moved={5, 20}, variable={"Date"})
        self.data_pages = self.chains[self.page]

    def set(self, page, at, number, layout="<I"):
        struct.pack_into(layout, self.pages[page], at, number)

    def read(self, data=None):
        """Not through `extract`, which would turn a crash into a FileError."""
        self.path.write_bytes(b"".join(self.pages) if data is None else data)
        return read_jet2(self.path, OPTIONS)


@pytest.fixture
def sample(tmp_path):
    return Sample(tmp_path)


def test_an_encrypted_file_is_refused_with_the_fix(sample):
    with pytest.raises(FileError, match=r"encrypted.*Decrypt"):
        sample.read(b"\x77\x2c\x53\x20" + random.Random(1).randbytes(8 * PAGE - 4))


def test_a_file_cut_anywhere_is_refused(sample):
    data = b"".join(sample.pages)
    for size in range(PAGE // 2, len(data), PAGE // 2):
        with pytest.raises(FileError, match="cut off"):
            sample.read(data[:size])


def test_any_lost_page_is_noticed(sample):
    data = b"".join(sample.pages)
    for page in range(OBJECTS, len(sample.pages)):
        with pytest.raises(FileError, match="damaged"):
            sample.read(data[: page * PAGE] + bytes(PAGE) + data[(page + 1) * PAGE :])


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda s: s.set(s.page, 36, 40), "40 rows, but 39 were found"),
        (lambda s: s.set(s.data_pages[0], 12, 0), "39 rows, but"),
        (lambda s: (s.set(s.data_pages[0], 12, 0), s.set(s.page, 36, 1)), "1 rows, but"),
        (lambda s: s.set(s.data_pages[-1], 12, s.data_pages[0]), "loop"),
        (lambda s: s.set(s.data_pages[0], 12, s.chains[OBJECTS][0]), "should belong to the table 'runs'"),
        (lambda s: s.set(s.data_pages[0], 8, 60000, "<H"), "more rows than fit"),
        (lambda s: s.set(s.data_pages[0], 20, 0x1700, "<H"), "row 1 on page"),
        (lambda s: s.set(s.data_pages[0], PAGE - 2, 9, "<B"), "row 1 of the table 'runs'"),
        (lambda s: s.set(0, 1034, 10, "<B"), "version 10"),
    ],
)
def test_each_fault_is_named(sample, harm, words):
    harm(sample)
    with pytest.raises(FileError, match=words):
        sample.read()


@pytest.mark.parametrize("loops", [True, False])
def test_a_memo_that_loops_or_stops_short(tmp_path, loops):
    builder = Jet2Builder()
    builder.table("t", {"Note": "Memo"}, [["x" * 5970]])
    _, middle, first = builder.chains[MEMOS]
    struct.pack_into("<I", builder.pages[middle], PAGE - 2000 + 2, first << 8 if loops else 0)
    with pytest.raises(FileError, match="a memo in the column 'Note'"):
        read_jet2(builder.save(tmp_path / "a.mdb"), OPTIONS)


def test_a_count_that_is_too_low_gets_a_note(sample):
    (whole,) = sample.read()
    sample.set(sample.page, 36, 30)
    (grid,) = sample.read()
    assert grid.rows() == whole.rows()
    assert whole.notes == [] and "30 rows, but holds 39" in grid.notes[0]


def test_a_changed_byte_fails_the_file_or_loses_no_row(sample):
    """The format has no checksums, so a changed value cannot be noticed. Its harm must stay in one row or column."""
    data, chance, refused = b"".join(sample.pages), random.Random(8), 0
    (whole,) = sample.read()
    expected = whole.rows()
    for _ in range(600):
        changed = bytearray(data)
        at = chance.choice([chance.randrange(48), chance.randrange(PAGE), PAGE - 1 - chance.randrange(48)])
        changed[chance.randrange(len(sample.pages)) * PAGE + at] = chance.choice([0, 255, chance.randrange(256)])
        try:
            grids = sample.read(changed)
        except FileError:
            refused += 1
            continue
        (grid,) = [grid for grid in grids if not grid.name.startswith("MSys")]
        assert grid.codes.shape == whole.codes.shape
        if sorted(grid.row(0)) != sorted(expected[0]) or grid.row(0) == expected[0]:  # else only their order changed
            rows = grid.rows()
            places = [(r, c) for r, row in enumerate(rows) for c, text in enumerate(row) if text != expected[r][c]]
            assert len({r for r, _ in places}) <= 1 or len({c for _, c in places}) == 1
    assert refused > 30
