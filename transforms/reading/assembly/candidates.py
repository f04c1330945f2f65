"""Which of a document's many tests a part could belong to, without weighing it against them all."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.parts import Part

# Up to this many tests, a part is weighed against each. More are a compilation.
MANY_TESTS = 16
# In a compilation, against the tests that share most names and figures with it, and those of the tables beside it.
_LIKELIEST, _TABLES_BESIDE = 4, 1
# A trait of more tests than this, such as their fuel, points to none of them.
_MOST_WITH_A_TRAIT = 12


class Candidates:
    """`tests` is the list that matching adds to. Each part must be `placed` once it has joined a test."""

    def __init__(self, tests: list[Test]) -> None:
        self.tests = tests
        self._by_trait: dict[Hashable, dict[Test, None]] = defaultdict(dict)
        self._by_table: dict[int, dict[Test, None]] = defaultdict(dict)
        self._places: dict[Test, int] = {}

    def of(self, part: Part) -> Sequence[Test]:
        """In the order in which they were found."""
        if len(self.tests) <= MANY_TESTS:
            return self.tests
        sharing = (self._by_trait[trait] for trait in _traits(part))
        shared = Counter(test for tests in sharing if len(tests) <= _MOST_WITH_A_TRAIT for test in tests)
        orders = range(part.order - _TABLES_BESIDE, part.order + _TABLES_BESIDE + 1)
        beside = (test for order in orders for test in list(self._by_table[order])[-MANY_TESTS:])
        return sorted({*(test for test, _ in shared.most_common(_LIKELIEST)), *beside}, key=self._places.__getitem__)

    def placed(self, part: Part, test: Test) -> None:
        self._places.setdefault(test, len(self._places))
        self._by_table[part.order][test] = None
        for trait in _traits(part):
            self._by_trait[trait][test] = None


def _traits(part: Part) -> Iterator[Hashable]:
    yield from (
        (name, text.casefold()) for name in ("test_id", "facility", "source_id", "mode") if (text := part.stated(name))
    )
    yield from (facet[:2] for facet in part.facets)
    yield from (fact.text for fact in part.dates)
    for series in part.results:
        yield series.measure.pollutant, f"{series.mean[0]:.2g}"
