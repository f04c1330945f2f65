"""A group's tests, and Q-Q plots of its values and their logs."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from stackfactor.factors.statistics.normality import normal_scores

_BLUE, _RED, _GREY = "#1f5f8b", "#b3261e", "#666666"
_MANY_POINTS = 400  # more are drawn as one image, to keep the page small
_LOG_AXIS_FROM = 100
_PLAIN = FuncFormatter(lambda value, _: f"{value:.6g}")
_SCIENTIFIC = FuncFormatter(lambda value, _: f"{value:.2E}" if value else "0")


def group_plot(tests: pd.DataFrame, factor: dict[str, Any]) -> str:
    """A data URI. `tests` is in the order of the page's table, whose row numbers are the x axis."""
    figure = Figure(figsize=(11, 3.1), dpi=130)
    figure.subplots_adjust(left=0.085, right=0.99, bottom=0.16, top=0.9, wspace=0.38)
    of_tests, normal, lognormal = figure.subplots(1, 3, width_ratios=[1.6, 1, 1])
    marked = tests.assign(is_censored=tests["qualifier"] == "<<")
    _plot_tests(of_tests, marked, factor)
    points = marked.groupby("point").agg(
        {"value": "mean", "is_censored": "all", "is_outlier": "any", "is_log_outlier": "any"}
    )
    points = points.sort_values("value")
    _plot_quantiles(normal, points, "Normal Q-Q", factor["unit"])
    logs = np.log10(points["value"].where(points["value"] > 0))
    _plot_quantiles(lognormal, points.assign(value=logs, is_outlier=points["is_log_outlier"]), "Lognormal Q-Q", "log10")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
        is_small = np.abs(axes.get_ylim()).max() < 0.01
        axes.yaxis.set_major_formatter(_SCIENTIFIC if is_small else _PLAIN)
        axes.yaxis.set_minor_formatter(NullFormatter())
    figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()


def _plot_tests(axes: Any, tests: pd.DataFrame, factor: dict[str, Any]) -> None:
    _dots(axes, np.arange(1, len(tests) + 1), tests)
    axes.axhline(factor["mean"], color=_GREY, linewidth=1, label="Mean")
    if factor["upper_bound"] is not None:
        axes.axhline(factor["upper_bound"], color=_GREY, linewidth=1, linestyle="--", label="Upper bound")
    if 0 < tests["value"].min() * _LOG_AXIS_FROM < tests["value"].max():
        axes.set_yscale("log")
    elif tests["value"].min() >= 0:
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set_xlim(0.5 - len(tests) / 50, len(tests) * 1.02 + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize=8, frameon=False, ncols=2, loc="lower right", bbox_to_anchor=(1, 0.98))
    _label(axes, "Runs" if tests["run"].notna().any() else "Tests", "Row of the table", factor["unit"])


def _plot_quantiles(axes: Any, points: pd.DataFrame, title: str, unit: str) -> None:
    values = points["value"]
    if len(values) < 3 or values.isna().any():
        axes.set_title(title, fontsize=10, loc="left")
        reason = "Needs 3 or more values" if len(values) < 3 else "Needs values above zero"
        axes.text(0.5, 0.5, reason, ha="center", color=_GREY, fontsize=9)
        axes.set_axis_off()
        return
    scores = normal_scores(len(values))
    _dots(axes, scores, points)
    axes.plot(scores[[0, -1]], values.mean() + values.std() * scores[[0, -1]], color=_GREY, linewidth=1)
    _label(axes, title, "Normal score", unit)


def _dots(axes: Any, x: Any, rows: pd.DataFrame) -> None:
    is_many = len(rows) > _MANY_POINTS
    for (is_outlier, is_censored), at in rows.groupby(["is_outlier", "is_censored"]).indices.items():
        colour = _RED if is_outlier else _BLUE
        style = {"marker": "D" if is_outlier else "o", "markersize": 3 if is_many else 5, "linestyle": "none"}
        face = "none" if is_censored else colour
        axes.plot(x[at], rows["value"].iloc[at], color=colour, mfc=face, rasterized=is_many, clip_on=False, **style)


def _label(axes: Any, title: str, x: str, y: str) -> None:
    axes.set_title(title, fontsize=10, loc="left")
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(y, fontsize=9, parse_math=False)
