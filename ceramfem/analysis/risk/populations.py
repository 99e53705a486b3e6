"""The flaw populations of a model, each tied to its bodies and edges."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ceramfem.core import checks
from ceramfem.core.arrays import Ints
from ceramfem.core.tabulated import extremes
from ceramfem.core.user_functions import evaluate
from ceramfem.elasticity.structure import Structure
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Model, Symmetry
from ceramfem.model.edge_names import resolve
from ceramfem.reliability import Flaws, SurfaceWeibull

# The two flat sides of a plane-stress part, as the name of an edge.
FACES = "faces"


def populations(model: Model, mesh: Mesh) -> tuple[Flaws, ...]:
    owners: dict[Flaws, list[str]] = {}
    for body in model.assessed:
        for flaws in body.material.flaws:
            for name in flaws.bodies or ():
                checks.choice("the flaws' body", name, model.body_names)
            if body.name in (flaws.bodies or [body.name]):
                owners.setdefault(flaws, []).append(body.name)
    found = []
    for flaws, bodies in owners.items():
        if isinstance(flaws, SurfaceWeibull) and flaws.edges is not None:
            known = [*mesh.edges, FACES] if model.idealisation == "plane-stress" else [*mesh.edges]
            if model.geometry is None:
                known = [name for name in known if name.partition(".")[0] in (*bodies, FACES)]
            flaws = replace(flaws, edges=resolve(flaws.edges, known, "a flaw population"))
        own = None if len(bodies) == len(model.assessed) else bodies
        found.append(replace(flaws, bodies=own) if own or flaws.bodies else flaws)
    return tuple(found)


def highest_modulus(flaws: tuple[Flaws, ...], mesh: Mesh) -> float:
    """The highest power of the stress in the risk; slow crack growth raises it."""
    powers = []
    for population in flaws:
        modulus, growth = population.modulus, population.growth_exponent
        if callable(modulus):
            modulus = evaluate("modulus", modulus, mesh.nodes).max()
        elif isinstance(modulus, Sequence):
            modulus = extremes(modulus)[1]
        powers.append(modulus * (growth / (growth - 2) if growth else 1))
    return float(max(powers))


def quadrature_order(flaws: tuple[Flaws, ...], mesh: Mesh) -> int:
    """σ^m is a polynomial of degree m on a straight triangle, and far from one where m is high."""
    modulus = highest_modulus(flaws, mesh)
    return 5 if modulus <= 8 else 8 if modulus <= 16 else 12


def real_surface(structure: Structure, model: Model) -> Ints:
    """The outer sides of the assessed bodies, but for the axis and the mirror planes."""
    mesh, sides = structure.space.mesh, structure.space.mesh.boundary
    for support in model.supports:
        if isinstance(support, Symmetry):
            sides = np.setdiff1d(sides, mesh.sides(support.edge, "Symmetry"))
    if model.axisymmetric:
        sides = sides[mesh.nodes[mesh.side_nodes[sides], 0].any(axis=1)]
    return sides[np.isin(sides // 3, assessed_elements(mesh, model))]


def assessed_elements(mesh: Mesh, model: Model) -> Ints:
    names = {body.name for body in model.assessed}
    return np.flatnonzero(np.array([name in names for name in model.body_names])[mesh.body])


def edge_labels(
    mesh: Mesh, sides: Ints, wanted: Sequence[str], has_faces: bool
) -> tuple[list[str], Ints]:
    """Names, with the faces first, and each side's index into them. Wanted names come first."""
    names, label = [FACES] if has_faces else [], np.full(len(sides), -1)
    for name in [*wanted, *mesh.edges, "unnamed"]:
        ours = (label < 0) & (name != FACES) & np.isin(sides, mesh.edges.get(name, sides))
        if ours.any():
            label[ours] = len(names)
            names.append(name)
    return names, label
