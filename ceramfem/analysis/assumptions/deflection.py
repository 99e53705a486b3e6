"""Whether a part deflects so far, or is so near to buckling, that its linear risk is off."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ceramfem.analysis.assumptions.caveat import Caveat
from ceramfem.analysis.assumptions.hidden_buckling import hidden_buckling
from ceramfem.analysis.assumptions.second_order import SecondOrder
from ceramfem.analysis.assumptions.wall_thickness import rotational_flexibility
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.core.arrays import Floats
from ceramfem.core.errors import percent
from ceramfem.elasticity.hooke import max_principal
from ceramfem.elasticity.rotations import small_rotation
from ceramfem.elasticity.space import Points

CODE = "large-deflection"
# What matters: this change of the risk, or of the highest tension where the risk hides it.
_OF_RISK, _OF_TENSION = 0.1, 0.05
# At half its buckling load, a strut doubles any crookedness or eccentricity.
_NEAR_BUCKLING = 2.0
# A shallow cone or arch snaps through without bending its wall, but only after a change like this.
_MAY_SNAP = 0.2
# Rotations in radians, as root mean squares: one that is not small, and one beyond correction.
_LARGE_ROTATION, _HOPELESS_ROTATION = 0.1, 0.7
# A part that has turned by this much before its critical load bends, and does not buckle.
_BENT = 0.4
# In a part with no tension: new tension counts above this share of its stress, and this strain.
_OF_STRESS, _LEAST_STRAIN = 0.05, 1e-6
# A threshold or a proof test makes the risk steeper than its modulus, by up to about this factor.
_STEEPER = 5.0
# The triangles among whose nodes the highest tension is sought.
_CANDIDATES = 5
_CURE = "make the part stiffer or the load smaller, or assess the stresses of a nonlinear solver"


def deflection_caveat(
    evaluation: RiskEvaluation, states: Sequence[SecondOrder], noise: bool
) -> Caveat:
    """`states` are those of the waypoints; the risk is `noise` if it has no tension."""
    scale = _stress_scale(evaluation, noise)
    # A threshold or a proof test can leave a risk of 0 in a part that is well in tension.
    noise = noise and (evaluation.risk > 0 or max_principal(evaluation.stress).max() < scale / 2)
    allowed = _OF_STRESS if noise else min(_OF_RISK / _steepness(evaluation), _OF_TENSION)
    bounds = [_Bounds.of(state, scale) for state in states]
    factor = min(
        state.critical_factor() if bound.may_buckle else np.inf
        for state, bound in zip(states, bounds, strict=True)
    )
    rotation = max(bound.rotation for bound in bounds)
    if factor * rotation > _BENT:
        factor = np.inf
    if factor <= 1:
        return deflection_warning(
            [f"the part buckles at {factor:.2g} times these loads"], void=True
        )
    if rotation > _HOPELESS_ROTATION:
        return _beyond_estimate(rotation)

    causes, used = [], max(bound.change for bound in bounds) / allowed
    if used > 1:
        wanted = [bound.change > allowed for bound in bounds]
        if (effect := _Effect.of(evaluation, states, wanted)) is None:
            return _beyond_estimate(rotation)
        if effect.adds_tension(scale) if noise else effect.matters:
            causes.append(effect.text(noise))
        # The change grows as the load or as its square.
        used = max(share := effect.change / scale / allowed, share**0.5)
    if factor < _NEAR_BUCKLING:
        causes.append(f"the part buckles at {factor:.3g} times these loads, or sooner if crooked")
    hidden, how = min(map(hidden_buckling, states))
    if hidden < min(factor, _NEAR_BUCKLING):
        causes.append(f"at about {hidden:.2g} times these loads {how}, which the model cannot show")
    if causes:
        return deflection_warning(causes, void=noise)
    buckling = max(bound.buckling for bound in bounds)
    return Caveat.margin(max(used, min(1.0, buckling), _NEAR_BUCKLING / hidden))


def rotation_caveat(states: Sequence[SecondOrder]) -> Caveat:
    """For a part whose strains are too large for an estimate."""
    rotation = max(_Bounds.of(state, 1.0).rotation for state in states)
    return _beyond_estimate(rotation) if rotation > _LARGE_ROTATION else Caveat.margin(1.0)


def _beyond_estimate(rotation: float) -> Caveat:
    return deflection_warning(
        [f"the part turns by about {rotation:.2g} rad, too far even to estimate the true stresses"]
    )


def deflection_warning(causes: list[str], *, void: bool = False) -> Caveat:
    message = f"linear theory fails here, which the error does not count: {'; '.join(causes)}"
    return Caveat.of(CODE, f"{message}; {_CURE}", void=void)


def _stress_scale(evaluation: RiskEvaluation, noise: bool) -> float:
    """The tension where the risk lies or, without any, the part's typical stress."""
    if not noise and evaluation.risk > 0:
        tension = max_principal(evaluation.stress).max(axis=0)
        if (mean := float(evaluation.by_point / evaluation.risk @ tension)) > 0:
            return mean
    volume = evaluation.quadrature.points.volume.ravel()
    typical = np.sqrt(np.abs(evaluation.stress).max(axis=(0, 2)) ** 2 @ volume / volume.sum())
    stiffest = max(body.material.youngs_modulus for body in evaluation.solution.model.assessed)
    return max(float(typical), _LEAST_STRAIN / _OF_STRESS * stiffest)


