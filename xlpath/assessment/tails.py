"""Tail areas. scipy is imported on first use, since every ribbon click pays for its imports."""

from typing import Any


def two_sided_t(t: Any, degrees_of_freedom: Any) -> Any:
    from scipy.special import stdtr

    return 2 * stdtr(degrees_of_freedom, -abs(t))


def two_sided_normal(z: Any) -> Any:
    return 2 * normal_cdf(-abs(z))


def chi_square_tail(statistic: float, degrees_of_freedom: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(degrees_of_freedom, statistic))


def normal_cdf(z: Any) -> Any:
    from scipy.special import ndtr

    return ndtr(z)


def normal_quantile(share: Any) -> Any:
    from scipy.special import ndtri

    return ndtri(share)
