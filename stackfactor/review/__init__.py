"""Review: show people the cells that the gate doubts, and take their decisions back through the gate."""

from stackfactor.review.cells import Place, Sources
from stackfactor.review.decisions import ACTIONS, Decision, apply_decisions
from stackfactor.review.exchange import export_review, import_review
from stackfactor.review.outcome import ReviewOutcome
from stackfactor.review.queue import Doubt, open_doubts

__all__ = [
    "ACTIONS",
    "Decision",
    "Doubt",
    "Place",
    "ReviewOutcome",
    "Sources",
    "apply_decisions",
    "export_review",
    "import_review",
    "open_doubts",
]
