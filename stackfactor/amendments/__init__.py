"""Amendments: what a user states of a file beyond its own words, kept with author, time and reason."""

from stackfactor.amendments.fields import settable_fields
from stackfactor.amendments.kinds import leave_out_pages, set_field, void_run
from stackfactor.amendments.listing import list_amendments, stored_amendments
from stackfactor.amendments.outcome import AmendOutcome
from stackfactor.amendments.store import BadAmendments, apply_amendments, withdraw_amendments
from transforms.reading.amendments import Amendment

__all__ = [
    "AmendOutcome",
    "Amendment",
    "BadAmendments",
    "apply_amendments",
    "leave_out_pages",
    "list_amendments",
    "set_field",
    "settable_fields",
    "stored_amendments",
    "void_run",
    "withdraw_amendments",
]
