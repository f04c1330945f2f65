"""A document's lines as sentences, and the names and dates that they give."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from transforms.reading.cues import word
from transforms.reading.facts.phrases import Sentence, fact_word
from transforms.reading.labels.cells import DATE
from transforms.reading.labels.tags import join_subscripts
from transforms.reading.model import Fact, Line
from transforms.reading.outline.captions import is_heading, is_sentence, opens_caption
from transforms.reading.outline.document import Document
from transforms.reading.outline.pairs import BOX

TITLE_WEIGHT = 3
# Facts stand early. This many lines of a long document are searched for them.
_MOST_LINES = 600
_MOST_COVER_LINES = 20
_END = re.compile(
    r"(?<![ .][A-Z])(?<!^[A-Z])(?<!\bNo)(?<!\bNos)(?<!\bInc)(?<!\bCo)(?<!\bLtd)(?<!\bCorp)(?<!\bSt)(?<!\bMr)"
    r"(?<!\bMs)(?<!\bin)(?<!\bPvt)(?<!\blbs)[.!?] +(?=[A-Z(])"
)
_CAPITALS = r"(?:[A-Z][\w'’&.-]*|&)"
_NAME = re.compile(
    rf"(?<![\w/-]){_CAPITALS}(?:(?: (?:of|and|du|de|la))? {_CAPITALS}|, (?i:Inc|LLC|Ltd|L\.?P)\b\.?| "
    rf"(?:No\. )?\d{{1,2}}(?![\w.,/-]))+"
)


def sentences_of(document: Document) -> list[Sentence]:
    """Titles and sentences before the appendices. Lines of keys and values weigh nothing."""
    sentences: list[Sentence] = []
    paragraph: list[Line] = []
    lines = [line for line in document.lines[: document.appendix][:_MOST_LINES] if line not in document.citations]
    for at, line in enumerate(lines):
        is_open = bool(paragraph) and not paragraph[-1].text.endswith(".") and paragraph[-1].grid == line.grid
        goes_on = (
            at + 1 < len(lines)
            and len(words := line.text.split()) > 6
            and (lines[at + 1].text[:1].islower() or (len(words) > 9 and 3 * sum(map(str.islower, words)) > len(words)))
        )
        if re.match(r"(?i)(?:re|subject):", line.text):
            sentences += [*_split(paragraph), Sentence(join_subscripts(line.text), line.cells[0], TITLE_WEIGHT)]
            paragraph = []
            continue
        if (
            (is_sentence(line.text) or is_open or goes_on)
            and not is_heading(line.text)
            and not opens_caption(line.text)
        ):
            paragraph.append(line)
            continue
        sentences += _split(paragraph)
        paragraph = []
        if BOX.search(line.text):
            continue  # its choices are not all true
        if line in document.keyed_lines and not re.match(r"(?i)(?:re|subject|project)\b", line.text):
            sentences += (
                [Sentence(line.text, line.cells[0], 0)]
                if not re.match(r"(?i)(?:to|from|cc)\b(?!.*\bfile\b)", line.text)
                else []
            )
        else:
            sentences += [
                Sentence(join_subscripts(text), cell, TITLE_WEIGHT if at < document.opening else 1)
                for text, cell in zip(line.texts, line.cells, strict=True)
            ]
    return sentences + _split(paragraph)


def _split(paragraph: Sequence[Line]) -> list[Sentence]:
    text, starts = "", []
    for line in paragraph:
        starts.append((len(text), line.cells[0]))
        text += line.text if line.text.endswith("-") else f"{line.text} "
    cuts = [0, *(found.end() for found in _END.finditer(text)), len(text)]
    return [
        Sentence(join_subscripts(text[start:stop].strip()), max(each for each in starts if each[0] <= start)[1])
        for start, stop in pairwise(cuts)
        if text[start:stop].strip()
    ]


def date_in(sentences: Sequence[Sentence]) -> Fact | None:
    """The first date that a sentence gives for the test itself."""
    for sentence in sentences:
        for found in DATE.finditer(sentence.text):
            before = " ".join(sentence.text[: found.start()].split()[-4:])
            is_other = word("report_date").search(
                re.sub(r"(?i)\breport (?:presents|covers|on|of the)", "", before)
            ) or re.search(r"(?i)\b(?:by|before|until|since|letter of|protocol)\b", before)
            if (
                sentence.weight
                and fact_word("tested_on").search(sentence.text)
                and not is_other
                and not re.search(r"(?i)\b(?:will be|scheduled|previous|next|last)\b", sentence.text[: found.start()])
            ):
                return Fact("test_date", sentence.text, found[0], "", sentence.cell)
    return _date_on_cover(sentences[:_MOST_COVER_LINES])


def _date_on_cover(titles: Sequence[Sentence]) -> Fact | None:
    """Several days, or a date above the author's name, are the test's. A report's own date stands below it."""
    for at, line in enumerate(titles):
        if line.weight > 1 and DATE.fullmatch(line.text):
            are_days = re.search(r"\d(?: ?[-–&] ?| and | to )\d\d?\b,? [\dA-Z]", line.text)
            is_over_author = (
                at > 1
                and any(
                    _is_firm(each.text) or re.search(r"(?i)\bby\b|\b(?:job|project)\b", each.text)
                    for each in titles[at + 1 : at + 3]
                )
                and not any(re.match(r"(?i)dear|re:|subject", each.text) for each in titles)
            )
            if are_days or (
                is_over_author and fact_word("tested_on").search(" ".join(each.text for each in titles[:at]))
            ):
                return Fact("test_date", line.text, line.text, "", line.cell)
    return None


