"""Table structure from geometry alone: the words and rules of an upright page in, Grids out."""

from extractors.structure.model import Box, Page, Rule, Word
from extractors.structure.pages import PageReader

__all__ = ["Box", "Page", "PageReader", "Rule", "Word"]
