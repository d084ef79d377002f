"""What theory predicts for large Gaussian matrices, with delta = m/n and rho = k/m.

Recovery without noise succeeds below a curve rho(delta), the phase transition, and fails above
it. `donoho_tanner` gives that curve for the least 1-norm and its relatives. `bayes_optimal`
gives it for message passing that knows the nonzeros to be Gaussian, and `state_evolution` gives
that method's error under noise.
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

Signs = Literal["signed", "nonnegative", "complex"]


class Minimax(NamedTuple):
    rho: float  # k/m at the transition
    threshold: float  # the soft threshold that attains it, in standard deviations of one entry


@lru_cache(maxsize=1024)
def donoho_tanner(delta: float, signs: Signs = "signed", group: int = 1) -> Minimax:
    """The transition of the least 1-norm, or of the least sum of the norms of blocks.

    `group` is the number of entries in a block, and k counts entries. The transition is the
    maximum over z of (1 - g/delta)/(1 + z^2/group - g), where g(z) is the mean squared error,
    per entry, of soft thresholding pure noise of unit variance at z.
    """
    from scipy.optimize import minimize_scalar  # slow to import, and few workers need it

    if signs == "nonnegative" and group > 1:
        raise ValueError("no transition is known here for nonnegative blocks")

    def risk(z: float) -> float:
        if group > 1:  # a complex entry is two real numbers, each with half the variance
            parts = 2 if signs == "complex" else 1
            return _shrinkage_risk(z * math.sqrt(parts), parts * group)
        # The closed forms. Stored AMP trials depend on the last digits of the threshold they give.
        if signs == "complex":
            return math.exp(-z * z) - z * math.sqrt(math.pi) * math.erfc(z)
        tail, density = math.erfc(z / 2**0.5) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return (2 if signs == "signed" else 1) * ((1 + z * z) * tail - z * density)

    def minus_rho(z: float) -> float:
        return -(1 - risk(z) / min(delta, 1.0)) / (1 + z * z / group - risk(z))

    bounds = (1e-6, 7 + math.sqrt(group))
    best = minimize_scalar(minus_rho, bounds=bounds, method="bounded", options={"xatol": 1e-9})
    return Minimax(-float(best.fun), float(best.x))


def _shrinkage_risk(z: float, size: int) -> float:
    """The mean of max(c - z, 0)^2 / size, where c is the norm of `size` standard Gaussians."""
    from scipy.special import gammaincc, poch

    def tail_moment(power: int) -> float:
        whole = 2 ** (power / 2) * poch(size / 2, power / 2)
        return float(whole * gammaincc((size + power) / 2, z * z / 2))

    return (tail_moment(2) - 2 * z * tail_moment(1) + z * z * tail_moment(0)) / size


def mmse(variance: float, share: float) -> float:
    """The least mean squared error in estimating x from x plus Gaussian noise of this variance.

    x is standard Gaussian with probability `share`, and otherwise zero.
    """
    from scipy.special import expit, logit

    # Given y, x is nonzero with probability p(y) and then has the mean y/(1 + variance). The
    # error is the mean posterior variance. Its part p(1 - p) y^2 is integrated over the y that
    # noise alone gives, in units of the noise, where it is smooth however small the noise is.
    gain = 1 / (1 + variance)
    t, width = np.linspace(0, 14, 561, retstep=True)
    p = expit(logit(share) + math.log(variance * gain) / 2 + gain * t * t / 2)
    doubt = width * np.sum(p * t * t * np.exp(-t * t / 2)) * math.sqrt(2 / math.pi)
    return variance * gain * (share + (1 - share) * gain * float(doubt))


@lru_cache(maxsize=1024)
def bayes_optimal(delta: float) -> float:
    """The transition rho of message passing that knows the nonzeros to be real and Gaussian."""
    from scipy.optimize import brentq

    if delta >= 1:
        return 1.0
    return float(brentq(lambda rho: least_delta(rho * delta) - delta, 1e-3, 1, xtol=1e-6))


def least_delta(share: float) -> float:
    """The m/n from which that method recovers a signal with k/n = share: max of mmse(v)/v."""
    from scipy.optimize import minimize_scalar

    def minus_ratio(log_variance: float) -> float:
        return -mmse(math.exp(log_variance), share) / math.exp(log_variance)

    return -float(minimize_scalar(minus_ratio, bounds=(-20, 3), method="bounded").fun)


def state_evolution(delta: float, rho: float, snr_db: float) -> float:
    """The |x_hat - x|^2/|x|^2 at which that method settles, where snr_db is 20 log10(|Ax|/|e|).

    Each entry looks like itself plus noise of a variance v = noise variance + mmse(v)/delta.
    """
    share = rho * delta
    noise = rho * 10 ** (-snr_db / 10)  # with unit columns, a measurement has the variance k/m
    error = share
    for _ in range(10_000):
        error, before = mmse(noise + error / delta, share), error
        if before - error <= 1e-9 * error or error < 1e-30:
            break
    return error / share
