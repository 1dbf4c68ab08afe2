import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.errors import UnitError
from tablekit.units.conversion import EVERYDAY, conversion, factor

GALLON = 231 * 0.0254**3  # m³, by definition
PSI = 0.45359237 * 9.80665 / 0.0254**2  # Pa
WATER = 9806.65  # Pa under a metre


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("gpm", "l/s", GALLON * 1000 / 60),
        ("GPM", "L/s", GALLON * 1000 / 60),
        ("cfs", "m3/s", 0.3048**3),
        ("cu ft/s", "m3/s", 0.3048**3),
        ("MGD", "m3/s", GALLON * 1e6 / 86400),
        *(
            (text, "l/s", 1 / 3.6)
            for text in ("m3/h", "m³/h", "m^3/hr", "m**3 / h", "M3/H", "m3 h-1", "m³·h⁻¹", "cmh")
        ),
        ("cubic metres per hour", "lt/sn", 1 / 3.6),
        ("m/100m", "m/m", 0.01),
        ("m per 100 m", "m/km", 10),
        ("mSS/100 m", "%", 1),
        ("‰", "m/100m", 0.1),
        ("m/100m", "psi/100ft", 0.3048 * WATER / PSI),
        ("kPa/m", "m/100m", 1e5 / WATER),
        ("bar", "m", 1e5 / WATER),
        ("mSS", "kPa", WATER / 1000),
        ("mH2O", "mmSS", 1000),
        ("kgf/cm2", "mSS", 10),
        ('"', "mm", 25.4),
        ("MM", "m", 0.001),
        ("µm", "mm", 0.001),
        ("10^-6 m²/s", "cSt", 1),
        ("1e-3 Pa·s", "cP", 1),
        ("N.s/m2", "Pa s", 1),
        ("kJ/kg °C", "J/(kg*K)", 1000),
        ("s/m^(1/3)", "s/ft^(1/3)", 0.3048 ** (1 / 3)),
        ("s²/m⁶", "s2/ft6", 0.3048**6),
        ("-", "%", 100),
        ("", "m/100m", 100),
    ],
)
def test_factor(source, target, expected):
    assert factor(source, target) == pytest.approx(expected, rel=1e-12)


def test_round_factors_are_exact():
    assert (factor("ft", "m"), factor("m", "mm"), factor("l/s", "m3/h")) == (0.3048, 1000, 3.6)


@pytest.mark.parametrize("fahrenheit", ["°F", "degF", "F", "℉", "° F"])
def test_temperatures_have_an_offset(fahrenheit):
    found = conversion(fahrenheit, "°C")
    assert 212 * found.scale + found.offset == pytest.approx(100, abs=1e-9)
    with pytest.raises(UnitError, match="different zeros"):
        factor(fahrenheit, "°C")


def test_a_pressure_is_no_length_unless_it_is_a_head():
    with pytest.raises(UnitError, match="a pressure"):
        factor("psi", "mm", head=False)


def test_errors_give_the_likely_fix():
    with pytest.raises(UnitError, match=r"'kg' \(a mass\) to 'l/s' \(a flow\).*m3/h"):
        factor("kg", "l/s")
    with pytest.raises(UnitError, match="Did you mean 'gpm'"):
        factor("gpmm", "l/s")


@pytest.mark.parametrize(
    "text",
    ["m**9**9**9", "9^999999999 m", "m^99", "0 m", "m/0", "1e999 m", "(" * 70, "m" * 999, "m/"],
)
def test_absurd_units_are_refused(text):
    with pytest.raises(UnitError):
        factor(text, "m")


PIECES = [*'m/*^()-.0129 %°"_e', "**", "degC", "dB", "ft", "psi", "per", "sq ", "nan", "²", "Y"]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_factor_or_a_unit_error(text):
    for target in ("m", "", "K"):
        try:
            assert conversion(text, target).scale > 0
        except UnitError as error:
            assert str(error)


def test_the_everyday_units_are_pints():
    for (length, time, mass), sizes in EVERYDAY.items():
        spelt_for_pint = f"meter^{length} second^{time} kilogram^{mass} 1e6 ppm"
        for unit, size in sizes.items():
            assert factor(unit, spelt_for_pint, head=False) == pytest.approx(size, rel=1e-14)


def test_pint_is_not_imported_for_everyday_units():
    code = "import sys, tablekit.units.conversion as u; u.factor('%', 'psi/100ft'); "
    code += "print('pint' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("Hz", "rpm", 60),
        ("kHz", "rev/s", 1000),
        ("1/min", "rpm", 1),
        ("RPM", "min-1", 1),
        ("rev/min", "Hz", 1 / 60),
        ("rpm", "1/s", 1 / 60),
        ("Hz", "rad/s", 2 * math.pi),
        ("rpm", "rad/s", math.pi / 30),
        ("1/min", "Hz", 1 / 60),
        ("turn", "°", 360),
        ("MT", "kg", 1000),
        ("MT/h", "kg/s", 1 / 3.6),
        ("mt", "mm", 1000),
        ("Mt", "kg", 1e9),
        ("ton/h", "ton/day", 24),
        ("Nm", "J", 1),
        ("nm", "mm", 1e-6),
        ("PS", "W", 75 * 9.80665),
        ("mil", "mm", 0.0254),
        ("bbl", "gal", 42),
    ],
)
def test_units_mean_what_engineers_mean(source, target, expected):
    assert factor(source, target) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ("°", "%", "tangent"),
        ("m/100m", "deg", "tangent"),
        ("deg", "", "only one of them has an angle"),
        ("1/s", "rad/s", "turns or radians"),
        ("ton", "kg", "tonne or short_ton or long_ton"),
        ("TONS", "kg", "tonne or short_ton or long_ton"),
        ("gr", "kg", "gram or grain"),
        ("dB", "%", "No factor"),
        ("ton gr cwt mt", "kg", "Too many"),
    ],
)
def test_a_conversion_with_no_one_meaning_is_refused(source, target, reason):
    with pytest.raises(UnitError, match=reason):
        factor(source, target)
