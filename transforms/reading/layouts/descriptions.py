"""The fuel, engine family and controls that a free-text description of a source names."""

from __future__ import annotations

import re

from transforms.reading.cues import cues
from transforms.reading.facts.phrases import Sentence, controls_in, fact_word, fuel_in, names_in
from transforms.reading.source import NO_CELL

DESCRIBED_FACTS = ("fuel", "engine_family", "control_device")
# As a caption's, so that a fuel counts with no word for burning beside it.
_BESIDE_AN_ENGINE = 2
_GENERAL_FAMILY, _ITS_KINDS = "Lean burn", {"2SLB", "4SLB"}


def described_facts(text: str) -> dict[str, str]:
    """Each fact in the vocabulary's words, and never the text's own. One with rival answers is left out."""
    if found := _from_digest(text):
        return found
    parts = [part for part in re.split(r"(?<!\b[Nn]o)\.\s|\n", text) if not fact_word("elsewhere").search(part)]
    families = {
        name for part in parts for name in names_in("engine_family", re.sub(r"\bCI\b", "compression ignition", part))
    }
    if families & _ITS_KINDS:
        families.discard(_GENERAL_FAMILY)
    sentences = [Sentence(part, NO_CELL, _BESIDE_AN_ENGINE if families else 1) for part in parts]
    fuel, controls = fuel_in(sentences), controls_in(sentences)
    facts = {
        "fuel": fuel.text if fuel and " + " not in fuel.text else "",
        "engine_family": families.pop() if len(families) == 1 else "",
        "control_device": controls.text if controls else "",
    }
    return {fact: name for fact, name in facts.items() if name}


def digest(text: str) -> str:
    """What may be stored of a description that could name a person. It gives the same facts."""
    return "; ".join(f"{fact}: {name}" for fact, name in described_facts(text).items())


def _from_digest(text: str) -> dict[str, str]:
    """Only known names pass, so that no other words can be dressed as a digest."""
    facts = {fact: names for fact, _, names in (part.partition(": ") for part in text.split("; "))}
    is_digest = all(
        fact in DESCRIBED_FACTS and set(names.split(" + ")) <= {*cues(fact, "facts.toml"), "None"}
        for fact, names in facts.items()
    )
    return facts if is_digest else {}
