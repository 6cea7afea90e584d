"""Numbers as a reader wants them."""

import math


def decimals(number: float, digits: int) -> int:
    """How many decimal places show that many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(number)))) if number else 0


def quantity(number: float, unit: str) -> str:
    if unit == "s" and number < 0.1:
        number, unit = number * 1000, "ms"
    # A bare number is a ratio of costs, and those lie close to 1.
    text = f"{number:,.{decimals(number, 3) if unit else 4}f}"
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return text + unit if unit in ("", "%") else f"{text} {unit}"


def rounded_down(ratio: float) -> str:
    """Down, so that a miss never reads as 1.00."""
    if math.isinf(ratio):
        return "∞"
    places = 3 if 1 <= ratio < 1.1 else decimals(ratio, 3)
    return f"{math.floor(ratio * 10**places) / 10**places:,.{places}f}"
