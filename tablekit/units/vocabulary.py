"""The names of units as engineers use them, where Pint lacks them or means something else."""

DEFINITIONS = (
    "gpm = gallon / minute = _ = usgpm",
    "gph = gallon / hour",
    "gpd = gallon / day",
    "igpm = imperial_gallon / minute",
    "mgd = 1e6 * gallon / day",
    "cfs = foot ** 3 / second = _ = cusec",
    "cfm = foot ** 3 / minute",
    "cmh = meter ** 3 / hour",
    "cumec = meter ** 3 / second",
    "lps = liter / second",
    "lpm = liter / minute",
    "lph = liter / hour",
    "newton_meter = newton * meter",
    "thousand_Btu = 1000 * Btu",
    "mSS = meter_H2O = _ = mWC = mWS = mCE = mca",
    "mmSS = millimeter_H2O = _ = mmWC = mmWS = mmCE",
)

# Spellings that Pint lacks or reads as something else, by their lower case. The Turkish ones
# head the columns of the bundled sources.
SPELLINGS = {
    "lt": "liter", "lit": "liter", "ltr": "liter", "sn": "second", "san": "second",
    "saniye": "second", "dak": "minute", "dakika": "minute", "saat": "hour", "hrs": "hour",
    "mss": "mSS", "mwc": "mSS", "mh2o": "mSS", "mmh2o": "mmSS", "fth2o": "foot_H2O",
    "inh2o": "inch_H2O", "mmhg": "mmHg", "pa": "Pa", "kpa": "kPa", "kw": "kW", "kwh": "kWh",
    "fps": "foot_per_second", "°c": "degC", "°f": "degF", "degc": "degC", "degf": "degF",
    "°k": "kelvin", "°": "degree", "%": "percent", "‰": "permille", '"': "inch", "'": "foot",
    "cps": "hertz", "rev": "turn", "revs": "turn", "rpm": "rpm", "bbl": "oil_barrel",
}  # fmt: skip
TEMPERATURES = {"C": "°C", "F": "°F"}  # else the coulomb and the farad

_TONS = ("tonne", "short_ton", "long_ton")
# Words with several meanings. The other side of a conversion has to leave just one of them.
MEANINGS = {
    **dict.fromkeys(("ton", "tons"), _TONS),
    **dict.fromkeys(("mt", "mts"), ("tonne", "meter")),
    **dict.fromkeys(("barrel", "barrels"), ("oil_barrel", "beer_barrel")),
    **dict.fromkeys(("mil", "mils"), ("thou",)),
    "cwt": ("short_hundredweight", "long_hundredweight"),
    "gr": ("gram", "grain"),
    "mbtu": ("thousand_Btu", "megaBtu"),
    "nm": ("nanometer", "newton_meter"),
    "ps": ("metric_horsepower", "picosecond"),
}
UNMISTAKABLE = ("Mt", "mT")  # the megatonne and the millitesla, as their case tells
