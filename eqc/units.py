"""Units as toxicologists type them.

Pint knows each symbol's size and dimension. This module adds what pint cannot see: that µg/g is not a pure number,
and whether a weight is fresh or dry.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from eqc import limits
from eqc.errors import EqcError, shown

# A short list loads in a fraction of the time of pint's own, and a slip such as Mg/L cannot mean megagrams.
_DEFINITIONS = """
femto- = 1e-15 = f-
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = u-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
deci- = 1e-1 = d-
kilo- = 1e3 = k-
gram = [mass] = g
metre = [length] = m = meter
second = [time] = s = sec
mole = [amount] = mol
celsius = [temperature] = degC
becquerel = [activity] = Bq
equivalent = [charge] = eq
siemens = [conductance] = S
litre = decimetre ** 3 = L = l = liter
hectare = 10000 * metre ** 2 = ha
tonne = 1e6 * gram
minute = 60 * second = min
hour = 60 * minute = h = hr
day = 24 * hour = d
week = 7 * day = wk
year = 365.25 * day = yr = y
molar = mole / litre = M
percent = 0.01
"""
_PARTS = {"ppm": "mg/kg", "ppb": "ug/kg"}
_NO_UNIT = {"", "-", "1", "none", "unitless", "dimensionless", "fraction", "psu", "ppt", "‰"}
_DRY = r"d\.?\s?w(?:t|eight)?\.?|dry(?:[ -]?(?:w(?:t|eight)?\.?|mass|matter))?"
_FRESH = r"[fw]\.?\s?w(?:t|eight)?\.?|(?:fresh|wet)(?:[ -]?(?:w(?:t|eight)?\.?|mass))?"
_BASIS = re.compile(rf"[\s_]*(?:(?<=g)|(?<![a-z]))(\()?(?:(?P<dry>{_DRY})|{_FRESH})(?(1)\))(?![a-z])", re.IGNORECASE)
_SUBSTANCE = re.compile(r"\s+(?:as\s+)?(?:Ag|Al|As|Ca|Cd|Co|Cr|Cu|Fe|Hg|Mn|Na|Ni|Pb|Se|Zn|CaCO3)\b")
_TOKEN = re.compile(
    r"\s*(?:(?P<name>[A-Za-z]+|%|\))(?:\s*(?:\^|\*\*)\s*\(?(?P<power>[-+]?\d{1,2}(?:\.\d+)?)(?:(?<=\d)\))?"
    r"|(?P<suffix>[-+]?\d(?![\d.])))?|(?P<sign>[/(*·⋅.×1@#]))"
)

Dimensions = tuple[tuple[str, float], ...]
DRY, FRESH = "dry weight", "fresh weight"


def combine(first: Dimensions, second: Dimensions, power: float = 1) -> Dimensions:
    """The dimensions of `first` times `second` to the `power`."""
    total = dict(first)
    for name, exponent in second:
        total[name] = total.get(name, 0) + exponent * power
    return tuple(sorted((name, round(exponent, 9)) for name, exponent in total.items() if abs(exponent) > 1e-9))


@dataclass(frozen=True)
class Unit:
    text: str
    size: float = 1.0
    """In grams, metres, seconds and moles."""
    dimensions: Dimensions = ()
    basis: Dimensions = ()
    """Powers of dry and fresh weight: µg/g dw has dry weight to the −1."""
    ratio: float | None = None
    """The size of a mass over a mass inside the unit, which the dimensions lose: 1e-6 for µg/g/d."""
    trace: float = 0
    """The net power of milligrams and smaller masses, which in practice are the metal's."""

    @property
    def fresh(self) -> bool:
        return FRESH in dict(self.basis)

    @property
    def dry(self) -> bool:
        return DRY in dict(self.basis)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS.strip().splitlines())


@lru_cache(maxsize=256)
def _symbol(name: str) -> tuple[float, Dimensions]:
    import pint

    if name in ("PG", "NG", "UG", "MG", "KG", "Kg", "G", "ML", "UL") or (len(name) > 3 and name != "degC"):
        name = name.lower()
    try:
        unit = _registry().Unit({"%": "percent"}.get(name, name))
    except (pint.PintError, ValueError, AttributeError):
        raise EqcError(
            f"'{shown(name)}' is not a unit that eqc knows. Write units like µg/L, µg/g dw, L/g/d, 1/d or µM."
        ) from None
    size, _ = _registry().get_root_units(unit)
    return float(f"{size:.15g}"), tuple(sorted((key.strip("[]"), power) for key, power in unit.dimensionality.items()))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("°C", "degC").replace("mcg", "ug")
    text = text.translate(str.maketrans({"μ": "u", "Μ": "U", "−": "-", "–": "-", "⁄": "/", "∕": "/"}))
    text = re.sub(r"\bper\b", "/", _SUBSTANCE.sub("", text))
    text = re.sub(r"\bpp[mb]\b", lambda found: _PARTS[found[0]], text)
    text = re.sub(r"[\s_]+(?:bw|body weight)\b", "", text)
    return _BASIS.sub(lambda found: "@" if found["dry"] else "#", text).strip()


