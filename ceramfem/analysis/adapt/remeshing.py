"""The next mesh, by equidistribution of the error: the fewest triangles that meet a target.

A quadratic triangle with the error indicator η, shrunk by the ratio r, becomes 1/r² triangles that
keep η·r⁴ between them. Minimising Σ 1/r² subject to Σ η·r⁴ = target gives r ∝ η^(−1/6). At a
singular point the power 4 gives way to the lower one that was found there.
"""

import numpy as np

from ceramfem.analysis.adapt.minimum_sizes import smallest_size
from ceramfem.analysis.adapt.stopping import Convergence
from ceramfem.analysis.error.estimate import Estimate
from ceramfem.analysis.error.mesh_pair import UNKNOWNS_PER_TRIANGLE, MeshPair
from ceramfem.analysis.error.truncation import ALL_HARMONICS
from ceramfem.analysis.features.fitting import FittedMesh
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.settings import Settings
from ceramfem.core.arrays import Floats
from ceramfem.meshing.sizes import Sizes, graded_points
from ceramfem.meshing.subdivision import by_parent

# A round aims below the tolerance, since a near miss costs a whole further round.
_AIM = 0.6
# A rough mesh shows only roughly where to refine, so a round cuts the error by this at most.
_STRIDE = 40
# While the ends of contact err, the risk has yet to gather there, and triangles elsewhere would be
# wasted. So a round aims no lower than their error over this.
_STRIDE_BESIDE_ENDS = 4
# How far one round may shrink a triangle: where stress is smooth, at a singular point, and along
# the contact at its end.
_LEAST_RATIO, _LEAST_RATIO_AT_SINGULAR_POINT = 1 / 4, 1 / 32
_LEAST_RATIO_ALONG_CONTACT = 1 / 24
# Each state of a load path costs work too. All rounds together may assess this many times the cap
# on the unknowns, which by default takes about a minute.
_WORK = 12
# Round an axis, all rounds together may do the work of this many at the cap on the harmonics; and
# to assess this many states takes as long as to factorise those.
_ROUNDS_AT_CAP, _STATES_PER_SOLVE = 3, 4
# Near a cap, these shares of the wanted refinement are tried in turn, as powers of the ratios.
_SHARES = (1.0, 0.8, 0.6, 0.45, 0.3, 0.15)
# A ratio above this is not worth a request to gmsh, whose sizes scatter by more.
_UNCHANGED = 0.95
# The share of the target that one triangle may keep: at a singular point, and at a contact's end.
_AT_SINGULAR_POINT, _AT_CONTACT_END = 0.1, 0.05
# Fixed-point iterations for the constant of r ∝ η^(−1/6), which the bound r ≤ 1 makes implicit.
_ITERATIONS = 30


