"""PFHub benchmark 1b by a cosine series and exponential time differencing of fourth order
(Krogstad, J. Comput. Phys. 203, 2005). With v = c - 1/2,

    v_t = M lap(4 rho v (v^2 - a^2) - kappa lap v)
"""
from dataclasses import dataclass
from functools import partial
from typing import Callable, Iterator

import numpy as np
from scipy import fft, special

SIDE, RHO, A, KAPPA, MOBILITY = 200.0, 5.0, 0.2, 2.0, 5.0


@dataclass
class Settings:
    points: int  # along a side
    early_dt: float  # the longest step up to t = 20
    late_dt: float
    shift: float  # of the potential's slope, from the explicit part to the exact part
    tuned: bool  # single precision, and transforms as products of matrices


def transforms(settings: Settings) -> tuple[Callable, Callable]:
    """To the series, and back. On small grids a product of matrices beats the fast transform."""
    if not settings.tuned:
        return partial(fft.dctn, norm="ortho"), partial(fft.idctn, norm="ortho")
    rows = fft.dct(np.eye(settings.points, dtype=np.float32), axis=0, norm="ortho")
    columns = rows.T.copy()
    return lambda v: rows @ v @ columns, lambda w: columns @ w @ rows


def start(points: int) -> np.ndarray:
    """The series of the first field, by Gauss quadrature: sampling would alias at the walls."""
    nodes, weights = special.roots_legendre(points + 32)
    y = (nodes + 1) * SIDE / 2
    x = y[:, None]
    v = 0.01 * (np.cos(0.105 * x) * np.cos(0.11 * y) + (np.cos(0.13 * x) * np.cos(0.087 * y)) ** 2
                + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y))
    project = np.cos(np.outer(np.arange(points), y) * np.pi / SIDE) * weights * (points / 2) ** 0.5
    project[0] /= 2 ** 0.5
    return project @ v @ project.T


def step_weights(linear: np.ndarray, scale: np.ndarray, real: type) -> list[np.ndarray]:
    """Krogstad's tableau for w' = linear w + scale N(w), over a step of 1."""
    def phis(z: np.ndarray) -> list[np.ndarray]:
        third = np.where(abs(z) < 0.01, 1 / 6 + z / 24 + z * z / 120,
                         (np.expm1(z) - z - z * z / 2) / (z ** 3 + 1e-300))
        return [scale * np.expm1(z - 1e-300) / (z - 1e-300), scale * (0.5 + z * third),
                scale * third]

    (half1, half2, _), (p1, p2, p3) = phis(linear / 2), phis(linear)
    tableau = [np.exp(linear / 2), np.exp(linear), half1 / 2, half2, p1, 2 * p2,
               p1 - 3 * p2 + 4 * p3, 2 * p2 - 4 * p3, 4 * p3 - p2]
    # Subnormal numbers would be slow.
    return [np.where(abs(w) < 1e-15, 0, w).astype(real) for w in tableau]


def energies(settings: Settings, times: list[float]) -> Iterator[float]:
    """The free energy at each time."""
    points, shift, real = settings.points, settings.shift, np.float32 if settings.tuned else float
    k = np.arange(points) * np.pi / SIDE
    k2 = np.add.outer(k * k, k * k)
    forward, back = transforms(settings)

    def explicit(w: np.ndarray) -> np.ndarray:
        v = back(w)
        return forward(v * (v * v - (A * A + shift / (4 * RHO))))

    w, t, last_dt = start(points).astype(real), 0.0, 0.0
    for end in times:
        longest = settings.early_dt if end <= 20 else settings.late_dt
        steps = int(np.ceil((end - t) / longest - 1e-9))
        dt, t = (end - t) / steps, end
        if dt != last_dt:
            half, whole, a2, a3, a4, a43, b1, b23, b4 = step_weights(
                -dt * MOBILITY * k2 * (KAPPA * k2 + shift), -dt * MOBILITY * k2 * 4 * RHO, real)
            last_dt = dt
        for _ in range(steps):
            n1 = explicit(w)
            middle, w = half * w + a2 * n1, whole * w
            n2 = explicit(middle)
            n3 = explicit(middle + a3 * (n2 - n1))
            n4 = explicit(w + a4 * n1 + a43 * (n3 - n1))
            w += b1 * n1 + b23 * (n2 + n3) + b4 * n4
        density = RHO * (back(w) ** 2 - A * A) ** 2 + KAPPA / 2 * k2 * w * w
        yield (SIDE / points) ** 2 * float(density.sum())