def _terms(text: str) -> list[tuple[str, float]]:
    """Each symbol with its power. A weight basis takes the power of the last mass before it."""
    unreadable = EqcError(f"cannot read the unit '{shown(text)}'. Write it like µg/L, L/g/d, µg g-1 d-1 or 1/d.")
    if re.search("[@#]", text):
        raise unreadable
    plain, position = _plain(text), 0
    terms: list[tuple[str, float]] = []
    opened: list[tuple[int, int, bool]] = []
    sign, divided = 1, False
    while position < len(plain):
        token = _TOKEN.match(plain, position)
        if not token:
            raise unreadable
        position, word = token.end(), token["name"] or token["sign"]
        power = float(token["power"] or token["suffix"] or 1)
        if token["power"] and token[0].endswith(")") and "(" not in token[0]:
            position -= 1
        if word == "/":
            if sign < 0:
                raise unreadable
            sign, divided = -1, True
        elif word == ")":
            if not opened:
                raise unreadable
            start, outer, divided = opened.pop()
            terms[start:] = [(name, exponent * outer * power) for name, exponent in terms[start:]]
        elif word in "@#":
            masses = [exponent for name, exponent in terms if _is_mass(name)]
            if not masses:
                raise unreadable
            terms.append((DRY if word == "@" else FRESH, masses[-1]))
        elif word == "1":
            if terms:
                raise unreadable
        elif token["name"] or word == "(":
            if divided and sign > 0 and power > 0:
                raise EqcError(
                    f"the unit '{shown(text)}' can be read two ways. Put a slash before each divisor, as in L/g/d."
                )
            if word == "(":
                opened.append((len(terms), sign, divided))
                divided = False
            else:
                terms.append((word, sign * power))
            sign = 1
    if opened or sign < 0 or not terms:
        raise unreadable
    return terms


def _is_mass(name: str) -> bool:
    return name not in (DRY, FRESH) and _symbol(name)[1] == (("mass", 1),)


@lru_cache(maxsize=1024)
def parse(text: str) -> Unit:
    text = text.strip()
    limits.within(len(text), limits.EXPRESSION_LENGTH, "characters in a unit", "Shorten it.")
    if text.lower() in _NO_UNIT:
        return Unit("")
    unit, masses = Unit(text), []
    for name, power in _terms(text):
        if name in (DRY, FRESH):
            unit = replace(unit, basis=combine(unit.basis, ((name, 1),), power))
            continue
        size, dimensions = _symbol(name)
        if abs(math.log10(unit.size) + power * math.log10(size)) > 100 or abs(power * math.log10(size)) > 100:
            raise EqcError(f"the unit '{shown(text)}' has powers too large to work with. Check its exponents.")
        unit = replace(unit, size=unit.size * size**power, dimensions=combine(unit.dimensions, dimensions, power))
        if _is_mass(name):
            masses.append((size, power))
    unit = replace(unit, trace=sum(power for size, power in masses if size < 1))
    if len(masses) > 1 and sum(power for _, power in masses) == 0:
        unit = replace(unit, ratio=math.exp(min(700, sum(math.log(size) * power for size, power in masses))))
    return unit


def _same_kind(given: Unit, wanted: Unit) -> bool:
    """Whether a mass ratio, invisible to the dimensions, is present in both or neither, and the same way up."""
    if wanted.ratio is None:
        return given.ratio is None or math.isclose(given.ratio, 1)
    if math.isclose(wanted.ratio, 1):
        return True
    return given.ratio is not None and math.log(given.ratio) * math.log(wanted.ratio) > -1e-6


def convertible(given: Unit, wanted: Unit) -> bool:
    return given.dimensions == wanted.dimensions and _same_kind(given, wanted)


def factor(given: Unit, wanted: Unit) -> float:
    """What to multiply a number in `given` by to have it in `wanted`. The weight basis is the caller's concern."""
    if convertible(given, wanted):
        return float(f"{given.size / wanted.size:.15g}")
    if not given.text:
        raise EqcError(f"the unit is missing. Write it after the value, such as {wanted.text}.")
    if not wanted.text:
        raise EqcError(f"this is a pure number, and cannot be in {given.text}. Leave the unit out.")
    mend = f"Give it in {wanted.text}, or in another unit of that kind."
    if ("amount" in dict(given.dimensions)) != ("amount" in dict(wanted.dimensions)):
        mend += " Moles and grams do not convert without a molar mass."
    raise EqcError(f"{given.text} cannot be converted to {wanted.text}. {mend}")


def dry_factor(given: Unit, wanted: Unit) -> float:
    """`factor`, for a model's quantities: their tissue is dry weight unless their unit says otherwise."""
    size = factor(given, wanted)
    if given.fresh != wanted.fresh and not (given.fresh and given.dry):
        have, need = (FRESH, DRY) if given.fresh else (DRY, FRESH)
        raise EqcError(
            f"{given.text} is per {have}, but this quantity is per {need}. "
            f"Convert it with the tissue's ratio of fresh to dry weight, and give it per {need}."
        )
    return size


def conversion(given: str, wanted: str) -> float:
    """`dry_factor` between two units as they are written."""
    return dry_factor(parse(given), parse(wanted))


def same(first: str, second: str) -> bool:
    """Whether two spellings are one unit. Dry weight need not be marked."""
    one, other = parse(first), parse(second)
    return convertible(one, other) and factor(one, other) == 1 and one.fresh == other.fresh


def is_unit(text: str) -> bool:
    try:
        parse(text)
    except EqcError:
        return False
    return True
