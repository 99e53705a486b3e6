"""Element error indicators, by the dual weighted residual method.

To first order, an error e of the displacement changes the risk R by a(e, z − z_h), where a is the
energy product and z the influence function of the risk: K z = ∂R/∂u (Becker and Rannacher, Acta
Numerica 10, 2001). Both e and z − z_h are taken as what the split mesh has beyond the coarse one.
That finds an error wherever it is made, even far from the risk. The rest of the change between the
meshes is made in place: by the curvature of σ^m, the quadrature and the geometry.
"""

import numpy as np

from ceramfem.analysis.error.thermal_indicators import ThermalResiduals
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.core.arrays import Floats, Mask
from ceramfem.core.tensors import chunks
from ceramfem.elasticity.hooke import max_principal
from ceramfem.meshing.subdivision import TO_CHILDREN, by_parent

# The cusp of stress at the end of a contact, in times the shear and the pressure there. Behind a
# sliding end the tension is twice the shear, and any end errs by some of its pressure.
_OF_SHEAR, _OF_PRESSURE = 2.0, 0.1
# The relative error of the stress at the end of a contact, which both levels may share.
_END_STRESS_ERROR = 0.012
# Points are left out of the adjoint load if together they hold less of the tolerance than this.
_NEGLIGIBLE = 0.1
# The triangles of that load that are integrated together, which bounds their copies.
_ROWS_AT_ONCE = 1000


def local_changes(coarse: RiskEvaluation, fine: RiskEvaluation) -> Floats:
    """(e,): how the risk within each coarse triangle changes, as a share of the whole."""
    split = by_parent(fine.element_risks)
    return (split - coarse.element_risks) / fine.risk


def at_contact_ends(coarse: RiskEvaluation, fine: RiskEvaluation) -> Floats:
    """(e,): the relative error of the risk that the end of a contact causes beside it.

    Stress has a cusp there, between two nodes. Its error jumps about with the place of those nodes,
    so the change between two levels says little of it. The coarse level may stand in for the fine.
    """
    if fine.risk == 0:
        return np.zeros(len(coarse.mesh.triangles))
    discretisation, points = coarse.solution.discretisation, fine.quadrature.points
    mesh, series = discretisation.mesh, discretisation.series
    meridians = 1 if series is None else series.station_count * series.sectors
    cusp = np.zeros((meridians, len(mesh.nodes)))
    for step in coarse.waypoints:
        contacts = coarse.solution.contacts(step).values()
        for mortar, whole in zip(discretisation.interface.mortars, contacts, strict=True):
            for on_nodes, contact in zip(cusp, whole.meridians(), strict=True):
                height = _OF_SHEAR * np.abs(contact.shear) + _OF_PRESSURE * contact.pressure
                last = np.flatnonzero(contact.joined & (contact.status[1:] != contact.status[:-1]))
                around = height.take(last + np.arange(-1, 3)[:, None], mode="clip").max(axis=0)
                for end in (last, last + 1):
                    np.maximum.at(on_nodes, mortar.nodes[end], around)
    # Each angle of the quadrature takes the cusps of the nearest station.
    nearest = np.zeros(1, dtype=int) if series is None else series.nearest_stations()
    cusp = cusp.take(mesh.triangles.T[:3], axis=1).max(axis=1)[nearest].T
    parents = points.elements // (len(fine.mesh.triangles) // len(mesh.triangles))
    rows = np.flatnonzero(cusp.any(axis=1)[parents])
    parents, shape = parents[rows], (len(points.volume), -1, len(nearest))
    stress = fine.stress.reshape(len(fine.steps), *shape, fine.stress.shape[-1])[:, rows]
    # The cusp acts in the plane, so it matters little where a hoop stress is the highest.
    tension, in_plane, risk = np.zeros((3, *cusp.shape))
    np.maximum.at(tension, parents, max_principal(stress).max(axis=(0, 2)))
    np.maximum.at(in_plane, parents, max_principal(stress[..., :4] * [1, 1, 0, 1]).max(axis=(0, 2)))
    caused = np.minimum(2 * cusp, in_plane) / np.maximum(tension, 1e-300)
    np.add.at(risk, parents, fine.by_point.reshape(shape)[rows].sum(axis=1))
    return _END_STRESS_ERROR * coarse.modulus * (risk / fine.risk * caused**1.5).sum(axis=1)


def contributions(coarse: RiskEvaluation, fine: RiskEvaluation, tips: Mask) -> Floats:
    """(e,): each coarse triangle's part in the relative change of the risk, with no cancelling.

    At the `tips` of a singular compression, the error of the stress is far above the tension and
    no first order holds. The change of their own risk is taken as it is.
    """
    discretisation, points = fine.solution.discretisation, fine.quadrature.points
    parents, children = coarse.mesh.triangles, discretisation.mesh.triangles
    share = fine.by_point / fine.risk
    chosen = share > _NEGLIGIBLE * fine.settings.tolerance / len(share)
    chosen &= ~np.repeat(tips[points.elements // 4], points.volume.shape[1])

    def detail(on_fine: Floats, on_coarse: Floats) -> Floats:
        """(4e, 6, dofs): what a fine displacement has beyond a coarse one."""
        carried = TO_CHILDREN.reshape(24, 6) @ on_coarse[parents]
        return on_fine[children] - carried.reshape(len(children), 6, -1)

    remote, shared, of_heat = np.zeros((3, len(parents)))
    # Each window of a transient has its own scattered points, and only their sum is a smooth load.
    in_windows = fine.solution.model.transient
    local = local_changes(coarse, fine)
    heat = fine.solution.model.heat and ThermalResiduals(coarse.solution, fine.solution)
    # Most triangles have no chosen point, and so no part in the adjoint load.
    rows = np.flatnonzero(chosen.reshape(points.volume.shape).any(axis=1))
    elements = points.elements[rows]
    for step, slope in zip(fine.waypoints, fine.sensitivity(chosen), strict=True):
        if heat and not slope.any():
            continue
        error = detail(fine.solution.displacement(step), coarse.solution.displacement(step))
        slope = slope.reshape(*points.volume.shape, -1)
        slope /= fine.risk
        weights = np.empty((len(rows), *error.shape[1:]))
        for part in chunks(len(rows), _ROWS_AT_ONCE):
            some = points.rows(rows[part])
            weights[part] = some.element_forces(slope[rows[part]] @ some.hooke)
        first_order = np.einsum("mkd,mkd->m", weights, error[elements])
        local -= np.bincount(elements // 4, first_order, len(parents))
        adjoint_load = discretisation.space.scatter(children[elements], weights)
        influence = fine.solution.influence(adjoint_load, step)
        forces = discretisation.structure.element_forces(error)
        if heat:
            in_place, thermal, conducted = heat.at(step, points, slope, influence)
            local -= by_parent(fine.by_element(in_place))
            forces += thermal
            of_heat += by_parent(conducted)
        own = by_parent(np.einsum("mkd,mkd->m", forces, detail(influence, influence)))
        # The survivors' risk is a difference, and an error of both proof and service drops out.
        service = fine.settings.service
        if in_windows or (service and service.proof_steps and not heat):
            shared += own
        else:
            remote += np.abs(own)
    return remote + np.abs(shared) + np.abs(of_heat) + np.abs(local)