def first_day(text: str) -> str:
    """ "May 10, 11 and 12, 2011" as "May 10, 2011"."""
    found = re.fullmatch(r"([A-Za-z]+\.? \d{1,2})(?:st|nd|rd|th)?(?:\D+\d{1,2}(?:st|nd|rd|th)?){2,},? (\d{4})", text)
    other = re.fullmatch(r"(\d{1,2})(?:st|nd|rd|th)?(?:[^A-Z\d]+\d{1,2}(?:st|nd|rd|th)?)+ ([A-Za-z]+,? \d{4})", text)
    if year_first := re.fullmatch(r"(\d{4})[ -]([A-Za-z]+)\.?[ -](\d\d?)", text):
        return " ".join(reversed(year_first.groups()))
    return f"{found[1]}, {found[2]}" if found else f"{other[1]} {other[2]}" if other else text


def names_of(sentences: Sequence[Sentence], heads: Sequence[Line], firm: str) -> dict[str, Fact]:
    """The facility and the testing firm, as the proper names that the cover and the prose make most of."""
    votes, firsts = Counter[str](), dict[str, tuple[str, Sentence]]()
    for sentence in (*sentences[:80], *(Sentence(text, line.cells[0]) for line in heads for text in line.texts)):
        for found in _NAME.finditer(sentence.text):
            for name in _trimmed(found[0]):
                known = firsts.setdefault(name.casefold(), (name, sentence))
                is_place = re.search(r"(?i)\b(?:at|for|of|by|project:)(?: the| its)? $", sentence.text[: found.start()])
                votes[known[0]] += name.lower().startswith("city of") + (
                    sentence.weight == 0 and "project" in sentence.text[:12].lower()
                )
                votes[known[0]] += 3 if is_place and sentence.weight < 2 else 2 if sentence.weight > 1 else 1
    for name in list(votes):
        # A shortened name counts for the full name that it begins.
        votes[name] += (
            sum(
                count
                for other, count in votes.items()
                if other != name and name.casefold().startswith(other.casefold())
            )
            // 2
        )
    firms = [name for name in votes if _is_firm(name) and not fact_word("agency").search(name)]
    tester = firm or max(firms, key=votes.__getitem__, default="")
    scores = {
        name: min(count, 8)
        + 4 * bool(fact_word("site").search(name))
        + 3 * bool(fact_word("company").search(name.split()[-1]))
        + bool(fact_word("trade").search(name) and not fact_word("company").search(name.split()[-1]))
        + (len(name.split()) > 2)
        for name, count in votes.items()
        if not _is_firm(name)
        and not (fact_word("agency").search(name) and not fact_word("site").search(name))
        and not (tester and name.split()[:2] == tester.split()[:2])
    }
    facility = max(scores, key=scores.__getitem__, default="")
    # A site says more than its owner.
    sites = [
        name for name in scores if fact_word("site").search(name) and votes[name] >= 3 and len(name.split()[0]) > 3
    ]
    facility = facility if fact_word("site").search(facility) else max(sites, key=scores.__getitem__, default=facility)
    is_sure = scores.get(facility, 0) > 2
    if (is_sure and (owner := _owner_before(facility, firsts[facility.casefold()][1].text, scores))) or (
        is_sure and (owner := _owner_beside(facility, sentences, [name for name in scores if name != facility]))
    ):
        firsts[owner.casefold()], facility = firsts[facility.casefold()], owner
    chosen = {"facility": facility if is_sure else "", "testing_firm": tester if not firm else ""}
    return {
        field: Fact(field, firsts[name.casefold()][1].text, name, "", firsts[name.casefold()][1].cell)
        for field, name in chosen.items()
        if name
    }


