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
