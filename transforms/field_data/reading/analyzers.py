"""The figures of an analyzer's calibrations, checks and run averages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from transforms.field_data.model import ORGANICS
from transforms.field_data.reading.cells import Labelled
from transforms.field_data.reading.labels import read_label, word
from transforms.reading.labels.names import family_of
from transforms.reading.labels.tags import join_subscripts, tag
from transforms.vocabulary.headers import Headers

_DILUENT = re.compile(r"(?i)(?<![^\W_])(?:(CO2|carbon dioxide)|O2|oxygen)(?![^\W_])")
_REFERENCE = re.compile(r"(?i)(?:@|\bat|corrected to|\bto) ?\d+(?:\.\d)? ?(?:%|percent|pct) ?(?:C?O2|oxygen)")
_OF_ORGANICS = re.compile(r"(?i)\b(?:FID|FIA|25A|propane|flame ioni[sz]ation)\b")
_CHECK_OF_RUN = re.compile(
    r"(pre|before|initial|post|after|final) (?:test |run |r)?(\d{1,2})\b|\b(?:run|test) (\d{1,2}) (pre|post)"
)
_MEANS = {"Co": "mean_zero", "C0": "mean_zero", "Cm": "mean_upscale"}
# Of a figure that is an uncorrected or a corrected average, as the rest of its table shows.
AVERAGE = "average"


class Check(NamedTuple):
    quantity: str
    part: str = ""
    run: str | None = None  # where the label names the run itself


def gas_of(figure: Labelled, headers: Headers) -> str:
    """The gas that a figure's own labels name, else its headings."""
    for text in (figure.column, *figure.row, figure.heading, *figure.context.titles):
        if gas := _gas_in(text, headers):
            return gas
    return ""


def _gas_in(text: str, headers: Headers) -> str:
    text = _REFERENCE.sub(" ", join_subscripts(text.replace("_", " ")))
    if text.strip() in _MEANS or len(text) > 120:
        return ""
    found = _DILUENT.search(text)
    named = re.findall(r"(?<![^\W_])(?:NO[xX]|CO|SO2)(?![^\W_])", text)
    if len({*named, *(each[0] for each in _DILUENT.finditer(text))}) > 1:
        return ""
    if found:
        return "CO2" if found[1] else "O2"
    pollutant = tag(named[0] if named else text, headers).pollutant
    known = headers.pollutants.get(pollutant)
    if family_of(pollutant) == ORGANICS or _OF_ORGANICS.search(text):
        return ORGANICS
    return pollutant if known and known.molecular_weight and not known.particulate else ""


def checks_named(figure: Labelled) -> Iterator[Check]:
    """What an analyzer's figure is, by its labels. A check between two runs belongs to both."""
    pieces = [read_label(text) for text in (*figure.row, figure.column, figure.number.after) if text]
    if any(piece.kind not in ("", "ppm", "percent") for piece in pieces):
        return
    words = " ".join(piece.words for piece in pieces)
    if means := next((_MEANS[text] for text in (figure.column, *figure.row, figure.symbol) if text in _MEANS), ""):
        yield Check(means)
        return
    if re.fullmatch(
        r"(?:(?:calibration|analy[sz]er|instrument|full scale) )?(?:span|range)(?: value)?|full scale",
        read_label(figure.column).words,
    ):
        yield Check("" if re.match(r"(?i)%|pct|percent", figure.column) else "span")
        return
    is_corrected = word("corrected").search(words) and not word("raw").search(words)
    for piece in pieces if not is_corrected else ():
        # A response may be called a bias check, but it is never in percent of span.
        is_share = piece.kind == "percent" and not (
            _DILUENT.search(piece.words) and "span" not in piece.words and not re.search("bias|drift", piece.words)
        )
        is_share |= any(other.kind == "percent" and "span" in other.words for other in pieces if other is not piece)
        if (
            word("drift").search(piece.words)
            and not word("response").search(piece.words)
            and "check" not in piece.words
        ):
            yield Check("stated_drift" if is_share else "")
            return
        if word("bias").search(piece.words) and is_share:
            yield Check("stated_bias")
            return
        if word("error").search(piece.words) or (is_share and re.search(r"span|gas", piece.words)):
            yield Check("")
            return
    if _REFERENCE.search(" ".join((*figure.row, figure.column))) or re.search(r"@", words):
        return
    yield from _calibrations(words, read_label(figure.heading).words) or _averages(words, bool(is_corrected))


def _calibrations(words: str, heading: str) -> list[Check]:
    level = next((name for name in ("zero", "low", "mid", "high") if word(name).search(words)), "")
    is_zero, is_upscale = level == "zero", bool(word("upscale").search(words)) and level != "zero"
    times = [name for name in ("before", "after") if word(name).search(words)]
    times = times or [name for name in ("before", "after") if word(name).search(heading)][:1]
    is_direct, is_cylinder = bool(word("direct").search(words)), bool(word("cylinder").search(words))
    is_response = bool(word("response").search(words))
    if (
        times
        and (is_zero or is_upscale)
        and not is_direct
        and not re.search(r"cylinder|certified|tag|value|cma", words)
    ):
        kind = "zero" if is_zero else "upscale"
        of_runs = [
            ("before" if word("before").fullmatch(found[1] or found[4]) else "after", found[2] or found[3])
            for found in _CHECK_OF_RUN.finditer(words)
        ]
        return [Check(f"{kind}_{when}", run=run) for when, run in of_runs] or [Check(f"{kind}_{times[0]}")]
    if (is_zero or is_upscale) and re.search(r"average (?:system )?(?:zero|upscale)|(?:zero|upscale) average", words):
        return [Check("mean_zero" if is_zero else "mean_upscale")]
    if is_cylinder and not (is_response and not re.search(r"value|cylinder|certified", words)):
        is_upscale_gas = level in ("", "mid") and bool(
            re.search(r"upscale|cma|calibration gas|bias gas|span gas", words)
        )
        found = [Check("cylinder", level)] if level and ("mid" in words or not is_upscale_gas) else []
        return found + ([Check("upscale_gas")] if is_upscale_gas else [])
    if is_response and level and not word("system").search(words):
        return (
            [Check("direct_upscale")]
            if "upscale" in words and "mid" not in words
            else [Check("direct_response", level)]
        )
    if word("span").search(words) and not is_response and not is_zero and not word("system").search(words):
        return [Check("span")]
    return []


def _averages(words: str, is_corrected: bool) -> list[Check]:
    if word("monitor").search(words) and not re.search(r"\brm\b|reference", words):
        return []
    if word("raw").search(words):
        return [Check("raw_dry")]
    return [Check("dry_ppm")] if is_corrected else [Check(AVERAGE)] if word("run_average").search(words) else []