def _steepness(evaluation: RiskEvaluation) -> float:
    """Roughly the most that d ln(risk) / d ln(stress) can be."""
    service, flaws = evaluation.settings.service, evaluation.flaws
    steeper = any(f.threshold for f in flaws) or (service is not None and service.has_proof)
    return evaluation.modulus * (_STEEPER if steeper else 1)


@dataclass(frozen=True)
class _Bounds:
    """What one state's stress σ and rotation θ tell without any solve, by the theory of beams.

    With the flexibility φ = ∫ ds / E I, `buckling` is ∫ compression dV · φ, which is 2.5/λ for
    an even cantilever, and more for most else.
    `change` is generous for the relative change of the tension: a rotation stretches a wall by
    θ²/2, and turns its net force into a moment ∫ σ θ dV.
    """

    rotation: float
    change: float
    buckling: float

    @property
    def may_buckle(self) -> bool:
        return self.buckling > 1 or self.change > _MAY_SNAP

    @classmethod
    def of(cls, state: SecondOrder, scale: float) -> "_Bounds":
        discretisation, model = state.solution.discretisation, state.solution.model
        space, body = discretisation.space, discretisation.mesh.body
        points = space.everywhere
        turn = np.abs(small_rotation(points, state.solution.displacement(state.step)))
        volume, in_plane = points.volume, state.stress[..., 0] + state.stress[..., 1]
        flexibility = discretisation.cached("flexibility", lambda: rotational_flexibility(space))
        flexibility /= state.moduli.min()
        square = np.einsum("eqk,eqk->eq", state.stress, state.stress) * volume
        energy = (square / state.moduli).sum() + 1e-300
        typical = np.sqrt(square.sum() / volume.sum())
        turned_volume = turn * volume
        moment = np.abs(np.bincount(body, np.einsum("eq,eq->e", in_plane, turned_volume))).sum()
        # The most slender body counts, however large the others are.
        volumes = np.bincount(body, np.einsum("eq->e", volume))
        turned = (np.bincount(body, np.einsum("eq,eq->e", turn, turned_volume)) / volumes).max()
        stiffest = max(each.material.youngs_modulus for each in model.assessed)
        return cls(
            rotation=float(np.sqrt(turned)),
            change=turned / 2 * stiffest / scale
            + moment * np.sqrt(flexibility / energy) * max(1.0, typical / scale),
            buckling=float((np.maximum(-in_plane, 0) * volume).sum() * flexibility),
        )


@dataclass(frozen=True)
class _Effect:
    """The risk and the highest tension, each by linear theory and then with finite rotations.

    `change` (MPa) is the root mean square change of the tension, weighted by the risk.
    """

    risks: tuple[float, float]
    tensions: tuple[float, float]
    change: float

    @classmethod
    def of(
        cls, evaluation: RiskEvaluation, states: Sequence[SecondOrder], wanted: Sequence[bool]
    ) -> "_Effect | None":
        points, space = evaluation.quadrature.points, evaluation.solution.discretisation.space
        linear = evaluation.stress[np.isin(evaluation.steps, evaluation.waypoints)]
        stress, peaks = linear.copy(), np.zeros((len(states), 2))
        for index, state in enumerate(states):
            if (correction := state.correction() if wanted[index] else _unchanged) is None:
                return None
            stress[index] += correction(points).reshape(-1, 4)
            # The highest tension lies at a node of the triangles with the highest points.
            tension = max_principal(np.stack([linear[index], stress[index]]))
            by_triangle = tension.reshape(2, *points.volume.shape).max(axis=2)
            ranked = np.argsort(np.where(state.remote[points.elements], by_triangle, -np.inf))
            nodes = space.at_nodes(points.elements[ranked[:, -_CANDIDATES:].ravel()])
            before = evaluation.solution.stress(nodes, state.step)
            peaks[index] = [max_principal(s).max() for s in (before, before + correction(nodes))]
        on_path = len(evaluation.steps) > 1
        old = (
            evaluation.risk_under(linear, evaluation.waypoints) if on_path else evaluation.by_point
        )
        new = evaluation.risk_under(stress, evaluation.waypoints)
        moved: Floats = np.abs(max_principal(stress) - max_principal(linear)).max(axis=0)
        change = np.sqrt(old / old.sum() @ moved**2) if old.any() else moved.max()
        highest = peaks.max(axis=0).clip(0)
        return cls((old.sum(), new.sum()), (highest[0], highest[1]), float(change))

    @property
    def matters(self) -> bool:
        (old, new), (before, after) = self.risks, self.tensions
        in_risk = max(old, new) > (1 + _OF_RISK) * min(old, new)
        return in_risk or abs(after - before) > _OF_TENSION * before

    def adds_tension(self, stress: float) -> bool:
        (old, new), (before, after) = self.risks, self.tensions
        return new > old and after - before > _OF_STRESS * stress

    def text(self, noise: bool) -> str:
        (old, new), (before, after) = self.risks, self.tensions
        if noise or not old or not new:
            risk = f"make the risk about {new:.2g}" if new or old else "leave the risk at 0"
        else:
            ratio = max(new / old, old / new)
            size = percent(ratio - 1 if ratio > 2 else abs(new / old - 1))
            risk = f"{'raise' if new > old else 'lower'} the risk by {size}"
        tension = " to ".join(f"{float(f'{stress:.3g}'):g}" for stress in (before, after))
        return f"the deflection would take the highest tension from {tension} MPa, and {risk}"


def _unchanged(points: Points) -> Floats:
    return np.zeros((*points.volume.shape, 4))
