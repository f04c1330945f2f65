"""Made-up field sheets, worked out as a tester would: with the methods' printed constants and none of the product's."""

import csv
import io
from math import pi, sqrt

HEAD = """Facility,Made-up Mill
Source,Boiler 1
Test date,2024-05-14
Test methods,EPA Methods {methods}
Standard conditions,{standard} °F and 29.92 in. Hg
{more}
"""
# K1, K2 and K4 of Method 5, by standard temperature in °F.
CONSTANTS = {68: (17.64, 0.04707, 0.09450), 60: (17.38, 0.04636, 0.09590), 70: (17.71, 0.04725, 0.09409)}

# Each row's label, unit and format.
TRAIN_READINGS = {
    "minutes": ("Sampling time", "min", ".0f"),
    "diameter": ("Stack diameter", "in", ".1f"),
    "nozzle": ("Nozzle diameter", "in", ".3f"),
    "cp": ("Pitot coefficient", "", ".2f"),
    "y": ("Meter calibration factor Y", "", ".3f"),
    "post_y": ("Post-test meter factor Y", "", ".3f"),
    "pbar": ("Barometric pressure", "in Hg", ".2f"),
    "static": ("Static pressure", "in H2O", ".2f"),
    "root_dp": ("Average square root of velocity head", "in H2O", ".4f"),
    "dh": ("Average orifice pressure", "in H2O", ".2f"),
    "tm": ("Average meter temperature", "°F", ".1f"),
    "ts": ("Average stack temperature", "°F", ".1f"),
    "vm": ("Meter volume", "ft3", ".3f"),
    "water": ("Total water collected", "mL", ".1f"),
    "o2": ("O2", "%", ".1f"),
    "co2": ("CO2", "%", ".1f"),
    "leak": ("Post-test leak rate", "cfm", ".3f"),
    "tons": ("Production rate", "ton/hr", ".1f"),
}
WEIGHINGS = {
    "filter": ("Filter net weight", "mg", ".1f"),
    "rinse": ("Acetone rinse net weight", "mg", ".1f"),
}
TRAIN_STEPS = {
    "sample_volume": ("Standard meter volume", "dscf", ".3f"),
    "vapor_volume": ("Water vapor volume", "scf", ".3f"),
    "moisture": ("Moisture content", "%", ".2f"),
    "dry_weight": ("Dry molecular weight", "lb/lb-mol", ".2f"),
    "wet_weight": ("Wet molecular weight", "lb/lb-mol", ".2f"),
    "velocity": ("Stack gas velocity", "ft/s", ".2f"),
    "actual_flow": ("Actual flow rate", "acfm", ".0f"),
    "dry_flow": ("Dry standard flow rate", "dscfm", ".0f"),
    "isokinetic_rate": ("Isokinetic rate", "%", ".1f"),
}
PM_RESULTS = {
    "catch": ("Filterable PM catch", "mg", ".1f"),
    "concentration": ("Filterable PM concentration", "gr/dscf", ".5f"),
    "rate": ("Filterable PM emission rate", "lb/hr", ".3f"),
}
BARE_SHEET = TRAIN_READINGS | WEIGHINGS
WHOLE_SHEET = BARE_SHEET | TRAIN_STEPS | PM_RESULTS

TRAIN = {
    **{"minutes": 60, "diameter": 48, "nozzle": 0.25, "cp": 0.84, "y": 0.972, "post_y": 0.981, "pbar": 29.35},
    **{"static": -0.45, "root_dp": (0.8512, 0.8634, 0.8377), "dh": (1.82, 1.88, 1.76), "tm": (74.5, 79.2, 83.1)},
    **{"ts": (312.4, 318.9, 309.6), "vm": (44.812, 46.275, 44.391), "water": (104.2, 112.8, 98.5), "standard": 68},
    **{"o2": (7.2, 7.6, 6.9), "co2": (12.1, 11.8, 12.4), "leak": (0.004, 0.002, 0.006), "tons": (21.5, 22.4, 20.8)},
    **{"filter": (31.4, 42.7, 26.9), "rinse": (12.3, 15.1, 9.8)},
}
TRAIN_ARITHMETIC = {
    "k": lambda r: CONSTANTS[r.standard],
    "ps": lambda r: r.pbar + r.static / 13.6,
    "area": lambda r: pi * (r.diameter / 24) ** 2,
    "sample_volume": lambda r: r.k[0] * r.y * r.vm * (r.pbar + r.dh / 13.6) / (r.tm + 460),
    "vapor_volume": lambda r: r.k[1] * r.water,
    "measured": lambda r: 100 * r.vapor_volume / (r.vapor_volume + r.sample_volume),
    "saturated": lambda r: 100 * 10 ** (6.6911 - 3144 / (r.ts + 390.86)) / r.ps,
    "moisture": lambda r: min(r.measured, r.saturated),
    "dry": lambda r: 1 - r.moisture / 100,
    "dry_weight": lambda r: 0.44 * r.co2 + 0.32 * r.o2 + 0.28 * (100 - r.co2 - r.o2),
    "wet_weight": lambda r: r.dry_weight * r.dry + 18 * (1 - r.dry),
    "velocity": lambda r: 85.49 * r.cp * r.root_dp * sqrt((r.ts + 460) / (r.ps * r.wet_weight)),
    "actual_flow": lambda r: 60 * r.velocity * r.area,
    "dry_flow": lambda r: r.actual_flow * r.dry * r.k[0] * r.ps / (r.ts + 460),
    "nozzle_area": lambda r: pi * (r.nozzle / 24) ** 2,
    "isokinetic_rate": lambda r: (
        r.k[2] * (r.ts + 460) * r.sample_volume / (r.ps * r.velocity * r.nozzle_area * r.minutes * r.dry)
    ),
    "catch": lambda r: r.filter + r.rinse,
    "concentration": lambda r: 0.01543 * r.catch / r.sample_volume,
    "rate": lambda r: r.concentration * r.dry_flow * 60 / 7000,
}