def _owner_before(site: str, sentence: str, names: Iterable[str]) -> str:
    """ "Acme Seafoods, Meal Plant" as one name."""
    found = (
        re.search(rf"{re.escape(name)}(?:,|['’]s| [-–]) {re.escape(site)}", sentence) for name in names if name != site
    )
    return next((each[0] for each in found if each), "")


def _owner_beside(site: str, sentences: Sequence[Sentence], names: Sequence[str]) -> str:
    """A company on the cover's line over a site, and that site, as one name."""
    owners = [
        name
        for name in names
        if fact_word("company").search(name.split()[-1]) and name.split()[0].casefold() != site.split()[0].casefold()
    ]
    for above, line in pairwise(sentences[:_MOST_COVER_LINES]) if fact_word("site").search(site) else ():
        if min(above.weight, line.weight) > 1 and line.text.startswith(site):
            return next((f"{name}, {site}" for name in owners if above.text.startswith(name)), "")
    return ""


def _is_firm(name: str) -> bool:
    return bool(fact_word("firm").search(name)) and not any(
        fact_word("site").fullmatch(each) for each in name.split()[-2:]
    )


def _trimmed(name: str) -> list[str]:
    """The name without the common words around it. None if it has no word of its own."""
    words = name.replace("’s", "").replace("'s ", " ").removesuffix("'s").split()

    def is_common(each: str) -> bool:
        return bool(
            fact_word("common").fullmatch(each.strip(".,:&-"))
            or re.search(r"\d", each)
            or len(each.strip(".,")) < 2
            or re.search(r"(?i)(?:dehyde|ylene|anol|ammonia|nitric|chloride)$", each)
        )

    def is_ending(each: str) -> bool:
        return any(fact_word(kind).fullmatch(each.strip(".,")) for kind in ("site", "company", "firm"))

    start = next((at for at, each in enumerate(words) if not is_common(each) and not is_ending(each)), None)
    if start is None:
        return []
    start -= bool(start and words[start - 1].lower() in ("north", "south", "east", "west", "point", "central", "hot"))
    start -= bool(
        start == 1
        and fact_word("site").fullmatch(words[0])
        and len(words) > 2
        and words[0].lower() not in ("facility", "site", "plant")
    )
    start -= 2 * (" ".join(words[max(start - 2, 0) : start]).lower() in ("city of", "university of", "county of"))
    ends = [at for at, each in enumerate(words) if at >= start and (is_ending(each) or not is_common(each))]
    sites = [
        at
        for at in ends
        if at > start and any(fact_word(kind).fullmatch(words[at].strip(".,")) for kind in ("site", "company"))
    ]
    kept = words[start : (sites or ends)[-1] + 1]
    text = " ".join(kept).rstrip(",")
    text = text if re.search(r"\b(?:Inc|Co|Ltd|Corp)\.$", text) else text.rstrip(".")
    return [text] if 1 < len(kept) <= 8 and not fact_word("not_a_name").search(text) else []
