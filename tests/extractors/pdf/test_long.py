"""The fast ways of reading give what the plain ways give."""

import random
import sys

import pytest
from pdfminer.pdftypes import PDFStream

from extractors.options import ReadOptions
from extractors.pdf import read_pdf, sharing
from extractors.pdf.content import content_objects, parsed_by_pdfminer, split_content
from extractors.pdf.glyphs import Glyph, Glyphs
from extractors.pdf.plain_lines import level_words
from extractors.pdf.words import make_words
from extractors.progress import page_listener
from extractors.structure import Rule
from tests.builders.pdf import PdfBuilder

PAGES = 12
TOKENS = rb"12 -3 .5 4. +1.25 Tj T* ' f* /F1 /A#20B (a) (a\)b) (a(b)c) (a(b(c))) (\101\n\\) <4142> [(a)-20(b)] [] true"


@pytest.mark.parametrize("seed", range(30))
def test_content_is_split_as_pdfminer_splits_it(seed):
    noise = random.Random(seed)
    data = b"".join(noise.choice(TOKENS.split()) + noise.choice([b" ", b"\r", b" % (\n"]) for _ in range(12))
    assert content_objects([PDFStream({}, data)]) == list(parsed_by_pdfminer([PDFStream({}, data)]))


@pytest.mark.parametrize("line_end", [b"\r", b"\n", b"\r\n"])
def test_a_string_runs_on_past_a_backslash_at_the_end_of_its_line(line_end):
    assert split_content(b"(0.1\\" + line_end + b"25)") == [b"0.125"]


@pytest.mark.parametrize("seed", range(60))
def test_words_of_plain_lines_are_those_found_glyph_by_glyph(seed):
    noise, glyphs, baseline = random.Random(seed), [], 20.0
    for _ in range(8):
        baseline, left, is_plain = baseline + noise.choice([5, 12, 12, 14]), 10.0, noise.random() < 0.7
        for text in noise.choices("ab10. " if is_plain else "a1...|_ ", k=15):
            size, rise = (10, 0) if is_plain else noise.choice([(10, 0), (10, 0), (6, 3), (6, -1.5)])
            glyphs.append(Glyph(text, left, left + size / 2, baseline - rise, size, 0, False))
            left += size / 2 + noise.choice([0, 0, 0.7, 3])
    rules = [Rule(False, noise.uniform(10, 90), 0, 80) for _ in range(4)]
    assert list(map(vars, level_words(Glyphs.of(glyphs), rules))) == list(map(vars, make_words(glyphs, rules)))


@pytest.mark.parametrize("can_start", [True, False])
def test_shared_pages_come_in_order_with_their_progress(tmp_path, monkeypatch, can_start):
    pdf, told = PdfBuilder(tmp_path / "long.pdf"), []
    tables = [[["Parameter", "Run 1", "Run 2"], ["Lead", f"{page}.125", "0.250"]] for page in range(PAGES)]
    for rows in tables:
        (pdf if rows is tables[0] else pdf.new_page()).table(rows)
    monkeypatch.setattr(sharing, "PAGES_PER_ASSISTANT", PAGES)
    monkeypatch.setattr(sharing, "_take_a_turn", lambda *_: False)  # else it is read before an assistant has started
    if not can_start:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    before = page_listener.set(told.append)
    grids = read_pdf(pdf.save(), ReadOptions(cores=2, cache=tmp_path / "cache"))
    page_listener.reset(before)
    assert [[list(row) for row in grid.rows()] for grid in grids] == tables
    assert told == [(page, PAGES) for page in range(1, PAGES + 1)]


def test_readers_of_one_warehouse_share_the_spare_cores(tmp_path):
    options = ReadOptions(cores=4, cache=tmp_path)
    with sharing._spare_cores(2, options) as first, sharing._spare_cores(2, options) as second:
        assert (first, second) == (2, 1)
    with sharing._spare_cores(3, options) as later:
        assert later == 3
