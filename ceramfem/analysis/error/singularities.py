"""Whether the risk at a singular point is finite.

Near a corner, stress goes as r^(−λ) (Williams, J. Appl. Mech. 19, 1952). So the risk within the
distance r goes as r^(d − mλ), with d = 2 for volume flaws and 1 for surface flaws, and is infinite
unless that power is positive. It is measured: the mesh round the vertex is cut into similar rings,
each half the size of the last, and the model is solved once more. The power is log₂ of the ratio of
the risks in two neighbouring rings. No risk from this mesh is ever reported.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ceramfem.analysis.discretisation import Discretisation
from ceramfem.analysis.error.singular_points import SingularPoint
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.risk.populations import assessed_elements
from ceramfem.analysis.solution import equilibrium
from ceramfem.core.arrays import Ints
from ceramfem.core.errors import Notice
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.subdivision import rings, split, without_loose_nodes
from ceramfem.model import Model, PointForce
from ceramfem.model.values import Point, point_text

# So many rings reach 1/4000 of an element, where the leading singular term has taken over.
_RINGS = 12
# The innermost rings feel the triangles at the vertex, which cannot follow a singular field.
_UNTRUSTED = 2
# A risk that falls more slowly than this from ring to ring, in powers of two, has no useful limit.
_SLOWEST = 0.05
# Tension below this share of the compression beside it is the error of the rings themselves.
NOISE = 0.06
# Each point adds its rings to one mesh, so this bounds the cost on a polygon of many corners.
_MAX_EXAMINED = 60
# Under a point force stress doubles from ring to ring; a growth above this is taken for one.
_POINT_FORCE_GROWTH = 1.7
# A reaction below this share of the highest stress times the model's section is rounding error.
_NO_FORCE = 1e-9

_CURES = {
    "point": (
        "a force or support at one point",
        "spread it over an edge, as Support(rim, 'y') does for a simply supported plate, or model "
        "the contact",
    ),
    "corner": ("a sharp re-entrant corner", "round it with the radius that the real part has"),
    "support": (
        "the end of a rigid support",
        "let the edge slide, or model the part that holds it",
    ),
    "bond": (
        "a corner between bonded materials",
        "round the interface, or let it end at a flat angle",
    ),
    "load": ("a step or a pole in a load", "let the load rise over the length that it really does"),
    "contact": ("a sharp edge in contact", "round it with the radius that the real part has"),
}


@dataclass(frozen=True)
class Singularity:
    """The risk within a distance r of `place` goes as r to the power `rate`.

    A `compressed` place was examined, and has no tension but the error of the mesh.
    """

    place: Point
    kind: str
    rate: float
    compressed: bool = False

    @property
    def singular(self) -> bool:
        return self.rate < _SLOWEST

    def advice(self) -> str:
        """Why no finer mesh helps at a compressed place, and what does."""
        what, cure = _CURES[self.kind]
        return (
            f"the compression has no limit at {point_text(self.place)}, {what}, and a finer mesh "
            f"only adds false tension there; {cure}"
        )

    def notice(self, own: bool) -> Notice:
        """The user's `own` model can leave the place out, which a ready-made part cannot."""
        what, cure = _CURES[self.kind]
        x, y = (f"{-value + 0.0:+.6g}" for value in self.place)
        region = f", or leave the place out with region=lambda x, y: np.hypot(x{x}, y{y}) > radius"
        return Notice(
            "singular",
            f"the risk grows without limit at {point_text(self.place)}, {what}, so the figure is "
            f"only a lower bound; {cure}{region if own else ''}",
        )


def singularity_at(
    singularities: Sequence[Singularity], mesh: Mesh, point: SingularPoint
) -> Singularity | None:
    """What is known of this point already, from an earlier mesh."""
    place = mesh.nodes[point.vertices[0]]
    here = (known for known in singularities if math.dist(known.place, place) < 1e-9 * mesh.extent)
    return next((known for known in here if known.kind == point.kind), None)


def examine(
    evaluations: Sequence[RiskEvaluation], points: list[SingularPoint]
) -> list[list[Singularity]]:
    """For each evaluation of one solution, how its risk behaves at each of the points."""
    solution = evaluations[0].solution
    rates: list[dict[SingularPoint, float]] = [{} for _ in evaluations]
    open_cases = [point for point in points if not point.only_presses]
    if open_cases and (chosen := _worth_examining(evaluations[-1], open_cases)):
        make = partial(_ringed, solution.discretisation, solution.model, chosen)
        discretisation, owner, ring = solution.discretisation.cached(("rings", *chosen), make)
        steps = min(solution.steps, 2)
        probe = equilibrium(discretisation, solution.model, steps=steps, clock=solution.clock)
        rates = [_rates(r.of(probe), chosen, owner, ring) for r in evaluations]
    places = [tuple(evaluations[0].mesh.nodes[point.vertices[0]].tolist()) for point in points]
    return [
        [
            Singularity(
                at, s.kind, found.get(s, math.inf), s.only_presses or found.get(s) == math.inf
            )
            for at, s in zip(places, points, strict=True)
        ]
        for found in rates
    ]


