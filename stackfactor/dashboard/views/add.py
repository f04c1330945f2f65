"""Drop files in, and see what loaded and what needs a person."""

from __future__ import annotations

import os
from collections import Counter

import streamlit as st
from markupsafe import Markup

from stackfactor.dashboard.adding import Adding, under_way
from stackfactor.dashboard.display import (
    Columns,
    code,
    file_message,
    heading,
    joined,
    link,
    note,
    notice,
    paragraph,
    table,
    tag,
)
from stackfactor.dashboard.gaps import lacks_a_fact, tests_with_gaps
from stackfactor.dashboard.visit import Row, Visit
from stackfactor.pipeline.discover import IN_ARCHIVE
from stackfactor.pipeline.inbox import Delivery, OnClash, Upload, inbox_folder
from warehouse.plurals import counted

_SECONDS_BETWEEN_UPDATES = 0.5
_FILES = """
    SELECT file, path, status, message, n_tests, records_loaded, records_quarantined, ingested_at FROM files
    WHERE starts_with(path, ?) ORDER BY ingested_at DESC, file
"""


def show(visit: Visit) -> None:
    st.header("Add files", anchor=False)
    if visit.may_upload:
        _drop_zone(visit)
    else:
        notice(
            "plain",
            "Adding files is off. A dashboard that other machines can reach takes files only behind a shared secret.",
            joined("Start it with", code("--allow-writes"), "and", code("--secret-file FILE")),
        )
    # Asked before the warehouse is read, so that what is read is no older than the answer.
    mine: list[Adding] = st.session_state.setdefault("addings", [])
    running = under_way(visit.warehouse)
    done = [adding for adding in mine if adding not in running]
    if running:
        st.fragment(_show_progress, run_every=_SECONDS_BETWEEN_UPDATES)(running)
    files = _inbox_files(visit.now())
    for adding in done:
        if adding.error:
            notice("bad added", adding.error)
    _ask_about_clashes(visit, [adding.delivery for adding in done])
    paths = {str(path) for adding in done for _, path in adding.delivery.kept}
    just_added = [row for row in files if row["upload"] in paths]
    if not running:
        _show_result(just_added, [adding.delivery for adding in done])
    _list_files("Just added", sorted(just_added, key=lambda row: not _needs_a_person(row)))
    _list_files("Added earlier", [row for row in files if row["upload"] not in paths])


def _inbox_files(visit: Visit) -> list[Row]:
    """Rows of `files`, each with the path of its `upload` and the count of its tests that a stated fact would help."""
    files = [] if visit.is_empty() else visit.rows(_FILES, f"{inbox_folder(visit.warehouse)}{os.sep}")
    tests = tests_with_gaps(visit, None) if files else []
    # A file asks for attention only where a factor waits, but the count is of the rows that Complete tests will list.
    waiting = {test["file"] for test in tests if test["gains"]}
    incomplete = Counter(test["file"] for test in tests if test["file"] in waiting and lacks_a_fact(test))
    return [
        row | {"upload": row["path"].partition(IN_ARCHIVE)[0], "n_incomplete": incomplete[row["file"]]} for row in files
    ]


def _drop_zone(visit: Visit) -> None:
    # A new key empties the zone, so that nothing is added twice.
    key = f"drop-{st.session_state.setdefault('drops', 0)}"
    label = "Drop test reports, spreadsheets, Access databases or zips of them here. They load at once."
    if dropped := st.file_uploader(label, accept_multiple_files=True, key=key):
        st.session_state["drops"] += 1
        unanswered = [adding for adding in st.session_state["addings"] if not adding.is_done or adding.delivery.clashes]
        uploads = [Upload(file.name, file.getvalue()) for file in dropped]
        st.session_state["addings"] = [*unanswered, Adding(visit.warehouse, uploads)]
        st.rerun()


def _show_progress(running: list[Adding]) -> None:
    if any(adding.is_done for adding in running):
        st.rerun()
    for adding in running:
        paragraph(adding.step)
        st.progress(adding.share_done)
    note("A scan takes a few seconds a page. Reading goes on if you leave this page.")


