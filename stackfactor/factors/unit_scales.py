"""The scale between any two units of a factor, by the same rules and defaults as `stackfactor factors`."""

from functools import lru_cache

from stackfactor.factors import Selection
from stackfactor.factors.constants import Stated
from stackfactor.factors.conversion import find_conversion_routes, own_routes
from transforms.vocabulary.units import parse_unit
from warehouse.errors import UsageError

_STORED_AS = {"per_heat": "lb/MMBtu", "per_work": "lb/hp-hr", "mass_rate": "lb/hr"}


@lru_cache(maxsize=4096)
def rescale(
    from_unit: str,
    to_unit: str,
    fuel: str | None = None,
    source_type: str | None = None,
    heating_value: float | None = None,
    fuel_consumption: float | None = None,
    stated: tuple[Stated, ...] = (),
) -> tuple[float, str]:
    """The scale, and the heating value or fuel consumption that it took, in words. Raises ValueError if none.

    `stated` are the constants of the test whose result is converted.
    """
    refusal = f"{from_unit} does not convert to {to_unit}"
    unit = parse_unit(from_unit)
    stored = unit and (f"lb/{unit.per}" if unit.per else _STORED_AS.get(unit.kind))
    if not unit or not stored:
        raise ValueError(refusal)
    try:
        selection = Selection(unit=to_unit, heating_value=heating_value, fuel_consumption=fuel_consumption)
        routes = find_conversion_routes(selection, [stored], [(fuel, source_type)])
        routes = own_routes(selection, [stored], [(0, fuel, source_type, stated)]) if stated else routes
    except UsageError:
        raise ValueError(refusal) from None
    if not routes:
        raise ValueError(refusal)
    return unit.scale * routes[0].scale, routes[0].conversion.partition(" with ")[2]
