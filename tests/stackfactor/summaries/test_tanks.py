import pytest

from stackfactor.estimates.tanks import Tank, find_liquid, liquid_names, roof_volume_ft3

OIL, GASOLINE = find_liquid("No. 2 oil"), find_liquid("gasoline RVP 10")


def test_the_working_loss_of_the_permits_oil_tank():
    assert Tank("horizontal", OIL, 12, 32, 8).working_loss_lb(457.812) == pytest.approx(10.48, abs=0.005)


def test_turnovers_lower_the_loss_only_beyond_36():
    tank = Tank("horizontal", OIL, 12, 32, 8)
    assert tank.turnover_factor(0) == tank.turnover_factor(432) == 1
    assert tank.turnover_factor(432.001) == pytest.approx(1, abs=1e-5)
    assert tank.turnover_factor(720) == pytest.approx(2 / 3)


def test_crude_oil_has_a_product_factor():
    tank = Tank("upright", find_liquid("Crude oil (RVP 5)"), 10, 17, 10)
    assert tank.working_loss_lb(100) == pytest.approx(0.024 * 50 * 3.181 * 100 * 0.75)


@pytest.mark.parametrize(
    ("tank", "space", "unsaturated"),
    [
        (Tank("upright", GASOLINE, 16, 20, 12), 66.84 * 16 + 9, 1 + 0.1522 * 20 + 0.0209 * 12),
        (Tank("horizontal", GASOLINE, 12, 32, 8), 1024, 1 + 0.0265 * 5.744 * 8),
        (Tank("rectangular", GASOLINE, 1.5, 4, sides=(10, 5)), 100, 1 + 0.0265 * 5.744 * 4),
    ],
)
def test_standing_loss(tank, space, unsaturated):
    assert tank.standing_loss_lb(365) == pytest.approx(365 * space * 0.067 * 0.143 / unsaturated)


@pytest.mark.parametrize(("diameter", "volume"), [(10, 5), (13, 11.5), (20, 43), (30, 145.8), (5, 0.675)])
def test_roof_volume(diameter, volume):
    assert roof_volume_ft3(diameter) == pytest.approx(volume)


def test_the_permits_sb_implies_ten_times_its_roof_volume():
    # Sb D = 0.053 Pva × the roof's outage, and the outage times the tank's area is its volume.
    implied = GASOLINE.sb / (0.053 * GASOLINE.pva) * 3.1416 / 4 * 20**3
    assert implied / roof_volume_ft3(20) == pytest.approx(10, rel=0.01)


def test_each_liquids_sa_agrees_with_its_vapor_pressure():
    for liquid in map(find_liquid, liquid_names()):
        assert liquid.sa == pytest.approx(0.0265 * liquid.pva, abs=6e-5)


@pytest.mark.parametrize("name", ["gasoline", "Gasoline RVP 1.0", "oil"])
def test_a_loose_name_is_no_liquid(name):
    assert find_liquid(name) is None
