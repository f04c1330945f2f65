"""Seeing what was read from a stored document, and mending it: a mapped table, a purpose, an area, a typed value."""

from stackfactor.mending.amending import mark_area, preview_area, set_purpose, type_values
from stackfactor.mending.choices import (
    CONDITIONS,
    HOLDS,
    PURPOSES,
    RUN_CHOICES,
    doubt_about_name,
    needs,
    pollutant_choices,
    unit_choices,
)
from stackfactor.mending.guess import guess_mapping
from stackfactor.mending.kinds import TypedValue
from stackfactor.mending.mapping import Mapping
from stackfactor.mending.pictures import page_image
from stackfactor.mending.preview import Preview, preview_mapping
from stackfactor.mending.saving import SavedLayout, remove_layout, save_mapping, saved_layouts
from stackfactor.mending.tables import TableView
from stackfactor.mending.view import DocumentView, FactView, TestView, view_document
from transforms.reading.mapped.spec import Choice

__all__ = [
    "CONDITIONS",
    "HOLDS",
    "PURPOSES",
    "RUN_CHOICES",
    "Choice",
    "DocumentView",
    "FactView",
    "Mapping",
    "Preview",
    "SavedLayout",
    "TableView",
    "TestView",
    "TypedValue",
    "doubt_about_name",
    "guess_mapping",
    "mark_area",
    "needs",
    "page_image",
    "pollutant_choices",
    "preview_area",
    "preview_mapping",
    "remove_layout",
    "save_mapping",
    "saved_layouts",
    "set_purpose",
    "type_values",
    "unit_choices",
    "view_document",
]
