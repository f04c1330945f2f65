"""The plots, as Vega-Lite. Text from the warehouse is only ever data, never a field's name or an expression."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from stackfactor.dashboard.display import go_to

Row = Mapping[str, Any]
BLUE, AMBER, RED, GREY = "#1f6aa5", "#d98e04", "#b3261e", "#9aa7b2"
DETECTION = {"": "Detected", "<": "Some runs not detected", "<<": "Not detected"}
_LEGEND = {"orient": "top", "offset": 6, "title": None, "labelLimit": 260}
_PICK = {"name": "picked", "select": {"type": "point", "fields": ["url"]}}
_NUMBERS = {"format": ".3~g", "labelOverlap": True}


def batches(rows: Sequence[Row]) -> None:
    colours = {"loaded": BLUE, "quarantined": RED, "skipped": GREY}
    values = [
        {
            "batch": f"{row['number']}: {row['finished_at']:%d %b %H:%M}",
            "outcome": name,
            "records": row[f"records_{name}"],
        }
        for row in rows
        for name in colours
    ]
    encoding = {
        "x": {"field": "batch", "type": "ordinal", "sort": None, "title": "Batch and its time (UTC)"}
        | {"axis": {"labelAngle": 0, "labelOverlap": "greedy", "labelSeparation": 12}},
        "y": {"field": "records", "type": "quantitative", "title": "Records"},
        "color": _by("outcome", colours),
        "order": {"field": "outcome"},
        "tooltip": _tips("batch", "outcome", "records"),
    }
    mark = {"type": "bar"} | ({"width": 48} if len(rows) < 8 else {})
    _draw({"data": {"values": values}, "mark": mark, "encoding": encoding}, 280)


def bars(rows: Sequence[tuple[str, float]], title: str, most: float | None = None) -> None:
    encoding = {
        "y": {"field": "name", "type": "nominal", "sort": None, "title": None, "axis": {"labelLimit": 220}},
        "x": {"field": "value", "type": "quantitative", "title": title, "scale": {"domainMax": most} if most else {}},
        "tooltip": [{"field": "name"}, {"field": "value", "title": title, "format": ".3~g"}],
    }
    values = [{"name": name, "value": value} for name, value in rows]
    _draw(
        {"data": {"values": values}, "mark": {"type": "bar", "color": BLUE}, "encoding": encoding}, 70 + 26 * len(rows)
    )


def reported_against_recomputed(points: Sequence[Row], unit: str) -> None:
    """Each point has `test`, `pollutant`, `reported`, `recomputed`, `verdict` and `url`."""
    both = [point[name] for point in points for name in ("reported", "recomputed")]
    ends = [min(both) / 1.5, max(both) * 1.5]
    axis = {"type": "quantitative", "scale": {"type": "log", "domain": ends, "nice": False}, "axis": _log_axis(*ends)}
    position = {
        "x": axis | {"field": "recomputed", "title": f"Recomputed ({unit})"},
        "y": axis | {"field": "reported", "title": f"Reported ({unit})"},
    }
    diagonal = {
        "data": {"values": [{"reported": end, "recomputed": end} for end in ends]},
        "mark": {"type": "line", "color": GREY, "strokeDash": [4, 4], "strokeWidth": 1},
        "encoding": position,
    }
    marks = {
        "data": {"values": list(points)},
        "params": [_PICK],
        "mark": {"type": "point", "filled": True, "size": 60, "opacity": 0.75, "cursor": "pointer"},
        "encoding": position
        | {
            "color": _by("verdict", {"No finding": BLUE, "Has a finding": RED}),
            "tooltip": _tips("test", "pollutant") + _tips("reported", "recomputed", format=".4~g"),
        },
    }
    _draw({"layer": [diagonal, marks]}, 400, leads_on=True)


def tests_on_log_axis(points: Sequence[Row], lines: Sequence[Row], unit: str) -> None:
    """Points have `rank`, `test`, `facility`, `value`, `detection` and `url`. Lines have `name`, `value` and `kind`."""
    values = [row["value"] for row in (*points, *lines)]
    ends = [min(values) / 1.6, max(values) * 1.6]
    y = {
        "field": "value",
        "type": "quantitative",
        "title": f"{unit} (log scale)",
        "scale": {"type": "log", "domain": ends, "nice": False},
        "axis": _log_axis(*ends),
    }
    is_few = len(points) <= 30
    x = (
        {"field": "test", "type": "nominal", "sort": None, "axis": {"labelAngle": 0 if len(points) <= 8 else -60}}
        if is_few
        else {"field": "rank", "type": "quantitative"}
    )
    shapes = dict(zip(DETECTION.values(), ("circle", "diamond", "triangle-down"), strict=True))
    layers: list[dict[str, Any]] = [
        {
            "data": {"values": list(points)},
            "params": [_PICK],
            "mark": {
                "type": "point",
                "filled": True,
                "size": 130 if is_few else 36,
                "opacity": 0.9,
                "cursor": "pointer",
            },
            "encoding": {
                "x": x | {"title": "Tests, lowest first"},
                "y": y,
                "color": _by("detection", dict(zip(DETECTION.values(), (BLUE, AMBER, RED), strict=True))),
                "shape": _by("detection", shapes),
                "tooltip": _tips("test", "facility", "detection") + _tips("value", format=".4~g"),
            },
        }
    ]
    for line in lines:
        is_own = line["kind"] == "own"
        colour, data = "#1c2733" if is_own else "#2e7d52", {"data": {"values": [line]}}
        label = {"type": "text", "color": colour, "fontSize": 12}
        # The points rise to the right, which leaves room at the upper left and the lower right.
        is_high = line["value"] >= points[(len(points) - 1) // 2]["value"]
        label |= {"align": "left", "x": 4} if is_high else {"align": "right", "x": "width"}
        label["dy"] = -8 if line is max(lines, key=lambda line: line["value"]) else 10
        layers += [
            data
            | {"mark": {"type": "rule", "color": colour, "strokeDash": [] if is_own else [6, 4]}, "encoding": {"y": y}},
            data | {"mark": label, "encoding": {"y": y, "text": {"field": "name"}}},
        ]
    _draw({"layer": layers[::-1]}, 400, leads_on=True)


def _log_axis(low: float, high: float) -> dict[str, Any]:
    """Ticks at 1, 2 and 5, or at each power of ten over a wide range."""
    steps = (1, 1.5, 2, 3, 5, 7) if high < 20 * low else (1, 2, 5) if high < 2000 * low else (1,)
    ticks = [float(f"{step}e{power}") for power in range(-30, 16) for step in steps]
    return _NUMBERS | {"values": [tick for tick in ticks if low <= tick <= high], "labelExpr": "'' + datum.value"}


def _by(field: str, looks: Mapping[str, str]) -> dict[str, Any]:
    scale = {"domain": list(looks), "range": list(looks.values())}
    return {"field": field, "type": "nominal", "scale": scale, "legend": _LEGEND}


def _tips(*fields: str, **more: str) -> list[dict[str, str]]:
    return [{"field": field, "title": field.capitalize(), **more} for field in fields]


def _draw(spec: dict[str, Any], height: int, leads_on: bool = False) -> None:
    colours = {"labelColor": "#44525f", "titleColor": "#44525f"}
    spec = spec | {"config": {"axis": colours, "legend": colours}}
    event = st.vega_lite_chart(spec, width="stretch", height=height, on_select="rerun" if leads_on else "ignore")
    if leads_on and (picked := event["selection"].get("picked")):
        go_to(picked[0]["url"])