def _ask_about_clashes(visit: Visit, deliveries: list[Delivery]) -> None:
    clashes = [upload for delivery in deliveries for upload in delivery.clashes]
    if not clashes:
        return
    notice(
        "warn clash",
        "Not added yet, because the inbox has a different file of the same name:",
        joined(*(code(upload.name) for upload in clashes)),
        "Keep both if they are different tests. Replace puts the new file's results in place of the old one's.",
    )
    # The key holds the files, so that a click can never answer for files that it did not see.
    key = "-".join(str(id(upload)) for upload in clashes)
    choices: dict[str, OnClash | None] = {"Keep both": "keep both", "Replace": "replace", "Do not add": None}
    with st.container(horizontal=True):
        pressed = [on_clash for label, on_clash in choices.items() if st.button(label, key=f"{label}-{key}")]
    if pressed:
        for delivery in deliveries:
            delivery.clashes = []
        if pressed[0]:
            st.session_state["addings"].append(Adding(visit.warehouse, clashes, pressed[0]))
        st.rerun()


def _show_result(files: list[Row], deliveries: list[Delivery]) -> None:
    loaded = [row for row in files if row["status"] == "loaded"]
    n_needy = sum(map(_needs_a_person, files))
    remarks = [remark for delivery in deliveries for remark in _remarks(delivery, files)]
    if not files and not remarks:
        return
    tests = counted(sum(row["n_tests"] for row in loaded), "test")
    verdict = joined(
        f"{counted(len(loaded), 'file')} loaded, with {tests}." if loaded else "Nothing loaded.",
        f"{counted(n_needy, 'file')} {'needs' if n_needy == 1 else 'need'} a person: see below." if n_needy else "",
        link("See the factors.", "factors") if loaded else "",
    )
    is_good = loaded and not n_needy and not any(delivery.refused for delivery in deliveries)
    notice("good added" if is_good else "warn added", verdict, *remarks)


def _remarks(delivery: Delivery, files: list[Row]) -> list[str]:
    lines = [f"{name} was not added: {why}" for name, why in delivery.refused]
    lines += [f"{name} is kept as {path.name}." for name, path in delivery.kept if name != path.name]
    if not (ingest := delivery.ingest):
        return lines
    names = {row["path"]: row["file"] for row in files}
    lines += [
        f"Another file in the warehouse is named {path.name}. Both are there; this one is {names[str(path)]}."
        for _, path in delivery.kept
        if names.get(str(path), "").endswith(f"/{path.name}")
    ]
    uploads = {str(path) for _, path in delivery.kept}
    met = {row["file"] for row in (*ingest.files, *ingest.unchanged)}
    lines += [
        f"{row['file']} is not in the new zip, and its earlier results still count."
        for row in files
        if row["upload"] in uploads
        and row["file"] not in met
        and row["status"] == "loaded"
        and row["path"] != row["upload"]
    ]
    lines += [f"{name} is a copy of a file that is already in the warehouse." for name in ingest.copies]
    if ingest.unchanged:
        lines.append(f"Already in the warehouse, and unchanged: {counted(len(ingest.unchanged), 'file')}.")
    if not (ingest.files or ingest.unchanged or ingest.copies):
        lines.append("No document was found in what you added.")
    return lines + [f"Lapsed: {line}" for line in ingest.lapsed]


def _list_files(title: str, files: list[Row]) -> None:
    if not files:
        return
    heading(title)
    columns: Columns = {
        "File": lambda row: (
            row["file"] if row["status"] == "failed" else link(row["file"], "document", file=row["file"])
        ),
        "Status": lambda row: tag(row["status"]),
        "Tests": "n_tests",
        "Records loaded": "records_loaded",
        "Next step": _next_step,
        "Remark": file_message,
        "Processed (UTC)": "ingested_at",
    }
    table(files, columns, title)


def _needs_a_person(file: Row) -> bool:
    return bool(_next_step(file))


def _next_step(file: Row) -> Markup:
    """Empty where the file needs nothing."""
    name = file["file"]
    if file["status"] == "failed":
        return joined("Mend it, and add it again")
    steps = []
    if file["status"] == "unrecognized":
        steps.append(link("Show where its results are", "document", file=name))
    if file["status"] == "blocked":
        steps.append(link("Say what its tables hold", "document", file=name))
    if file["records_quarantined"] or file["status"] == "blocked":
        steps.append(link(f"Review {counted(file['records_quarantined'], 'quarantined result')}", "review", file=name))
    if file["n_incomplete"]:
        steps.append(link(f"Complete {counted(file['n_incomplete'], 'test')}", "complete", file=name))
    return joined(*steps, by=" · ")
