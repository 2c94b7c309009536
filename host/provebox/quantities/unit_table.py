"""The units that provebox knows, as exact multiples of the SI unit (NIST SP 811, appendix B)."""

from fractions import Fraction as F

# Powers of metre, kilogram, second, kelvin and ampere.
Dimension = tuple[int, ...]

# Each kind of quantity: its dimension, and the units that an error message offers.
MEASURES: dict[str, tuple[Dimension, str]] = {
    "ratio": ((0, 0, 0, 0, 0), "% or ppm"),
    "length": ((1, 0, 0, 0, 0), "in or mm"),
    "area": ((2, 0, 0, 0, 0), "in2 or m2"),
    "volume": ((3, 0, 0, 0, 0), "bbl, gal, L or m3"),
    "mass": ((0, 1, 0, 0, 0), "kg or lb"),
    "time": ((0, 0, 1, 0, 0), "s, ms or months"),
    "temperature": ((0, 0, 0, 1, 0), "degF or degC"),
    "current": ((0, 0, 0, 0, 1), "mA"),
    "pressure": ((-1, 1, -2, 0, 0), "psig, kPa or bar"),
    "density": ((-3, 1, 0, 0, 0), "kg/m3, API or RD"),
    "frequency": ((0, 0, -1, 0, 0), "Hz or kHz"),
    "voltage": ((2, 1, -3, 0, -1), "V or mV"),
    "resistance": ((2, 1, -3, 0, -2), "ohm"),
    "conductance": ((-2, -1, 3, 0, 2), "uS"),
    "force": ((1, 1, -2, 0, 0), "N"),
    "power": ((2, 1, -3, 0, 0), "W"),
    "dose": ((2, 0, -2, 0, 0), "Gy or Mrad"),
    "viscosity": ((-1, 1, -1, 0, 0), "cP"),
    "kinematic viscosity": ((2, 0, -1, 0, 0), "cSt"),
    "acceleration": ((1, 0, -2, 0, 0), "m/s2"),
    "expansion": ((0, 0, 0, -1, 0), "/degF or /degC"),
    "compressibility": ((1, -1, 2, 0, 0), "/psi or /kPa"),
    "volume flow": ((3, 0, -1, 0, 0), "bbl/h, gal/min or m3/h"),
    "mass flow": ((0, 1, -1, 0, 0), "kg/h"),
    "pulses per volume": ((-3, 0, 0, 0, 0), "/gal, /bbl or /L"),
    "pulses per mass": ((0, -1, 0, 0, 0), "/kg or /lb"),
}

STANDARD_GRAVITY_M_S2 = F("9.80665")
WATER_60F_KG_M3 = F("999.016")  # API MPMS 11.1
_WATER_68F_KG_M3 = F("998.2067")  # Tanaka, CIPM 2001
_WATER_4C_KG_M3 = F("999.972")
_MERCURY_0C_KG_M3 = F("13595.1")

_INCH = F("0.0254")
_POUND = F("0.45359237")
_GALLON = 231 * _INCH**3
_BARREL = 42 * _GALLON
_PSI = _POUND * STANDARD_GRAVITY_M_S2 / _INCH**2
_DAY = 86400
_YEAR = F("365.25") * _DAY
_MILLI, _MICRO, _NANO = F(1, 10**3), F(1, 10**6), F(1, 10**9)

