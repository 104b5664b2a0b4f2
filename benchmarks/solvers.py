"""Accuracy against cost for the three solvers, and a plain SciPy solve for comparison."""

from functools import partial

import numpy as np
from scipy import sparse

import spheroid_lib as sl

from .timing import Rows, seconds

# Particle spacing (mm), time step (days) and R0 (mm) in the authors' script.
PAPER_STEPS = {
    "L-5178Y": (0.005, 0.005, 3.2),
    "V-79": (0.005, 0.05, 3.0),
    "B-16": (0.002, 0.01, 2.0),
}


def at_the_map(data: sl.GrowthData) -> dict[str, float]:
    """Arguments for any of the solvers."""
    best = sl.find_modes(sl.LogPosterior(data))[0].parameters
    return {"edge_factor": data.edge_factor} | {k: v for k, v in best.items() if k != "sigma_o"}


def plain_solve(data: sl.GrowthData, model: dict[str, float]) -> np.ndarray:
    """The particle scheme with a SciPy sparse matrix and classical Runge-Kutta steps."""
    spacing, dt, R0 = PAPER_STEPS[data.name]
    start = sl.solve_particles(0, N=round(R0 / spacing), R0=R0, **model)
    x, m = start.positions, start.masses[0]
    kernel = partial(sl.radial_kernel, alpha=model["alpha"], sigma_k=model["sigma_k"])
    reach = int(model["sigma_k"] / spacing)
    offsets = range(-reach, reach + 1)
    diagonals = [kernel(x[abs(k) :], x[: len(x) - abs(k)]) for k in offsets]
    L = sparse.diags_array(diagonals, offsets=offsets, format="csr")
    capacity = 4 * np.pi * x**2 * spacing

    def rate(m: np.ndarray) -> np.ndarray:
        return (capacity - m) * (L @ m)

    masses = []
    for steps in np.diff(np.round(data.elapsed / dt).astype(int), prepend=0):
        for _ in range(steps):
            k1 = rate(m)
            k2 = rate(m + dt / 2 * k1)
            k3 = rate(m + dt / 2 * k2)
            m = m + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(m + dt * k3))
        masses.append(m)
    return sl.ParticleSolution(data.elapsed, x, np.array(masses), 0.95).radius


def accuracy_against_cost() -> Rows:
    """V-79's eight radii at its MAP. The error is the largest, relative to a refined solve."""
    data = sl.load_dataset("V-79")
    model = at_the_map(data)
    exact = sl.solve(data.elapsed, refinement=4, **model).radius

    def row(solver: str, setting: str, radius: partial, curves: int = 1) -> dict[str, object]:
        error = float(np.abs(radius() / exact - 1).max())
        cost = seconds(radius, 3) / curves
        return {"solver": solver, "setting": setting, "seconds": cost, "error": error}

    def particles(N: int) -> np.ndarray:
        return sl.solve_particles(data.elapsed, N=N, R0=3, **model).radius

    def accurate(refinement: int) -> np.ndarray:
        return sl.solve(data.elapsed, refinement=refinement, **model).radius

    yield row("plain SciPy", "the authors' steps", partial(plain_solve, data, model))
    for N in (400, 800, 1600, 3200, 6400):
        yield row("solve_particles", f"N = {N}", partial(particles, N))
    for refinement in (1, 2):
        yield row("solve", f"refinement {refinement}", partial(accurate, refinement))
    yield row("colony_radius", "one curve", partial(sl.colony_radius, data.elapsed, **model))
    days = np.tile(data.elapsed, (10_000, 1))
    yield row("colony_radius", "10,000 curves", partial(sl.colony_radius, days, **model), len(days))