ANALYZER_READINGS = {
    "dry_flow": ("Dry standard flow rate", "dscfm", ".0f"),
    "o2": ("O2", "%", ".2f"),
    "fd": ("F factor (Fd)", "dscf/MMBtu", ".0f"),
    "span": ("NOx calibration span", "ppm", ".1f"),
    "cylinder": ("NOx mid cylinder value", "ppm", ".2f"),
    "direct_zero": ("NOx direct zero response", "ppm", ".2f"),
    "direct_mid": ("NOx direct mid response", "ppm", ".2f"),
    "zero_before": ("NOx pre-test system zero", "ppm", ".2f"),
    "zero_after": ("NOx post-test system zero", "ppm", ".2f"),
    "upscale_before": ("NOx pre-test system upscale", "ppm", ".2f"),
    "upscale_after": ("NOx post-test system upscale", "ppm", ".2f"),
    "raw": ("NOx uncorrected average", "ppmvd", ".2f"),
}
ANALYZER_SHEET = ANALYZER_READINGS | {
    "dry_ppm": ("NOx bias-corrected concentration", "ppmvd", ".2f"),
    "rate": ("NOx emission rate", "lb/hr", ".3f"),
    "per_heat": ("NOx emission rate", "lb/MMBtu", ".4f"),
}
ANALYZER = {
    **{"dry_flow": (18946, 19410, 18666), "o2": (4.12, 4.35, 3.98), "fd": 8710, "span": 100, "cylinder": 50.2},
    **{"direct_zero": 0.1, "direct_mid": 50.0, "zero_before": (0.3, 0.5, 0.4), "zero_after": (0.5, 0.4, 0.7)},
    **{"upscale_before": (48.4, 48.1, 47.9), "upscale_after": (48.1, 47.9, 48.2), "raw": (61.37, 66.82, 58.14)},
}
ANALYZER_ARITHMETIC = {
    "c0": lambda r: (r.zero_before + r.zero_after) / 2,
    "cm": lambda r: (r.upscale_before + r.upscale_after) / 2,
    "dry_ppm": lambda r: (r.raw - r.c0) * r.cylinder / (r.cm - r.c0),
    # Method 19's factor from ppm of NOx to lb/scf.
    "lb_per_scf": lambda r: 1.194e-7 * r.dry_ppm,
    "rate": lambda r: r.lb_per_scf * r.dry_flow * 60,
    "per_heat": lambda r: r.lb_per_scf * r.fd * 20.9 / (20.9 - r.o2),
}


class Run:
    """One run's figures. Each is given as a number, a tuple with one for each run, or a function of the run."""

    def __init__(self, index, given):
        self.index, self.given = index, given

    def __getattr__(self, name):
        value = self.given[name]
        value = value[self.index] if isinstance(value, tuple) else value
        return value(self) if callable(value) else value

    def but(self, **changes):
        return Run(self.index, self.given | changes)


def train_runs(count=3, **changes):
    return [Run(index, TRAIN | TRAIN_ARITHMETIC | changes) for index in range(count)]


def analyzer_runs(count=3, **changes):
    return [Run(index, ANALYZER | ANALYZER_ARITHMETIC | changes) for index in range(count)]


def slipped(name, arithmetic=TRAIN_ARITHMETIC, **used):
    """A change to runs: this one step is worked out with other inputs than those that are printed."""

    def step(run):
        printed = {key: lambda _, key=key: getattr(run, key) for key in run.given}
        wrong = {key: lambda _, value=value: value(run) if callable(value) else value for key, value in used.items()}
        return arithmetic[name](Run(run.index, printed | wrong))

    return {name: step}


def by_run(runs, value):
    """`{run number: figure}`, for a figure's name or a function of the run."""
    return {str(run.index + 1): value(run) if callable(value) else getattr(run, value) for run in runs}


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def table(runs, rows, title="Field data", **typed):
    """CSV with runs across. `typed` gives a row's cells in place of its figures, or None to leave the row out."""
    lines = [[title], ["Parameter", "Units", *(f"Run {run.index + 1}" for run in runs)]]
    for name, (label, unit, digits) in rows.items():
        if name not in typed:
            lines.append([label, unit, *(format(getattr(run, name), digits) for run in runs)])
        elif typed[name] is not None:
            lines.append([label, unit, *typed[name]])
    return as_csv(lines) + "\n"


def head(methods="1-5", standard=68, more=""):
    return HEAD.format(methods=methods, standard=standard, more=more and f"{more}\n")


def method_5(runs, rows=WHOLE_SHEET, **typed):
    return head(standard=runs[0].standard) + table(runs, rows, **typed)


def method_7e(runs, rows=ANALYZER_SHEET, **typed):
    return head("3A, 7E and 19", more="Fuel,Natural gas") + table(runs, rows, **typed)


def recomputed(loaded, quantity, **where):
    return {row["run"]: row["recomputed"] for row in loaded.rows("field_steps", quantity=quantity, **where)}


def audit_findings(loaded):
    return [row for row in loaded.rows("findings") if row["code"] in ("step_disagrees", "criterion_failed")]


def failures(loaded):
    return {(row["criterion"], row["run"]) for row in loaded.rows("method_checks", verdict="failed")}
