"""The first Lyapunov coefficient of a Hopf point, with or without delays, from exact derivatives.

With Δ(λ) = λI − A0 − Σ Ak·exp(−λτk), Δ(iω)q = 0, pΔ(iω) = 0, |q| = 1 and pΔ'(iω)q = 1, the swing z obeys
z' = iωz + c·z|z|², where c = p·[C(φ, φ, φ̄) + B(φ̄, h20) + 2B(φ, h11)] / 2. Here φ(θ) = q·exp(iωθ),
h20(θ) = Δ(2iω)⁻¹B(φ, φ)·exp(2iωθ) and h11 = Δ(0)⁻¹B(φ, φ̄). The coefficient is Re c / ω.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from reefgui.analysis.steady.equilibria import linearise
from reefgui.base.arrays import Complexes, Floats
from reefgui.models.derivative import derivative
from reefgui.models.expression import ZERO, Evaluator, substitute, symbol
from reefgui.models.model import Model, Values
from reefgui.models.native import native

# A coefficient this small, beside the terms that add up to it, has no sign to trust.
_CANCELLED = 1e-7


@dataclass(frozen=True, eq=False)
class NormalForm:
    """Near the point the state swings as 2·Re(z·mode). `lyapunov` is NaN where it has no value."""

    mode: Complexes
    lyapunov: float
    criticality: str


def normal_form(model: Model, params: Values, state: Floats, omega: float) -> NormalForm:
    try:
        return _normal_form(model, params, state, omega)
    except np.linalg.LinAlgError:
        return NormalForm(np.zeros(len(state), complex), math.nan, "degenerate")


def _normal_form(model: Model, params: Values, state: Floats, omega: float) -> NormalForm:
    matrices, delays = linearise(model, params, state)
    # A variable without a finite slope is absent, and takes no part in the swing.
    matrices = np.where(np.isfinite(matrices), matrices, 0.0)
    lags = np.append(0.0, delays)
    size = len(state)
    compiled = native(model)
    values = dict(zip(compiled.slot_symbols, compiled.pack(params), strict=True))
    values |= dict(zip(compiled.state_symbols, np.tile(state, len(lags)), strict=True))

    def characteristic(root: complex) -> Complexes:
        return root * np.eye(size) - np.tensordot(np.exp(-root * lags), matrices, 1)

    def history(vector: np.ndarray, root: complex) -> Complexes:
        return np.outer(np.exp(-root * lags), vector).ravel()

    def form(*directions: Complexes) -> Complexes:
        """The derivative along each direction in turn: of the rates, then of the conserved totals."""
        along = {f"{k}#{i}": part for k, each in enumerate(directions) for i, part in enumerate(each)}
        return np.array(_derivatives(model, len(directions))({**values, **along}), dtype=complex)

    left, _, right = np.linalg.svd(characteristic(1j * omega))
    mode = right[-1].conj()
    adjoint = left[:, -1].conj()
    slope = np.eye(size) + np.tensordot(lags * np.exp(-1j * omega * lags), matrices, 1)
    adjoint = adjoint / (adjoint @ slope @ mode)
    wave = history(mode, 1j * omega)
    double = history(np.linalg.solve(characteristic(2j * omega), form(wave, wave)[:size]), 2j * omega)
    at_rest, push = characteristic(0j), form(wave, wave.conj())
    # A conserved total makes Δ(0) singular, and fixes the shift of the mean in its variable's place.
    for index, total in enumerate(model.conserved):
        row = model.variable_names.index(total.variable)
        at_rest[row] = [-form(history(axis, 0j))[size + index] for axis in np.eye(size, dtype=complex)]
        push[row] = push[size + index]
    shift = history(np.linalg.solve(at_rest, push[:size]), 0j)
    terms = np.array([form(wave, wave, wave.conj()), form(wave.conj(), double), 2 * form(wave, shift)])
    parts = terms[:, :size] * adjoint / 2
    growth = float(parts.sum().real)
    if not abs(growth) > _CANCELLED * abs(parts).sum():
        return NormalForm(mode, 0.0 if math.isfinite(growth) else math.nan, "degenerate")
    return NormalForm(mode, growth / omega, "supercritical" if growth < 0 else "subcritical")


@functools.lru_cache(maxsize=24)
def _derivatives(model: Model, order: int) -> Evaluator:
    """In the symbols "k#i", part i of direction k. They enter only as factors, so they may be complex."""
    roots = [*model.rates, *(total.excess for total in model.conserved)]
    for k in range(order):
        names = enumerate(native(model).state_symbols)
        moved = {name: symbol(name) + symbol("#") * symbol(f"{k}#{i}") for i, name in names}
        roots = [substitute(derivative(substitute(root, moved), "#"), {"#": ZERO}) for root in roots]
    return Evaluator(roots)
