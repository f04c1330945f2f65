"""The geometry alone, fed as a recogniser would feed it: pixels, whole phrases and unsteady boxes."""

import random

import pytest

from extractors.structure import Box, Page, PageReader, Rule, Word

ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2", "Average"],
    ["Stack gas flow", "dscfm", "8400", "8220", "8310"],
    ["Engine speed", "rpm", "322", None, "322"],
    ["Benzene", "lb/hr", "6.96 E-03", "< 0.5", "0.25"],
    ["Carbon monoxide", "ppmvd", "41.5", "ND", "41.5"],
    ["Oxygen", "%", "14.4", "14.3", "14.4"],
]
EDGES = [200, 650, 900, 1200, 1500, 1800]


def recognised(rng, ruled):
    def shaky(*places):
        return [place + rng.uniform(-5, 5) for place in places]

    words = []
    for row, texts in enumerate(ROWS):
        for column, text in enumerate(texts):
            if text:
                left = EDGES[column] + 20 if column < 2 else EDGES[column + 1] - 20 - 20 * len(text)
                words.append(Word(text, Box(*shaky(left, 410 + 60 * row, left + 20 * len(text), 450 + 60 * row)), 0.9))
    rules = [Rule(True, *shaky(400 + 60 * row, 200, 1800)) for row in range(len(ROWS) + 1)]
    rules += [Rule(False, *shaky(edge, 400, 400 + 60 * len(ROWS))) for edge in EDGES]
    return Page(1, 2550, 3300, words, rules if ruled else [])


@pytest.mark.parametrize("ruled", [True, False])
def test_unsteady_boxes(ruled):
    for seed in range(50):
        (grid,) = PageReader().read(recognised(random.Random(seed), ruled), "scan")
        assert (grid.origin, grid.rows()) == ("scan", ROWS), seed


def test_a_cell_is_as_doubtful_as_its_worst_word():
    words = [Word("<", Box(10, 10, 16, 20), 0.99), Word("0.5", Box(19, 10, 35, 20), 0.6, alternatives=("0.6",))]
    (grid,) = PageReader().read(Page(1, 100, 100, words), "scan")
    detail = grid.details[0, 0]
    assert (detail.confidence, detail.alternatives, detail.box) == (0.6, ("< 0.6",), (0.1, 0.1, 0.35, 0.2))


def test_no_word_is_lost_or_doubled_on_any_page():
    reader = PageReader()
    for seed in range(1, 301):
        rng = random.Random(seed)
        words, rules = [], []
        for _ in range(rng.randint(0, 60)):
            x, y = rng.randrange(0, 400, rng.choice([7, 50, 50])), rng.randrange(0, 200, rng.choice([5, 14, 14, 14]))
            text = rng.choice(["1.5", "22", "ND", "<", "J", "Run", "flow", "Key:", "Benzene", "(a)", "E-03"])
            words.append(Word(text, Box(x, y, x + rng.choice([6, 20, 70]), y + 10)))
        for _ in range(rng.choice([0, 4, 14])):
            rules.append(
                Rule(rng.random() < 0.5, rng.randrange(0, 300, 28), rng.choice([0, 0, 90]), rng.choice([200, 450]))
            )
        grids = reader.read(Page(seed, 500, 500, words, rules), "scan")
        found = [part for grid in grids for row in grid.rows() for cell in row if cell for part in cell.split()]
        assert sorted(found) == sorted(word.text for word in words), seed
