"""The risk of one solution, point by point, and its derivative by the stresses.

Weibull's weakest-link integral becomes a sum over the quadrature points q, with volumes w:
R = Σ w_q ⟨(σe(x_q) − σu) / σ0⟩^m / V0. Each term comes from `reliability.point_risks`.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ceramfem.analysis.heated_path import HeatedPath
from ceramfem.analysis.risk.path_peaks import PeakSearch
from ceramfem.analysis.risk.populations import highest_modulus, populations
from ceramfem.analysis.risk.quadrature import RiskQuadrature, risk_quadrature
from ceramfem.analysis.settings import Settings
from ceramfem.analysis.solution import Solution
from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.core.records import forget
from ceramfem.core.tensors import chunks
from ceramfem.meshing.mesh import Mesh
from ceramfem.reliability import Flaws, PointRisks, StressField, point_risks
from ceramfem.reliability.risk import is_on_lattices, judges_cycles

# The step of a forward difference, as a share of the stress. Its error is about m/2 times that.
# It must stay below the lead of a service over its proof test, which may be a thousandth or less.
_DIFFERENCE_STEP = 1e-5
# The same for the lattices on the sphere, which round whole stresses to single precision.
_LATTICE_STEP = 1e-3
# A strain below this is rounding in the factorisation.
_NO_STRAIN = 1e-11
# A temperature that causes no stress, as a steady one in a thin plate, leaves about this share of
# its differences of strain as the error of a fair mesh.
_OF_THERMAL_STRAIN = 1e-3
# So few keep the points at all their nodes, which the rows of a study then share.
_FEW_TRIANGLES = 9000
# Points whose stresses are perturbed together: so few that their copies stay in the cache.
_SLOPES_AT_ONCE = 16_384


@dataclass(frozen=True, eq=False)
class RiskEvaluation:
    """A solution assessed over its whole load path, or in the state at one `waypoint` alone."""

    solution: Solution
    settings: Settings
    waypoint: int | None = None

    def of(self, solution: Solution) -> "RiskEvaluation":
        """The same assessment of another solution."""
        return replace(self, solution=solution)

    @property
    def mesh(self) -> Mesh:
        return self.solution.discretisation.mesh

    @cached_property
    def steps(self) -> list[int]:
        waypoints = self.solution.waypoints
        if self.waypoint is not None or len(waypoints) == 1:
            return [waypoints[self.waypoint or 0]]
        return list(range(len(self.solution.stages)))

    @property
    def waypoints(self) -> list[int]:
        """The steps that end a leg."""
        return [step for step in self.steps if step in self.solution.waypoints]

    @cached_property
    def flaws(self) -> tuple[Flaws, ...]:
        return populations(self.solution.model, self.mesh)

    @cached_property
    def modulus(self) -> float:
        """The highest power of the stress in the risk."""
        return highest_modulus(self.flaws, self.mesh)

    @cached_property
    def quadrature(self) -> RiskQuadrature:
        solution, path = self.solution, self.solution.path
        found = risk_quadrature(
            solution.discretisation, solution.model, self.flaws, self.settings.borders
        )
        if isinstance(path, HeatedPath) and solution.clock is None:
            return found.at_temperature(path.heat.temperature.at(0.0))
        return found

    @property
    def stress(self) -> Floats:
        """(k, N, components) at the source points. Between two steps, each has its own peak."""
        return self._stress_and_missing[0]

    @cached_property
    def missed_peak_error(self) -> float:
        """A bound on the share of the risk in peaks between two steps that were not sought."""
        return self._stress_and_missing[1] / self.risk if self.risk else 0.0

    @cached_property
    def _stress_and_missing(self) -> tuple[Floats, float]:
        stress, settings = self.solution.stresses(self.quadrature.points, self.steps), self.settings
        stress = stress.reshape(len(stress), -1, stress.shape[-1])
        criterion, service = settings.criterion, settings.service
        if self.solution.polygon is None or len(self.steps) == len(self.waypoints):
            return stress, 0.0
        if judges_cycles(self.flaws, criterion):
            return stress, 0.0
        alone = partial(point_risks, flaws=self.flaws, criterion=criterion, pointwise=True)
        allowed = settings.tolerance / 30
        monotone = all((flaws.criterion or criterion).monotone for flaws in self.flaws)
        search = partial(
            PeakSearch, self.solution, self.quadrature, stress, alone, monotone, allowed
        )
        if not (service and service.has_proof):
            return stress, search().run()
        field = self.quadrature.field(stress[self.waypoints], self.solution.stages[self.waypoints])
        rough = self.quadrature.gather(alone(field, service=service), len(stress[0]))
        return stress, search(rough, service.proof_steps or 0).run()

    @property
    def rounding_stress(self) -> float:
        """The stress that rounding may leave, as in a body that expands freely."""
        path, strain = self.solution.path, _NO_STRAIN
        if isinstance(path, HeatedPath):
            strain += _OF_THERMAL_STRAIN * path.heat.strain_range
        return strain * max(body.material.youngs_modulus for body in self.solution.model.bodies)

    def nodal_stress(self, elements: Ints, angle: float | None = None) -> Floats:
        """(k, m, 6, components) at the nodes of some triangles.

        Round an axis they are those at an `angle`, or else 6A, at all angles of the quadrature.
        """
        discretisation = self.solution.discretisation
        if discretisation.series is None and len(self.mesh.triangles) <= _FEW_TRIANGLES:
            nodes = discretisation.cached("nodes", discretisation.space.at_nodes).rows(elements)
        else:
            space = discretisation.space
            nodes = (space if angle is None else space.meridian(angle)).at_nodes(elements)
        return self.solution.stresses(nodes, self.steps)

    @cached_property
    def field(self) -> StressField:
        return self.field_of(self.stress, self.steps)

    def field_of(self, stress: Floats, steps: list[int]) -> StressField:
        """With other stresses (k, N, 4) in some steps."""
        return self.quadrature.field(stress, self.solution.stages[steps])

    @cached_property
    def point_risks(self) -> PointRisks:
        return self.risks_of(self.field)

    @cached_property
    def by_point(self) -> Floats:
        return self.quadrature.gather(self.point_risks, self.stress.shape[1])

    @cached_property
    def element_risks(self) -> Floats:
        return self.by_element(self.by_point)

    @property
    def risk(self) -> float:
        return float(self.point_risks.total)

    def release(self) -> None:
        """Keep the risks, and give back the memory of what led to them."""
        forget(self, "quadrature", "_stress_and_missing", "field")
        self.solution.discretisation.release()

    def risks_of(self, field: StressField) -> PointRisks:
        criterion, service = self.settings.criterion, self.settings.service
        allowed = self.settings.tolerance / 30
        return point_risks(field, self.flaws, criterion, service, tolerance=allowed)

    def by_element(self, values: Floats) -> Floats:
        """Values at the source points, summed over each triangle of the mesh."""
        elements = self.quadrature.points.elements
        sums = np.einsum("mq->m", values.reshape(len(elements), -1))
        return np.bincount(elements, sums, len(self.mesh.triangles)).astype(float)

    def risk_under(self, stress: Floats, steps: list[int]) -> Floats:
        """The risk at each source point under other stresses (k, N, components) in some steps."""
        risks = self.risks_of(self.field_of(stress, steps))
        return self.quadrature.gather(risks, stress.shape[1])

    def risk_under_uniaxial_stress(self, tension: Floats) -> Floats:
        """The same under a uniaxial tension (k, N) or (k, 1), at the waypoints alone."""
        stress = np.zeros((len(self.waypoints), *self.stress.shape[1:]))
        stress[..., 2] = tension[np.isin(self.steps, self.waypoints)]
        return self.risk_under(stress, self.waypoints)

    def sensitivity(self, chosen: Mask) -> Floats:
        """(waypoints, N, components): the risk's derivative by each leg's stresses, if `chosen`.

        Differences serve every criterion, a user's own included. The states between the waypoints
        are left out, and the slopes are scaled up to the risk that those add.
        """
        found = np.zeros((len(self.waypoints), *self.stress.shape[1:]))
        sources = np.flatnonzero(chosen)
        for part in chunks(len(sources), _SLOPES_AT_ONCE):
            found[:, sources[part]] = self._slopes(sources[part])
        return found

    def _slopes(self, sources: Ints) -> Floats:
        some, stages = self.quadrature.at(sources), self.solution.stages[self.waypoints]
        stress = self.stress.take(sources, axis=1)[np.isin(self.steps, self.waypoints)]
        criterion, service = self.settings.criterion, self.settings.service

        def risk(states: Floats) -> Floats:
            field = some.field(states, stages)
            risks = point_risks(field, self.flaws, criterion, service, pointwise=True)
            return some.gather(risks, states.shape[1])

        base = risk(stress)
        flat = self.solution.model.idealisation == "plane-stress"
        share = np.full(len(base), _DIFFERENCE_STEP)
        for flaws in self.flaws if len(self.steps) > 1 else ():
            in_plane = stress.shape[-1] == 4 and not (flat and flaws.kind == "surface")
            if is_on_lattices(flaws, criterion, service, in_plane=in_plane):
                share[some.of_volume if flaws.kind == "volume" else some.of_surface] = _LATTICE_STEP
        increment = np.maximum(share * np.abs(stress).max(axis=(0, 2)), 1e-300)
        scale = self.by_point[sources] / np.maximum(base, 1e-3 * self.by_point[sources])
        found = np.zeros(stress.shape)
        for index, stage in enumerate(stages):
            # Where service repeats the proof test, the survivors' risk has a kink. A step down in
            # the test sees the same side of it as a step up in service.
            step = -increment if service and stage <= (service.proof_steps or 0) else increment
            for component in (0, 1, 3) if flat else range(stress.shape[-1]):
                perturbed = stress.copy()
                perturbed[index, :, component] += step
                found[index, :, component] = (risk(perturbed) - base) / step * scale
        return found
