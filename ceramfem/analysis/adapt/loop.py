"""Goal-oriented adaptive refinement: solve, estimate the error of the risk, remesh, and repeat.

The goal is the risk of rupture R, not the energy (Becker and Rannacher, Acta Numerica 10, 2001).
The loop ends when |R − R_h| / R_h ≤ tolerance, when R is found to be infinite, or at a cap.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ceramfem.analysis.adapt.minimum_sizes import contact_sizes
from ceramfem.analysis.adapt.remeshing import next_meshes
from ceramfem.analysis.adapt.stopping import Convergence, Round, least_mesh_share, with_history
from ceramfem.analysis.error.estimate import estimates
from ceramfem.analysis.error.mesh_pair import MeshPair
from ceramfem.analysis.error.singular_points import singular_points
from ceramfem.analysis.error.singularities import examine, singularity_at
from ceramfem.analysis.settings import Settings
from ceramfem.core.errors import percent
from ceramfem.model import Model

logger = logging.getLogger(__name__)


def refine(
    meshes: MeshPair,
    models: Sequence[Model],
    settings: Settings,
    *,
    each_waypoint: bool = False,
    quick: bool = False,
    leeways: Sequence[float] | None = None,
) -> tuple[MeshPair, list[list[Convergence]]]:
    """One mesh for all models, and for each the convergence of its path, or of each waypoint.

    Each round's factorisations are released before the next, but for those of shared meshes.
    Each model's error may be its entry of `leeways` times the tolerance.
    """
    convergences: list[list[Convergence]] = [[] for _ in models]
    leeways = leeways or [1.0] * len(models)

    def evaluate(meshes: MeshPair, quick: bool) -> list[list[Convergence]]:
        return [
            earlier
            if earlier and all(convergence.finished for convergence in earlier)
            else _evaluate(meshes, model, settings, each_waypoint, quick, leeway, earlier)
            for model, leeway, earlier in zip(models, leeways, convergences, strict=True)
        ]

    convergences = evaluate(meshes, quick)
    for _ in range(settings.max_rounds - 1):
        if not (pending := [each for group in convergences for each in group if not each.finished]):
            break
        try:
            if not (finer := next_meshes(meshes, pending, settings)):
                break
            if finer is not meshes and not meshes.shared:
                _release(meshes, convergences)
            meshes, convergences = finer, evaluate(finer, quick=False)
        except MemoryError:
            return meshes, [
                [replace(o, out_of_memory=True) for o in group] for group in convergences
            ]
    return meshes, convergences


def _release(meshes: MeshPair, convergences: list[list[Convergence]]) -> None:
    for convergence in chain(*convergences):
        convergence.estimate.coarse.release()
        convergence.estimate.fine.release()
    meshes.coarse.release()
    meshes.fine.release()


def _evaluate(
    meshes: MeshPair,
    model: Model,
    settings: Settings,
    each_waypoint: bool,
    quick: bool,
    leeway: float,
    earlier: list[Convergence],
) -> list[Convergence]:
    # Small load steps would be wasted on a mesh that is still far out.
    before = min((convergence.estimate.error for convergence in earlier), default=0.0)
    due = settings.tolerance * (1 - least_mesh_share(model))
    allowed = max(due, before / 10)
    doing = f"round {len(earlier[0].history) + 1 if earlier else 1}, {meshes.unknowns:,} unknowns"
    logger.info("%s%s", doing, f", error {percent(before)} so far" if earlier else "")
    waypoints = range(len(model.path())) if each_waypoint else [None]
    found = estimates(
        meshes, model, settings, waypoints, allowed, earlier[0].estimate if earlier else None
    )
    solution = found[0].coarse.solution
    known = [convergence.estimate.singularities for convergence in earlier] or [[] for _ in found]
    candidates = singular_points(solution, solution.waypoints)
    new = [point for point in candidates if not singularity_at(known[0], meshes.mesh, point)]
    added = examine([estimate.coarse for estimate in found], new)
    convergences = []
    for index, estimate in enumerate(found):
        estimate = replace(estimate, singularities=(*known[index], *added[index]), quick=quick)
        fine, coarse = estimate.fine, estimate.coarse
        pending_sizes = contact_sizes(
            fine.solution, fine.waypoints, meshes.mesh, settings.tolerance
        )
        last = Round(
            meshes.unknowns, fine.risk, estimate.error, meshes.coarse.space.unknowns, coarse.risk
        )
        logger.info("%s, error %s", doing, percent(last.error))
        eased = max(allowed, estimate.truncation.allowed)
        needs_more_steps = due < estimate.step_error + estimate.truncation.error <= eased
        latest = Convergence(
            estimate,
            pending_sizes,
            (last,),
            needs_more_steps,
            unresolved=meshes.fitted.unresolved,
            leeway=leeway,
        )
        convergences.append(with_history(earlier[index], latest) if earlier else latest)
    return convergences