def next_meshes(
    meshes: MeshPair, pending: list[Convergence], settings: Settings
) -> MeshPair | None:
    """The next levels, or None if the mesh is fixed or cannot grow within the caps.

    Raises `MemoryError` if only the memory stands in the way.
    """
    if meshes.sizes is None:
        return None
    fitted = meshes.fitted
    base, mesh = fitted.base, fitted.mesh
    plans = [_shrinkage(convergence, fitted) for convergence in pending]
    wanted, thinner = np.min([ratios for ratios, _ in plans], axis=0), max(t for _, t in plans)
    wanted = np.maximum(wanted, np.minimum(1, smallest_size(meshes.model, base) / base.sizes))
    pending_sizes = sum((convergence.pending_sizes for convergence in pending), Sizes())
    orders = np.min([convergence.estimate.orders for convergence in pending], axis=0)
    room = settings.max_unknowns
    if (states := len(pending[0].estimate.fine.steps)) > 1:
        spent = sum(entry.unknowns for entry in pending[0].history)
        room = min(room, _WORK * max(room, Settings.max_unknowns) // states - spent)
    if (series := pending[0].estimate.fine.solution.discretisation.series) is not None:
        # A term has three unknowns a node where the section has two.
        spent = sum(entry.unknowns for entry in pending[0].history)
        in_all = ALL_HARMONICS * settings.max_unknowns / (1.5 * len(series.terms))
        work = _ROUNDS_AT_CAP * in_all / max(1, states / _STATES_PER_SOLVE)
        room = min(room, int(in_all), int(work) - spent)
    short_of_memory = False
    for share in _SHARES:
        ratios = wanted**share
        spread = np.maximum(ratios, _LEAST_RATIO)
        if (foreseen := int(UNKNOWNS_PER_TRIANGLE * (spread**-2)[fitted.parents].sum())) > room:
            continue
        if meshes.affordable(foreseen, states) < foreseen:
            short_of_memory = True
            continue
        chosen, deep = spread < _UNCHANGED, (ratios < _LEAST_RATIO)[fitted.parents]
        requests = pending_sizes + Sizes(
            base.nodes[base.triangles[chosen].ravel()], np.repeat((spread * base.sizes)[chosen], 6)
        )
        # Only the singular point itself needs the smallest elements: all its triangles are slow.
        slow = np.ones(len(mesh.nodes), dtype=bool)
        slow[mesh.triangles[orders == 4]] = False
        element, corner = np.nonzero(deep[:, None] & slow[mesh.triangles[:, :3]])
        requests += graded_points(
            mesh.nodes[mesh.triangles[element, corner]],
            (ratios * base.sizes)[fitted.parents[element]],
        )
        requests = sum((_for_contact_ends(each, share) for each in pending), requests)
        if not requests and thinner == 1:
            return meshes if any(convergence.needs_more_steps for convergence in pending) else None
        if (finer := meshes.refined(requests, settings, thinner**share)).fits(room):
            if finer.fits_in_memory(states):
                return finer
            short_of_memory = True
    if short_of_memory:
        raise MemoryError
    return None


def _shrinkage(convergence: Convergence, fitted: FittedMesh) -> tuple[Floats, float]:
    """New size over old for each triangle of the base, and how much thinner layers should be."""
    estimate = convergence.estimate
    target = max(_AIM * convergence.target, estimate.mesh_error / _STRIDE)
    target = max(target, estimate.end_errors.sum() / _STRIDE_BESIDE_ENDS)
    errors = fitted.summed(estimate.indicators)
    if estimate.mesh_error <= convergence.target or estimate.negligible or not errors.any():
        return np.ones(len(errors)), 1.0
    smallest = smallest_size(estimate.fine.solution.model, fitted.base)
    beyond_cure = errors[fitted.base.sizes < 2 * smallest].sum() / errors.sum()
    if beyond_cure > max(0.5, convergence.target / estimate.mesh_error):
        return np.ones(len(errors)), 1.0
    errors = errors * (estimate.mesh_error / errors.sum())
    if estimate.fine.solution.model.transient:
        thinner, errors = _thinner_in_transient(errors, target, estimate), np.maximum(errors, 1e-30)
    else:
        across = _across_layers(errors, fitted)
        excess = across.sum() / (target / 2)
        thinner = float(np.clip(np.sqrt(excess), 1.4, 3)) if excess > 1 else 1.0
        errors, target = np.maximum(errors - across, 1e-30), target - min(across.sum(), target / 2)
    orders = np.full(len(errors), 4.0)
    np.minimum.at(orders, fitted.parents, estimate.orders)
    level, ratios = target, np.ones(len(errors))
    for _ in range(_ITERATIONS if errors.sum() > target else 0):
        ratios = np.minimum(1, (level / errors) ** (1 / 6))
        level *= target / (errors @ ratios**4)
    # A layer that bends errs along its length too, the more the thinner it is.
    ratios = np.where(fitted.curved_layers, np.minimum(ratios, thinner**-0.5), ratios)
    slow = np.minimum(1, _AT_SINGULAR_POINT * target / errors) ** (1 / orders)
    at_singular_point = np.where(orders < 4, np.maximum(slow, _LEAST_RATIO_AT_SINGULAR_POINT), 1)
    # In compression, small triangles bring false tension, so a bold step could pass the best mesh.
    for singularity in (v for v in estimate.singularities if v.compressed):
        there = fitted.parents[estimate.touching(singularity)]
        at_singular_point[there] = np.maximum(at_singular_point[there], _LEAST_RATIO)
    # The risk at the end of a contact shrinks only with the area that holds it.
    end_errors = np.maximum(fitted.summed(estimate.end_errors), 1e-30)
    at_end = np.sqrt(_AT_CONTACT_END * target / end_errors)
    ratios = np.maximum(np.minimum(ratios, at_end), _LEAST_RATIO)
    return np.minimum(ratios, at_singular_point), thinner


def _thinner_in_transient(errors: Floats, target: float, estimate: Estimate) -> float:
    """The layers answer for an error that goes with the risk all along the skin.

    Their triangles shrink as well, since a chill that ends at a corner or a waterline errs along
    the skin just where the risk is. Each depth is at its worst when the skin is several layers
    thick, so the error falls as the cube of their thickness.
    """
    fine, fitted = estimate.fine, estimate.fitted
    if not (fitted.layered.any() and fine.risk):
        return 1.0
    risks = fitted.summed(by_parent(fine.element_risks)) / fine.risk + 1e-30
    errors, risks = errors[fitted.layered], risks[fitted.layered]
    even = np.quantile(errors / risks, 0.5, weights=risks, method="inverted_cdf")
    excess = np.minimum(errors, 2 * even * risks).sum() / target
    return float(np.clip(np.cbrt(excess), 1.25, 2)) if excess > 1 else 1.0


def _for_contact_ends(convergence: Convergence, share: float) -> Sizes:
    estimate = convergence.estimate
    if convergence.finished or estimate.mesh_error <= convergence.target:
        return Sizes()
    return along_contact_ends(estimate.coarse, estimate.end_errors, convergence.target, share)


def along_contact_ends(
    coarse: RiskEvaluation, end_errors: Floats, target: float, share: float = 1.0
) -> Sizes:
    """Smaller sizes than a whole triangle may get in a round, on its side in contact alone.

    That takes a row of small triangles, where shrinking the whole one would take their square.
    """
    mesh, contacts = coarse.mesh, coarse.solution.model.contacts
    if not contacts:
        return Sizes()
    sides = np.concatenate([mesh.sides(e) for pair in contacts for e in (pair.first, pair.second)])
    ratios = np.sqrt(_AT_CONTACT_END * _AIM * target / np.maximum(end_errors[sides // 3], 1e-30))
    ratios = np.maximum(ratios, _LEAST_RATIO_ALONG_CONTACT) ** share
    lengths = mesh.side_lengths[sides]
    sizes = np.maximum(ratios * lengths, smallest_size(coarse.solution.model, mesh))
    deep = sizes < _LEAST_RATIO * lengths
    points = mesh.nodes[mesh.side_nodes[sides[deep]].ravel()]
    return graded_points(points, np.repeat(sizes[deep], 3))


def _across_layers(errors: Floats, fitted: FittedMesh) -> Floats:
    """The part of each error that thinner layers will cure, and smaller triangles will not.

    It is spread evenly along a skin, so only what stands out from the median is left.
    """
    if not fitted.layered.any():
        return np.zeros(len(errors))
    sizes, layered = fitted.base.sizes, fitted.layered
    weights = (errors * sizes)[layered] + 1e-300
    even = np.quantile((errors / sizes)[layered], 0.5, weights=weights, method="inverted_cdf")
    return np.minimum(errors, 2 * even * sizes) * layered
