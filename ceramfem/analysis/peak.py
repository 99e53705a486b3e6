"""The highest stress, by nodal averaging: it lies on the surface, beyond any quadrature point."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ceramfem.analysis.adapt.stopping import Convergence
from ceramfem.analysis.figure_errors import relative
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.risk.quadrature import within
from ceramfem.core.arrays import Floats
from ceramfem.elasticity.fourier.space import FourierSpace
from ceramfem.elasticity.hooke import max_principal
from ceramfem.meshing.shapes import SIDE_NODES
from ceramfem.model.angles import at_angles

# The peak is sought in triangles with a quadrature point this close to the highest one's stress.
_NEAR = 0.3
# The mean of the triangles at a node errs by less than this share of their scatter.
_SCATTER_FACTOR = 0.5
# Friction's tension adds to the stress that is there, so this share of the peak may overtake it.
_BESIDE_FRICTION = 0.7
# The worst meridian is sought among this many times the angles of the risk's quadrature.
_DENSER = 16


@dataclass(frozen=True, eq=False)
class Peak:
    """The assessed node of highest stress."""

    beside: int  # a volume point
    stress: Floats  # (k, components)
    scatter: float  # MPa: its error, to judge by how the triangles round it differ
    angle: float = 0.0  # rad, of its meridian


def peak_error(convergence: Convergence, peak: Peak) -> float:
    """The estimated relative error of the fine level's `peak`."""
    estimate = convergence.estimate
    # In the cusp at the end of a contact, two levels agree on the peak only by chance.
    in_cusp = estimate.end_errors[estimate.fine.quadrature.volume_elements[peak.beside] // 4] > 0
    if convergence.singular or convergence.pending_sizes or in_cusp:
        return math.inf
    fine = max_principal(peak.stress).max()
    # Behind a sliding end the tension is twice the shear, in a zone that both levels may miss.
    if 2 * _highest_shear(estimate.fine) > _BESIDE_FRICTION * abs(fine):
        return math.inf
    coarse = max_principal(peak_node(estimate.coarse).stress).max()
    # A peak converges as the square of the element size, which leaves a third of its change.
    return relative(max(abs(fine - coarse) / 3, peak.scatter), fine)


def _highest_shear(evaluation: RiskEvaluation) -> float:
    """Of the contacts on assessed bodies."""
    solution, model = evaluation.solution, evaluation.solution.model
    assessed = {model.body_names.index(body.name) for body in model.assessed}
    pairs = zip(model.contacts, solution.discretisation.interface.mortars, strict=True)
    names = [pair.name for pair, mortar in pairs if not assessed.isdisjoint(mortar.bodies)]
    shears = [
        solution.contacts(step)[name].shear for step in evaluation.waypoints for name in names
    ]
    return max((float(np.abs(shear).max()) for shear in shears), default=0.0)


def peak_node(evaluation: RiskEvaluation) -> Peak:
    quadrature, solution = evaluation.quadrature, evaluation.solution
    mesh, region = solution.discretisation.mesh, solution.model.region
    elements = quadrature.volume_elements
    tension = evaluation.field.principal[..., 0].max(axis=0)
    likely = np.zeros(len(mesh.triangles), dtype=bool)
    likely[elements[tension >= tension.max() - _NEAR * abs(tension.max())]] = True
    wanted = np.zeros(len(mesh.nodes), dtype=bool)
    wanted[mesh.triangles[likely]] = True
    # Triangles that share any node share a vertex.
    first, second, third = wanted.take(mesh.triangles.T[:3])
    around = np.flatnonzero(first | second | third)
    nodes = mesh.triangles[around]
    angle = _worst_angle(evaluation, int(tension.argmax()))
    counted = likely[around, None]
    if region is not None:
        counted = counted & within(region, at_angles(mesh.nodes[nodes], np.array([angle])))[..., 0]
    if not counted.any():
        best = int(tension.argmax())
        return Peak(
            best, evaluation.stress[:, quadrature.of_volume[best]], float(np.ptp(tension)), angle
        )

    # Averaged within each body, since a triangle's own stress is at its worst at its nodes.
    _, shared, counts = np.unique(
        nodes + len(mesh.nodes) * mesh.body[around, None], return_inverse=True, return_counts=True
    )
    shared = shared.reshape(nodes.shape)
    own = np.moveaxis(evaluation.nodal_stress(around, angle), 0, 2)
    stress = np.zeros((len(counts), *own.shape[2:]))
    np.add.at(stress, shared, own)
    stress /= counts[:, None, None]
    highest = np.where(counted, max_principal(stress).max(axis=1)[shared], -np.inf)
    row, node = np.unravel_index(highest.argmax(), highest.shape)
    beside = np.flatnonzero(elements == around[row])
    assert quadrature.blank.position is not None
    apart = quadrature.blank.position[beside] - mesh.nodes[nodes[row, node]]
    top = shared[row, node]
    # The triangles at the node, or those at the ends of its side, disagree by about their error.
    close = (shared[..., None] == shared[row, [node] if node < 3 else SIDE_NODES[node - 3]]).any(-1)
    scatter = np.abs(max_principal(own[close]) - max_principal(stress[shared[close]])).max()
    nearest = int(beside[np.hypot(*apart.T).argmin()])
    return Peak(nearest, stress[top], _SCATTER_FACTOR * float(scatter), angle)


def _worst_angle(evaluation: RiskEvaluation, point: int) -> float:
    """Where the triangle of a volume point has its highest stress, within the region."""
    solution, quadrature = evaluation.solution, evaluation.quadrature
    space, model = solution.discretisation.space, solution.model
    if not isinstance(space, FourierSpace):
        return 0.0
    series = replace(space.series, angle_count=_DENSER * space.series.angle_count)
    dense = FourierSpace(space.section, model, series)
    nodes = dense.at_nodes(quadrature.volume_elements[[point]])
    tension = max_principal(np.stack([solution.stress(nodes, s) for s in evaluation.steps])).max(0)
    if model.region is not None:
        tension = np.where(within(model.region, nodes.inside[:, :, 0]), tension, -np.inf)
    return float(nodes.position[0, tension.argmax(), 2])
