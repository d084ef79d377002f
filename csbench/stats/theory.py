"""The 1-norm phase transition of Donoho and Tanner."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

Signs = Literal["signed", "nonnegative", "complex"]


class Minimax(NamedTuple):
    rho: float  # k/m at the transition
    threshold: float  # the soft threshold that attains it, in standard deviations


@lru_cache(maxsize=1024)
def donoho_tanner(delta: float, signs: Signs = "signed") -> Minimax:
    """The maximum over z of (1 - g/delta)/(1 + z^2 - g).

    g(z) is the risk of soft thresholding pure noise of unit variance at z.
    """
    from scipy.optimize import minimize_scalar  # slow to import, and few workers need it

    def risk(z: float) -> float:
        if signs == "complex":
            return math.exp(-z * z) - z * math.sqrt(math.pi) * math.erfc(z)
        tail, density = math.erfc(z / 2**0.5) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return (2 if signs == "signed" else 1) * ((1 + z * z) * tail - z * density)

    def minus_rho(z: float) -> float:
        return -(1 - risk(z) / min(delta, 1.0)) / (1 + z * z - risk(z))

    best = minimize_scalar(minus_rho, bounds=(1e-6, 8), method="bounded", options={"xatol": 1e-9})
    return Minimax(-float(best.fun), float(best.x))
