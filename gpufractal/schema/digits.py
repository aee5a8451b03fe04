"""Arithmetic on decimals, which centers and spans are."""

from decimal import ROUND_HALF_EVEN, Context


def to_digits(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """Operators would follow the thread's context, which belongs to the caller."""
    return Context(prec=digits, rounding=rounding, Emin=-999_999, Emax=999_999)
