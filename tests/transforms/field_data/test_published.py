"""Two runs from public submissions to EPA's Electronic Reporting Tool (ERT), typed in as ordinary field sheets.

The expected figures are those that ERT gives.
"""

import pytest
from pytest import approx

# Owens Corning, Kansas City, J Furnace, 12 March 2025. The traverse's figures are means of 48 readings.
FURNACE = """
Method 29 field data
Run 1
Parameter,Units,Value
Stack diameter,in,34.375
Nozzle diameter,in,0.330
Pitot coefficient,,0.845
Meter calibration factor Y,,0.984
Barometric pressure,in Hg,28.89
Static pressure,in H2O,-0.31
Average square root of velocity head,in H2O,0.4564
Average orifice pressure,in H2O,1.456
Average meter temperature,°F,70.1
Average stack temperature,°F,442.6
Meter volume,ft3,132.148
Sampling time,min,192
Total water collected,mL,352.9
O2,%,18.4
CO2,%,4.0
Chromium catch,µg,52.42
Production rate,ton/hr,5.63
"""
# La Crosse, Kansas, municipal engine, 27 March 2025.
ENGINE = """
Method 10 CO analyzer data
Parameter,Units,Run 1
Calibration span,ppm,100.6
Mid cylinder value,ppm,49.73
Direct zero response,ppm,0.07
Direct mid response,ppm,50.62
Pre-test system zero,ppm,-0.06
Post-test system zero,ppm,-0.38
Pre-test system upscale,ppm,50.62
Post-test system upscale,ppm,50.68
Uncorrected average,ppmvd,16.4
Bias-corrected average,ppmvd,16.2475
"""
# ERT prints percentages to two decimals.
HALF_A_HUNDREDTH = 0.005


def recomputed(loaded, quantity):
    (step,) = loaded.rows("field_steps", quantity=quantity)
    return step["recomputed"]


def test_a_metals_train_gives_the_published_flow_rate_and_factor(load):
    loaded = load(FURNACE)
    assert recomputed(loaded, "actual_flow") == approx(13446.7, rel=0.003)
    assert loaded.value("Chromium", "lb/hr") == approx(3.70e-4, rel=0.003)
    assert loaded.value("Chromium", "lb/ton") == approx(6.57e-5, rel=0.003)


@pytest.fixture(scope="module")
def engine(load):
    return load(ENGINE)


def test_an_analyzer_gives_the_published_concentration(engine):
    assert recomputed(engine, "dry_ppm") == approx(16.2475, abs=5e-5)
    assert engine.value("CO", "ppmvd") == approx(16.2475, abs=5e-5)


# Bias and drift are each the size of the run's largest, which here is the zero's. ERT's final zero bias is -0.45%.
@pytest.mark.parametrize(
    ("criterion", "percent"), [("calibration_error", 0.88), ("system_bias", 0.45), ("drift", 0.32)]
)
def test_an_analyzer_gives_the_published_checks(engine, criterion, percent):
    (check,) = engine.rows("method_checks", criterion=criterion)
    assert (check["value"], check["verdict"]) == (approx(percent, abs=HALF_A_HUNDREDTH), "passed")
