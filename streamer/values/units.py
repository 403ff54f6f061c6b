"""Units of measure. Each is converted to the one unit that its kind is written in."""

from typing import NamedTuple


class Unit(NamedTuple):
    base: str
    size: float
    """How many of `base` make one."""


# Metric and customary units stay apart in a name: a label rounds 12 oz to 340 g, or to 350.
_TABLE = (
    ("g", 1e-6, "mcg ug µg μg"),
    ("g", 1e-3, "mg milligram milligrams мг"),
    ("g", 1, "g gr gm gms gram grams gramm gramme grammes gramos г гр 克"),
    ("g", 1e3, "kg kgs kilo kilos kilogram kilograms kilogramm кг 千克 公斤"),
    ("oz", 1, "oz ounce ounces floz"),
    ("oz", 16, "lb lbs pound pounds"),
    ("ml", 1, "ml cc milliliter milliliters millilitre millilitres мл 毫升"),
    ("ml", 10, "cl"),
    ("ml", 100, "dl"),
    ("ml", 1e3, "l lt ltr liter liters litre litres litro litros litri л 升"),
    ("qt", 1, "qt quart quarts"),
    ("qt", 4, "gal gallon gallons"),
    ("mm", 1, "mm millimeter millimeters millimetre millimetres мм"),
    ("mm", 10, "cm centimeter centimeters centimetre centimetres см"),
    ("mm", 1e3, "m meter meters metre metres metros м"),
    ("mm", 1e6, "km км"),
    ("in", 1, "in inch inches zoll pouces pulgadas"),
    ("in", 12, "ft foot feet"),
    ("in", 63_360, "mi mile miles"),
    ("mb", 1e-3, "kb"),
    ("mb", 1, "mb megabyte megabytes мб"),
    ("gb", 1, "gb gigabyte gigabytes гб"),
    ("gb", 1e3, "tb terabyte terabytes тб"),
    ("w", 1, "w watt watts вт"),
    ("w", 1e3, "kw квт"),
    ("v", 1, "v volt volts"),
    ("mah", 1, "mah"),
    ("mah", 1e3, "ah"),
    ("hz", 1, "hz"),
    ("mhz", 1, "mhz"),
    ("mhz", 1e3, "ghz"),
    ("mp", 1, "mp megapixel megapixels"),
    ("iu", 1, "iu"),
    ("pk", 1, "pk pack packs ct count pc pcs piece pieces stk stück шт"),
)
UNITS = {name: Unit(base, size) for base, size, names in _TABLE for name in names.split()}
BASE_UNITS = frozenset(unit.base for unit in UNITS.values())


class Measure(NamedTuple):
    """A unit on the one scale on which all amounts of its kind are compared."""

    kind: str
    factor: float
    offset: float = 0.0


_BASES = {
    "g": Measure("mass", 1),
    "oz": Measure("mass", 28.349523),
    "ml": Measure("volume", 1e-3),
    "qt": Measure("volume", 0.946353),
    "mm": Measure("length", 1e-3),
    "in": Measure("length", 0.0254),
    "mb": Measure("data", 1e6),
    "gb": Measure("data", 1e9),
    "hz": Measure("frequency", 1),
    "mhz": Measure("frequency", 1e6),
}
# Units that a field may hold, and that are not looked for in a name.
_OTHERS: dict[str, dict[str, float]] = {
    "length": {"kilometer kilometre": 1e3, '"': 0.0254},
    "mass": {"t tonne": 1e6},
    "speed": {"m/s": 3.6, "km/h kmh kph": 1, "mph": 1.609344, "kt kn knot": 1.852},
    "pressure": {"hpa mbar": 1, "kpa": 10, "inhg": 33.863886, "mmhg": 1.333224},
    "time": {"ms": 1e-3, "s sec second": 1, "min minute": 60, "h hr hour": 3600},
    "%": {"% percent pct": 1},
    "dollars": {"$ us$ usd dollar": 1},
    "euros": {"€ eur euro": 1},
    "pounds": {"£ gbp": 1},
    "temperature": {"c celsius": 1},
}


def _measures() -> dict[str, Measure]:
    measures = dict.fromkeys(("f", "fahrenheit"), Measure("temperature", 5 / 9, -160 / 9))
    for name, unit in UNITS.items():
        base = _BASES.get(unit.base, Measure(unit.base, 1))
        measures[name] = Measure(base.kind, base.factor * unit.size)
    for kind, factors in _OTHERS.items():
        for names, factor in factors.items():
            measures |= dict.fromkeys(names.split(), Measure(kind, factor))
    return measures


MEASURES = _measures()
