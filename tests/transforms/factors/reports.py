"""A made-up three-run test of CO, and the Method 19 arithmetic for it, written out."""

import numpy as np

PPM = np.array([101.3, 98.6, 104.2])
O2 = np.array([10.12, 10.31, 9.94])
FLOW = np.array([5013, 4968, 5121])
POUNDS = PPM * 1e-6 * 28.01 / 385.5  # per dscf
RATE = POUNDS * FLOW * 60
DILUTION = 20.9 / (20.9 - O2)
BY_FD = POUNDS * 8710 * DILUTION


def row(label, unit, values, average="", digits=4):
    cells = [value if isinstance(value, str) else f"{value:#.{digits}g}".rstrip(".") for value in values]
    return ",".join([label, unit, *cells, average if isinstance(average, str) else f"{average:.{digits}g}"])


def report(*rows, facts="Fuel: Natural gas"):
    return "\n".join(["Test ID: T", facts, "Parameter,Units,Run 1,Run 2,Run 3,Average", *rows])


CO, OXYGEN, DSCFM = row("CO", "ppmvd", PPM), row("O2", "%", O2), row("Flow", "dscfm", FLOW)
AT_68 = "Fuel: Natural gas\nStandard temperature: 68 °F"
