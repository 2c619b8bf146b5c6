"""exp and log of a slice, to two units in the last place. They are copied into their callers.

The C library's take one number at a time, and would cost more than the rest of a gradient.
"""

from numpy import where

from otolith.engine.compiled.language import Floats, exponent_of, power_of_two

# log 2 is the sum of these. The first has so few digits that its whole multiples are exact.
LOG_2_HIGH, LOG_2_LOW = 0.693145751953125, 1.4286068203094173e-06
ROOT_2 = 1.4142135623730951
ROUNDER = 6755399441055744.0  # 1.5 * 2^52: adding it drops any fraction
INFINITY, NAN = float("inf"), float("nan")


def exp(x: Floats) -> Floats:
    """exp(x) = 2^k exp(r), where |r| <= log(2) / 2 and Taylor's series is quick."""
    x = where(x > 710.0, 710.0, where(x < -746.0, -746.0, x))
    k = (x * 1.4426950408889634 + ROUNDER) - ROUNDER
    r = (x - k * LOG_2_HIGH) - k * LOG_2_LOW
    s = r * r
    even = 1.0 / 40320.0 + s * (1.0 / 3628800.0 + s * (1.0 / 479001600.0))
    even = 0.5 + s * (1.0 / 24.0 + s * (1.0 / 720.0 + s * even))
    odd = 1.0 / 362880.0 + s * (1.0 / 39916800.0 + s * (1.0 / 6227020800.0))
    odd = 1.0 / 6.0 + s * (1.0 / 120.0 + s * (1.0 / 5040.0 + s * odd))
    half = (0.5 * k + ROUNDER) - ROUNDER  # 2^k itself may be out of range
    return (1.0 + (r + s * (even + r * odd))) * power_of_two(half) * power_of_two(k - half)


def log(x: Floats) -> Floats:
    """log(x) = k log(2) + log(1 + f), and log(1 + f) = 2 atanh(t), where t = f / (2 + f)."""
    shift = where(x < 1.0, 100.0, -100.0)  # away from the ends of the range
    y = x * power_of_two(shift)
    k = exponent_of(y * ROOT_2)
    f = y * power_of_two(0.0 - k) - 1.0
    t = f / (2.0 + f)
    s = t * t
    q = s * s
    first = 2.0 / 3.0 + q * (2.0 / 7.0 + q * (2.0 / 11.0 + q * (2.0 / 15.0 + q * (2.0 / 19.0))))
    second = 2.0 / 5.0 + q * (2.0 / 9.0 + q * (2.0 / 13.0 + q * (2.0 / 17.0 + q * (2.0 / 21.0))))
    small = (k - shift) * LOG_2_LOW - t * (f - (s * first + q * second))
    usual = where(x < INFINITY, (k - shift) * LOG_2_HIGH + (f + small), x)
    return where(x > 0.0, usual, where(x == 0.0, 0.0 - INFINITY, NAN))