# Spellings, the usual one first, and the size in SI. Spaces and underscores are ignored.
SIZES: dict[str, dict[str, F | int]] = {
    "ratio": {
        "1 pulse pulses pls p count counts ticks pH": 1,
        "% percent pct %RH": F(1, 100),
        "%span %ofspan": F(1, 100),
        "ppm": _MICRO,
    },
    "length": {
        "m metre metres meter meters": 1,
        "km": 1000,
        "cm": F(1, 100),
        "mm": _MILLI,
        "um": _MICRO,
        "nm": _NANO,
        'in inch inches "': _INCH,
        "ft foot feet": 12 * _INCH,
    },
    "volume": {
        "L l litre litres liter liters ltr": _MILLI,
        "mL ml cc": _MICRO,
        "kL": 1,
        "gal gals gallon gallons USgal USG": _GALLON,
        "UKgal impgal": F("4.54609") * _MILLI,
        "bbl bbls barrel barrels": _BARREL,
        "cuin": _INCH**3,
        "cuft": (12 * _INCH) ** 3,
        "Mcf": 1000 * (12 * _INCH) ** 3,
    },
    "mass": {
        "kg kilogram kilograms": 1,
        "g gram grams": _MILLI,
        "mg": _MICRO,
        "t tonne tonnes": 1000,
        "lb lbs lbm pound pounds": _POUND,
    },
    "time": {
        "s sec secs second seconds": 1,
        "ms msec": _MILLI,
        "us usec": _MICRO,
        "ns": _NANO,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": _DAY,
        "week weeks": 7 * _DAY,
        "months month mo": _YEAR / 12,
        "years year yr yrs": _YEAR,
    },
    "temperature": {
        "K kelvin": 1,
        "degC C celsius": 1,
        "degF F fahrenheit": F(5, 9),
        "degR rankine": F(5, 9),
    },
    "current": {"A amp amps": 1, "mA milliamp milliamps mAdc": _MILLI, "uA": _MICRO, "nA": _NANO},
    "pressure": {
        "Pa": 1,
        "hPa": 100,
        "kPa": 10**3,
        "MPa Mpa mpa MPA": 10**6,
        "mPa": _MILLI,
        "GPa": 10**9,
        "bar": 10**5,
        "mbar": 100,
        "psi psid": _PSI,
        "ksi": 1000 * _PSI,
        "atm": 101325,
        "torr": F(101325, 760),
        "kgf/cm2 kg/cm2": STANDARD_GRAVITY_M_S2 * 10**4,
        'inH2O inH2O_68F inH2O_20C inWC "H2O "WC': (
            _INCH * _WATER_68F_KG_M3 * STANDARD_GRAVITY_M_S2
        ),
        "inH2O_60F": _INCH * WATER_60F_KG_M3 * STANDARD_GRAVITY_M_S2,
        "inH2O_4C": _INCH * _WATER_4C_KG_M3 * STANDARD_GRAVITY_M_S2,
        "ftH2O": 12 * _INCH * _WATER_68F_KG_M3 * STANDARD_GRAVITY_M_S2,
        "mmH2O mmH2O_68F mmH2O_20C mmWC": _MILLI * _WATER_68F_KG_M3 * STANDARD_GRAVITY_M_S2,
        "mmH2O_4C": _MILLI * _WATER_4C_KG_M3 * STANDARD_GRAVITY_M_S2,
        "inHg": _INCH * _MERCURY_0C_KG_M3 * STANDARD_GRAVITY_M_S2,
        "mmHg": _MILLI * _MERCURY_0C_KG_M3 * STANDARD_GRAVITY_M_S2,
    },
    "density": {"RD SG": WATER_60F_KG_M3, "API degAPI": WATER_60F_KG_M3},
    "frequency": {"Hz": 1, "kHz": 10**3, "MHz mhz Mhz MHZ": 10**6, "mHz": _MILLI, "rpm": F(1, 60)},
    "voltage": {"V volt volts Vdc": 1, "mV": _MILLI, "uV": _MICRO, "kV": 1000},
    "resistance": {
        "ohm ohms": 1,
        "mohm": _MILLI,
        "kohm": 10**3,
        "Mohm megohm": 10**6,
        "Gohm": 10**9,
    },
    "conductance": {"uS": _MICRO, "mS": _MILLI},
    "force": {
        "N": 1,
        "kN": 1000,
        "kgf": STANDARD_GRAVITY_M_S2,
        "lbf": _POUND * STANDARD_GRAVITY_M_S2,
    },
    "power": {"W": 1, "kW": 1000},
    "dose": {"Gy": 1, "kGy": 1000, "rad rads": F(1, 100), "krad": 10, "Mrad Mrads": 10**4},
    "viscosity": {"cP": _MILLI},
    "kinematic viscosity": {"cSt": _MICRO},
    "acceleration": {"gn g0": STANDARD_GRAVITY_M_S2},
    "volume flow": {
        "gpm": _GALLON / 60,
        "bph": _BARREL / 3600,
        "bpd": _BARREL / _DAY,
        "lpm": _MILLI / 60,
    },
}

# The scale's zero, in kelvin.
ZEROS_K = {"degC": F("273.15"), "degF": F("459.67") * F(5, 9)}

# With another case these mean other units (megalitre, megametre...), so the case is not guessed.
CASE_MATTERS = {"ML", "Ml", "Mg", "Mm", "Nm", "G", "T", "P"}
