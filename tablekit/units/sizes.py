"""The sizes of everyday units, known without Pint. A test compares each with Pint."""

import math

GRAVITY = 9.80665  # m/s², standard
FOOT, INCH = 0.3048, 0.0254  # m
GALLON = 3.785411784e-3  # m³, US
POUND = 0.45359237  # kg
PSI = 6894.757293168361  # Pa
WATER = 9806.65  # Pa under a metre of water

# In SI, by their powers of length, time and mass.
EVERYDAY: dict[tuple[int, int, int], dict[str, float]] = {
    (0, 0, 0): {"%": 0.01, "‰": 0.001},
    (1, 0, 0): {"m": 1, "mm": 1e-3, "cm": 0.01, "km": 1e3, "ft": FOOT, "in": INCH, '"': INCH},
    (0, 1, 0): {"s": 1, "min": 60, "h": 3600, "hr": 3600},
    (3, 0, 0): {"l": 1e-3, "L": 1e-3, "lt": 1e-3, "gal": GALLON},
    (3, -1, 0): {"gpm": GALLON / 60, "cfs": FOOT**3, "lps": 1e-3, "lpm": 1e-3 / 60},
    (-1, -2, 1): {"Pa": 1, "kPa": 1e3, "bar": 1e5, "psi": PSI, "mSS": WATER},
}

# What one of the first unit is in the second. All are definitions.
CONVERSIONS = {
    "feet to metres": FOOT,
    "inches to millimetres": 1000 * INCH,
    "inches to centimetres": 100 * INCH,
    "inches to metres": INCH,
    "feet to inches": 12.0,
    "yards to metres": 3 * FOOT,
    "miles to kilometres": 1.609344,
    "square feet to square metres": FOOT**2,
    "square inches to square centimetres": (100 * INCH) ** 2,
    "cubic feet to cubic metres": FOOT**3,
    "cubic feet to litres": 1000 * FOOT**3,
    "US gallons to litres": 1000 * GALLON,
    "imperial gallons to litres": 4.54609,
    "gpm to l/s": 1000 * GALLON / 60,
    "gpm to m³/h": 3600 * GALLON / 60,
    "cfs to gpm": 1728 / 231 * 60,
    "l/s to m³/h": 3.6,
    "minutes to seconds": 60.0,
    "hours to seconds": 3600.0,
    "pounds to kilograms": POUND,
    "pounds-force to newtons": POUND * GRAVITY,
    "kilograms-force to newtons": GRAVITY,
    "psi to kPa": PSI / 1e3,
    "psi to bar": PSI / 1e5,
    "psi to feet of water": PSI / WATER / FOOT,
    "atmospheres to kPa": 101.325,
    "horsepower to kilowatts": 0.745699872,
    "calories to joules": 4.1868,
    "Btu to kilojoules": 1.05505585,
    "degrees to radians": math.pi / 180,
    "common to natural logarithms": math.log(10),
}
