"""Numbers as reports print them: no more digits than their error supports."""

import math

NOT_REACHED = "not reached"


def decimals(value: float, error: float = math.nan) -> int:
    """Decimal places down to the error's first digit, within two to four significant digits (five if exact)."""
    size = math.floor(math.log10(abs(value))) if value else 0
    if not error > 0:
        return (4 if error == 0 else 3) - size
    return min(max(-math.floor(math.log10(error)), 1 - size), 3 - size) if math.isfinite(error) else 1 - size


def number(value: float, error: float = math.nan) -> str:
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return NOT_REACHED if value > 0 else "-inf"
    if value == 0:
        return "0"
    places, size = decimals(value, error), math.floor(math.log10(abs(value)))
    if not -4 <= size < 9:
        mantissa, exponent = f"{value:.{places + size}e}".split("e")
        return f"{mantissa if error > 0 else mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    text = f"{round(value, places):.{max(places, 0)}f}"
    return text if error > 0 or "." not in text else text.rstrip("0").rstrip(".")


def rough(value: float, digits: int = 3) -> str:
    """To so many significant digits."""
    return number(float(f"{value:.{digits}g}"))


def amount(value: float, unit: str, error: float = math.nan) -> str:
    return NOT_REACHED if value == math.inf else f"{number(value, error)} {unit}".strip()


def percent(share: float) -> str:
    """A probability. Sampling cannot show that one is exactly 0 or 100%, so the ends are given as bounds."""
    if math.isnan(share):
        return ""
    if share < 0.001 or share > 0.999:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{100 * share:.{0 if 0.1 <= share <= 0.99 else 1}f}%"
