"""The a posteriori error of a risk, by Richardson's estimate on a mesh and its uniform split.

If the error goes as the element size to the power p, the risk R on the split mesh has

    error = |R_fine − R_coarse| / (2^p − 1).

Quadratic triangles give p = 4 where stress is smooth, which leaves 1/15 of the change, and p = 2
leaves 1/3. Changes of opposite sign may cancel by chance, so the estimate is the larger of that of
the whole change and the sum of the element `indicators`. The errors of the load steps, a contact
penalty and the criterion's own quadrature are added. docs/error.md says how well this holds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ceramfem.analysis.error.indicators import at_contact_ends, contributions, local_changes
from ceramfem.analysis.error.load_steps import EarlierSteps, risk_changes, solve_on_both_meshes
from ceramfem.analysis.error.mesh_pair import MeshPair
from ceramfem.analysis.error.rounding import rounding_error
from ceramfem.analysis.error.singular_points import singular_points
from ceramfem.analysis.error.singularities import NOISE, Singularity, singularity_at
from ceramfem.analysis.error.truncation import Truncation, solve_round_axis
from ceramfem.analysis.features.fitting import FittedMesh
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.settings import Settings
from ceramfem.analysis.solution import equilibrium
from ceramfem.core.arrays import Floats, Mask
from ceramfem.elasticity.hooke import max_principal
from ceramfem.meshing.subdivision import by_parent
from ceramfem.model import Model

# Error over change. For the indicators: p = 4, with a safety factor of 2.5.
_INDICATOR_FACTOR = 2.5 / (2**4 - 1)
# For the whole change, and for indicators in a thin layer, where errors do not average out: p = 2.
_CHANGE_FACTOR = 1 / (2**2 - 1)
# For the whole change under friction or in a thin layer, p = 1.5; and on the surface itself, where
# the first halving may gain little more than a factor of two, p = 1.1.
_ROUGH_CHANGE_FACTOR, _SURFACE_CHANGE_FACTOR = 0.55, 0.85
# In layers that bend, the errors across and along them have opposite signs, and p falls to 0.75.
_CURVED_LAYER_CHANGE_FACTOR = 1.5
# At the tip of a singular compression, false tension may hide half of the change.
_TIP_SAFETY = 2.0
# The shift by a penalty is measured on the coarse level, and grows a little on the fine one.
_PENALTY_SAFETY = 1.5
# A risk below that of this share of the typical stress, acting as a tension, is numerical noise.
_NO_TENSION = 0.01


@dataclass(frozen=True, eq=False)
class Estimate:
    """One risk on two levels. Errors are relative to the fine level's risk, which is the answer.

    A `quick` estimate settles for a cruder, more cautious bound where that meets the tolerance.
    """

    coarse: RiskEvaluation
    fine: RiskEvaluation
    step_error: float
    penalty_shift: float
    load_error: float
    fitted: FittedMesh
    truncation: Truncation
    singularities: Sequence[Singularity] = ()
    quick: bool = False

    @cached_property
    def orders(self) -> Floats:
        """(e,): the power of its size by which each coarse triangle's error falls."""
        mesh = self.coarse.mesh
        order = np.full(len(mesh.nodes), 4.0)
        for candidate in singular_points(self.coarse.solution, self.coarse.waypoints):
            singularity = singularity_at(self.singularities, mesh, candidate)
            rate = np.inf if singularity is None or singularity.singular else singularity.rate
            order[[*candidate.vertices]] = min(max(1, 2 - 2 * candidate.strongest), rate)
        return order.take(mesh.triangles.T[:3]).min(axis=0)

    @cached_property
    def end_errors(self) -> Floats:
        """(e,): the part of the `indicators` that comes from the ends of contact."""
        return at_contact_ends(self.coarse, self.fine)

    @cached_property
    def border_errors(self) -> Floats:
        """(e,): the part from borders, which the quadrature of both levels cuts alike."""
        fine = self.fine
        if not fine.quadrature.border_share.any():
            return np.zeros(len(self.coarse.mesh.triangles))
        by_row = fine.by_point.reshape(len(fine.quadrature.border_share), -1).sum(axis=1)
        return by_parent(fine.by_element(by_row * fine.quadrature.border_share)) / fine.risk

    @cached_property
    def tips(self) -> Mask:
        """(e,): the coarse triangles at a singular compression."""
        found = np.zeros(len(self.orders), dtype=bool)
        for singularity in self.singularities:
            found |= singularity.compressed and self.touching(singularity)
        return found

    @property
    def _risk_at_tips(self) -> Floats | float:
        """(e,): the share of the risk in the fine triangles there, all of which may be false."""
        if not self.tips.any():
            return 0.0
        fine, mesh = self.fine, self.fine.mesh
        places = np.array([each.place for each in self.singularities if each.compressed])
        apart = np.abs((mesh.nodes @ [1, 1j])[:, None] - places @ [1, 1j]).min(axis=1)
        there = (apart < 1e-9 * mesh.extent)[mesh.triangles].any(axis=1)
        return by_parent(fine.element_risks * there) / fine.risk

    @cached_property
    def indicators(self) -> Floats:
        """(e,): the error left in each coarse triangle after its split."""
        if self.fine.risk > 0:
            tips = self.tips
            changes = contributions(self.coarse, self.fine, tips)
            least = _CHANGE_FACTOR if self._at_surface else _INDICATOR_FACTOR
            changes[tips] *= _TIP_SAFETY
            changes += self._risk_at_tips
            shared = self.end_errors + self.border_errors
            return changes * np.maximum(least, 1 / (2**self.orders - 1)) + shared
        unseen = by_parent(self.fine.by_element(self._risk_at_nodal_stress))
        return unseen / (unseen.sum() or 1.0)

    @cached_property
    def mesh_error(self) -> float:
        if self.fine.risk == 0:
            return 0.0 if self.negligible else 1.0
        rough = self._at_surface or any(pair.friction for pair in self.fine.solution.model.contacts)
        changes = local_changes(self.coarse, self.fine)
        ends = self.end_errors.sum() + self.border_errors.sum()
        factor = _ROUGH_CHANGE_FACTOR if rough else _CHANGE_FACTOR
        if any(flaws.kind == "surface" for flaws in self.fine.flaws):
            factor = _SURFACE_CHANGE_FACTOR
        if self.fitted.curved_layers.any():
            factor = _CURVED_LAYER_CHANGE_FACTOR
        least = factor * abs(changes.sum()) + ends
        if self.quick and not self._at_surface and (self.orders == 4).all():
            bound = max(least, _CHANGE_FACTOR * np.abs(changes).sum() + ends)
            if bound + self.other_error <= self.fine.settings.tolerance:
                return float(bound)
        return float(min(max(self.indicators.sum(), least), 1e9))

    @property
    def _at_surface(self) -> bool:
        """Whether the risk lies in so thin a layer that the errors of stress do not average out."""
        thin = any(f.kind == "surface" or getattr(f, "depth", None) for f in self.fine.flaws)
        return thin or self.fitted.mesh is not self.fitted.base

    @property
    def other_error(self) -> float:
        """All that no finer mesh can reduce."""
        penalty_error = _PENALTY_SAFETY * self.penalty_shift
        of_path = self.step_error + self.fine.missed_peak_error + self.fine.point_risks.error
        return of_path + penalty_error + self.load_error + self.truncation.error + self.rounding

    @cached_property
    def rounding(self) -> float:
        return rounding_error(self.coarse, self.fine)

    @property
    def error(self) -> float:
        exactly_zero = self.fine.risk == 0 and self.negligible
        return 0.0 if exactly_zero else self.mesh_error + self.other_error

    @cached_property
    def negligible(self) -> bool:
        """Whether the part has no tension to speak of, so that a relative error means nothing."""
        fine = self.fine
        volume = fine.quadrature.points.volume.ravel()
        typical = np.sqrt(np.abs(fine.stress).max(axis=2) ** 2 @ volume / volume.sum())
        noise = np.maximum(_NO_TENSION * typical, fine.rounding_stress)
        floor = fine.risk_under_uniaxial_stress(noise[:, None]).sum()
        most = self._risk_at_nodal_stress.sum() if fine.risk == 0 else fine.risk * (1 + self.error)
        return bool(most <= floor)

    def touching(self, singularity: Singularity) -> Mask:
        """(e,): the coarse triangles at a place."""
        mesh = self.coarse.mesh
        there = np.hypot(*(mesh.nodes - singularity.place).T) < 1e-9 * mesh.extent
        return np.any(there[mesh.triangles], axis=1)

    def risk_at(self, singularity: Singularity) -> float:
        risks = by_parent(self.fine.element_risks)
        return float(risks[self.touching(singularity)].sum())

    @cached_property
    def below_noise(self) -> bool:
        """Whether the risk is unsure, and less than the error in the compression would give."""
        if self.error <= 0.5:
            return False
        noise = self.fine.risk_under_uniaxial_stress(NOISE * np.abs(self.fine.stress).max(axis=2))
        return bool(self.fine.risk <= noise.sum())

    @cached_property
    def _risk_at_nodal_stress(self) -> Floats:
        """The risk if each triangle had its worst nodal stress throughout.

        A threshold may be passed at the surface and at no quadrature point.
        """
        points = self.fine.quadrature.points
        nodal = self.fine.nodal_stress(points.elements)
        worst = max_principal(nodal).max(axis=0).argmax(axis=1)
        stress = nodal[:, np.arange(len(worst)), worst]
        everywhere = np.repeat(stress, points.volume.shape[1], axis=1)
        return self.fine.risk_under(everywhere, self.fine.steps)


