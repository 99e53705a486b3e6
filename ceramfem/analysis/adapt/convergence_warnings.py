"""Why a risk has not converged, and what the user can do about it."""

from ceramfem.analysis.adapt.minimum_sizes import smallest_size
from ceramfem.analysis.adapt.stopping import Convergence
from ceramfem.analysis.error.estimate import Estimate
from ceramfem.analysis.features.fitting import Unresolved
from ceramfem.core.errors import Notice, percent
from ceramfem.model.values import point_text

_MAX_PLACES = 4
# Above this friction, the tension behind a sliding end often decides the risk.
_HIGH_FRICTION = 0.3


def convergence_warnings(convergence: Convergence, *, fixed_mesh: bool, own: bool) -> list[Notice]:
    """Only a user who wrote their `own` model can redraw it."""
    estimate = convergence.estimate
    tolerance, mesh = estimate.fine.settings.tolerance, estimate.coarse.mesh
    model = estimate.fine.solution.model
    if convergence.unresolved:
        return [_unresolved(item, fixed_mesh) for item in convergence.unresolved]
    if convergence.too_narrow:
        return [Notice("unresolved-load", f"the risk may be far off: {_series_cure(estimate)}")]
    if convergence.singular:
        worst = sorted((v for v in estimate.singularities if v.singular), key=lambda v: v.rate)
        return [singularity.notice(own) for singularity in worst[:_MAX_PLACES]]
    if convergence.converged:
        if estimate.error <= convergence.allowed_error:
            return []
        message = "the part has no tension to speak of; its risk is numerical noise"
        return [Notice("no-tension", message)]
    if estimate.penalty_shift > tolerance / 3:
        shift = percent(estimate.penalty_shift)
        cause = f"the penalty's penetration alone moves the risk by about {shift}"
        return [Notice("penalty", f"{cause}; stiffen it, or use augmented Lagrange")]
    mesh_is_not_the_limit = estimate.other_error > max(tolerance / 2, estimate.mesh_error)
    if convergence.out_of_memory:
        cure = "a finer mesh needs more memory than is free; free some, or ask for less"
    elif estimate.rounding > max(tolerance / 2, estimate.error / 4):
        cure = (
            "rounding error sets this limit, as the part moves far more than it strains; model a "
            "shorter piece of it, or make its stiffnesses less unequal"
        )
    elif estimate.truncation.error > max(tolerance / 2, estimate.step_error, estimate.mesh_error):
        cure = _series_cure(estimate)
    elif mesh_is_not_the_limit and not convergence.pending_sizes:
        cure = "the load path or the criterion's own quadrature sets this limit; ask for less"
    elif convergence.diverging_singularity:
        cure = convergence.diverging_singularity.advice()
    elif convergence.stalled and convergence.growing:
        cure = (
            f"it grows with every finer mesh near {_worst_place(estimate)}, and may have no limit; "
            "round any edge that presses there, or lighten a load that drives a contact to its end"
        )
    elif estimate.below_noise:
        cure = "the tension is so slight beside the compression that the mesh's error drowns it"
    elif convergence.stalled:
        cure = f"finer meshes do no better near {_worst_place(estimate)}; ask for less"
    elif not fixed_mesh and mesh.sizes.min() < 3 * smallest_size(model, mesh):
        cure = (
            f"the risk gathers near {_worst_place(estimate)}, in a spot that even the smallest "
            "elements do not resolve, and that few flaws would fit in; ask for less"
        )
    elif fixed_mesh:
        cure = "the mesh is fixed; give a finer one, or let ceramfem choose it"
    else:
        cure = "refinement reached its cap; raise max_unknowns or max_rounds, or ask for less"
    state = f"the risk is within {percent(estimate.error)}, not the {percent(tolerance)} asked for"
    if convergence.pending_sizes:
        state = "a contact is too narrow for the mesh, so the error may exceed its estimate"
    return [Notice("not-converged", f"{state}: {cure}"), *_at_sliding_ends(estimate)]


def _at_sliding_ends(estimate: Estimate) -> list[Notice]:
    friction = max((pair.friction for pair in estimate.fine.solution.model.contacts), default=0.0)
    if friction <= _HIGH_FRICTION or estimate.mesh_error <= estimate.fine.settings.tolerance:
        return []
    message = (
        f"with a friction of {friction:g}, the risk may gather in the narrow tension behind the "
        "end of a contact, which only a very fine mesh shows; check that the friction is so high"
    )
    return [Notice("high-friction", message)]


def _series_cure(estimate: Estimate) -> str:
    truncation = estimate.truncation
    if truncation.unseen > truncation.error / 2:
        return (
            f"{truncation.rough} has features round the axis that are too narrow for the "
            "harmonics; if they are noise, filter them out, as to 15 waves a revolution"
        )
    return {
        "memory": "more harmonics round the axis need more memory than is free",
        "unknowns": "more harmonics round the axis need a higher max_unknowns",
    }.get(
        truncation.limit,
        "the stress has a feature round the axis that is too narrow for the harmonics; "
        "let a load or a gap change over the angle that it really does, or ask for less",
    )


def _worst_place(estimate: Estimate) -> str:
    mesh = estimate.coarse.mesh
    return point_text(mesh.nodes[mesh.triangles[estimate.indicators.argmax(), 0]])


def _unresolved(function: Unresolved, fixed_mesh: bool) -> Notice:
    if not (requests := function.requests):
        return Notice(
            "unresolved-load",
            f"{function.name} is zero wherever it was probed, so the risk leaves it out; check its "
            "coordinates, or draw so narrow a feature as an edge or a body of its own",
        )
    finest = requests.sizes.argmin()
    cure = "let ceramfem choose the mesh" if fixed_mesh else "raise max_unknowns"
    return Notice(
        "unresolved-load",
        f"{function.name} has finer features than the mesh can follow, such as one of "
        f"{requests.sizes[finest]:.1g} mm or less near {point_text(requests.points[finest])}, so "
        f"the risk may be far off; smooth it if they are noise, or {cure}",
    )