def _rates(
    probe: RiskEvaluation, points: list[SingularPoint], owner: Ints, ring: Ints
) -> dict[SingularPoint, float]:
    """The power of the radius by which the risk falls; infinite without real tension."""
    size = np.abs(probe.stress).max(axis=2)
    actual = probe.element_risks
    noise = probe.by_element(probe.risk_under_uniaxial_stress(NOISE * size))
    gauss = probe.quadrature.points
    peak = np.zeros(len(owner))
    np.maximum.at(peak, gauss.elements, size.max(axis=0).reshape(gauss.volume.shape).max(axis=1))
    rates = dict.fromkeys(points, math.inf)
    for index, point in enumerate(points):
        inner, outer = ((owner == index) & (ring == _UNTRUSTED + k) for k in (1, 2))
        concentrated = peak[inner].max(initial=0) > _POINT_FORCE_GROWTH * peak[outer].max(initial=0)
        if point.kind == "point" and concentrated:
            # Even where a point force only compresses, any mesh answers with a growing tension.
            risk = actual + noise
        else:
            risk = actual * (actual[inner].sum() > noise[inner].sum())
        if risk[inner].any():
            outside = max(risk[outer].sum(), 5e-324)
            rates[point] = math.log2(outside) - math.log2(risk[inner].sum())
    return rates


def _worth_examining(
    evaluation: RiskEvaluation, points: list[SingularPoint]
) -> list[SingularPoint]:
    """The points in assessed bodies that could slow the integral, those at most risk first."""
    mesh = evaluation.mesh
    if np.abs(evaluation.stress).max() <= 10 * evaluation.rounding_stress:
        return []
    elements = assessed_elements(mesh, evaluation.solution.model)
    nearby = np.full(len(mesh.nodes), -1.0)
    risk = evaluation.element_risks[elements]
    np.maximum.at(nearby, mesh.triangles[elements], risk[:, None])
    modulus = evaluation.modulus
    dimension = 2 if evaluation.field.surface is None else 1
    chosen = [
        point
        for point in points
        if nearby[[*point.vertices]].max() >= 0 and dimension - modulus * point.strongest < 1
    ]
    chosen = [point for point in chosen if not _is_idle_support(evaluation, point)]
    if len(chosen) > _MAX_EXAMINED:
        chosen.sort(key=lambda point: -nearby[[*point.vertices]].max())
    return chosen[:_MAX_EXAMINED]


def _is_idle_support(evaluation: RiskEvaluation, point: SingularPoint) -> bool:
    """A point that is held only against rigid motion bears no force, and so raises no stress."""
    solution, model = evaluation.solution, evaluation.solution.model
    pushed = any(isinstance(load, PointForce) for load in model.loads)
    if point.kind != "point" or pushed or solution.discretisation.series is not None:
        return False
    area = solution.discretisation.space.everywhere.volume.sum() / evaluation.mesh.extent
    rounding = _NO_FORCE * area * np.abs(evaluation.stress).max()
    # On the axis, the radial reaction is that of the symmetry.
    vertex = point.vertices[0]
    first = int(model.axisymmetric and evaluation.mesh.nodes[vertex, 0] == 0)
    reactions = (solution.reactions(step)[vertex, first:] for step in evaluation.steps)
    return all(np.abs(reaction).max() < rounding for reaction in reactions)


def _ringed(
    discretisation: Discretisation, model: Model, points: list[SingularPoint]
) -> tuple[Discretisation, Ints, Ints]:
    """The mesh with rings, and for each triangle its point and its ring, counted from inside."""
    mesh = discretisation.mesh
    owner, ring = np.full((2, len(mesh.triangles)), -1)
    for index, point in enumerate(points):
        for vertex in point.vertices:
            size = mesh.sizes[(mesh.triangles[:, :3] == vertex).any(axis=1)].min()
            # Rings far below the model's size would drown in rounding error.
            count = int(np.clip(np.log2(size / (1e-7 * mesh.extent)), _UNTRUSTED + 3, _RINGS))
            mesh, parents, new = rings(mesh, vertex, count)
            owner = np.where(new < 0, owner[parents], index)
            ring = np.where(new < 0, ring[parents], new)
    fine = without_loose_nodes(split(mesh))
    return (
        Discretisation(fine, model).expanded(discretisation.series),
        np.repeat(owner, 4),
        np.repeat(ring, 4),
    )