def estimates(
    meshes: MeshPair,
    model: Model,
    settings: Settings,
    waypoints: Sequence[int | None],
    allowed: float,
    earlier: Estimate | None = None,
) -> list[Estimate]:
    """One estimate for each of `waypoints`, where None stands for the whole path.

    States are added to the path until their error is no more than is `allowed`.
    """
    if model.varies_round_axis:
        assert list(waypoints) == [None], "a series is made for the risk of a whole path"
        before = np.inf if earlier is None else earlier.mesh_error
        *whole, step_error, truncation = solve_round_axis(meshes, model, settings, allowed, before)
    else:
        steps = None
        if earlier is not None:
            steps = EarlierSteps(earlier.fine.solution.steps, earlier.step_error, earlier.fine.risk)
        *whole, step_error = solve_on_both_meshes(
            meshes, model, settings, None in waypoints, allowed, steps
        )
        truncation = Truncation()
    coarse, fine = (
        [evaluation if at is None else replace(evaluation, waypoint=at) for at in waypoints]
        for evaluation in whole
    )
    shifts: Floats = np.zeros(len(waypoints))
    if settings.penalty_for(model, meshes.mesh.extent) is not None:
        guide = whole[0].solution
        exact = equilibrium(
            guide.discretisation,
            model,
            steps=guide.steps,
            exactly=guide.polygon is not None,
            guide=guide,
        )
        shifts = risk_changes(coarse, [each.of(exact) for each in coarse])
    load_error = meshes.fitted.load_error * coarse[0].modulus
    each = zip(coarse, fine, [step_error] * len(fine), shifts.tolist(), strict=True)
    return [Estimate(*parts, load_error, meshes.fitted, truncation) for parts in each]
