"""The stiffness, its condensation and the loads, against the weak form, SuperLU and statics."""

import math
from dataclasses import replace

import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem.helpers import ddot, sym_grad, trace
from skfem.models.elasticity import lame_parameters

import ceramfem as cf
from ceramfem.elasticity import condensation
from ceramfem.elasticity.condensation import Condensation, Untwisted
from ceramfem.elasticity.fourier.space import HarmonicSpace
from ceramfem.elasticity.loads import nodal_forces
from ceramfem.elasticity.space import Space
from ceramfem.elasticity.structure import Structure
from ceramfem.meshing.generation import rough_mesh
from ceramfem.meshing.shapes import NODES
from ceramfem.meshing.subdivision import split

IDEALISATIONS = ["plane-stress", "plane-strain", "axisymmetric"]
RADIUS, THICKNESS = 5, 2


def dome(idealisation):
    """A quarter circle on a steel base, with one side on the axis."""
    outline = cf.Outline([(0, 0), cf.Corner(RADIUS, 0, "dome", center=(0, 0)), (0, RADIUS)])
    base = cf.Body("base", cf.STEEL, cf.Outline.rectangle(0, -1, RADIUS, 0))
    return cf.Model(
        [cf.Body("cap", cf.ALUMINA, outline), base],
        idealisation=idealisation,
        thickness=None if idealisation == "axisymmetric" else THICKNESS,
        bonds=[("cap", "base")],
    )


def assembled(space):
    blocks = space.everywhere.stiffness(np.arange(len(space.mesh.triangles)))
    unknowns = space.dofs(space.mesh.triangles).reshape(blocks.shape[:2])
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None])
    return sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())))


def weak_form(material, idealisation):
    lame, shear = lame_parameters(material.youngs_modulus, material.poisson_ratio)
    if idealisation == "plane-stress":
        lame = 2 * lame * shear / (lame + 2 * shear)

    @skfem.BilinearForm
    def form(u, v, w):
        turns = idealisation == "axisymmetric"
        hoop_u, hoop_v = (turns * field[0] / w.x[0] for field in (u, v))
        swelling = (trace(sym_grad(u)) + hoop_u) * (trace(sym_grad(v)) + hoop_v)
        work = lame * swelling + 2 * shear * (ddot(sym_grad(u), sym_grad(v)) + hoop_u * hoop_v)
        return work * (math.tau * w.x[0] if turns else THICKNESS)

    return form


@pytest.mark.parametrize("idealisation", IDEALISATIONS)
def test_the_batched_stiffness_is_the_weak_form(idealisation):
    model = dome(idealisation)
    mesh = rough_mesh(model)
    cells = skfem.MeshTri2(mesh.nodes.T.copy(), mesh.triangles.T.copy())
    element, expected = skfem.ElementVector(skfem.ElementTriP2()), 0
    for body in model.bodies:
        basis = skfem.Basis(cells, element, intorder=4, elements=mesh.elements_of(body.name))
        expected = expected + weak_form(body.material, idealisation).assemble(basis)
    theirs = np.zeros((len(mesh.nodes), 2), dtype=int)
    theirs[mesh.triangles] = skfem.Basis(cells, element).element_dofs.T.reshape(-1, 6, 2)
    space = Space(mesh, model)
    difference = assembled(space) - expected[theirs.ravel()][:, theirs.ravel()]
    assert abs(difference).max() < 1e-11 * abs(expected).max()


@pytest.mark.parametrize("idealisation", IDEALISATIONS)
def test_loads_on_a_curved_edge_sum_to_their_exact_force(idealisation):
    model = dome(idealisation)
    space, r = Space(split(rough_mesh(model)), model), RADIUS

    def total(load):
        return nodal_forces(space, model, load).sum(axis=0)

    pressure, pull = total(cf.Pressure("dome", 1)), total(cf.Traction("dome", 1, (3, 4)))
    shear = total(cf.Traction("dome", 1, "tangent"))
    rising = total(cf.Pressure("dome", 1, profile=lambda x, y: y / r))
    if idealisation == "axisymmetric":
        assert pressure[1] == pytest.approx(-math.pi * r**2, rel=1e-12)
        expected = [0.8 * 2 * math.pi * r**2, math.pi**2 * r**2 / 2, -2 * math.pi * r**2 / 3]
    else:
        assert pressure == pytest.approx([-r * THICKNESS] * 2, rel=1e-12)
        expected = np.array([0.8 * math.pi / 2, 1, -math.pi / 4]) * r * THICKNESS
    assert [pull[1], shear[1], rising[1]] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("idealisation", IDEALISATIONS)
def test_the_rigid_motions_are_all_that_the_stiffness_does_not_resist(idealisation):
    model = dome(idealisation)
    space = Space(rough_mesh(model), model)
    stiffness = assembled(space).toarray()
    motions = np.reshape(space.kinematics.rigid_motions(space.mesh.nodes), (-1, space.unknowns))
    assert np.abs(motions @ stiffness).max() < 1e-11 * stiffness.max()
    assert (np.linalg.eigvalsh(stiffness) < 1e-11 * stiffness.max()).sum() == len(motions)


def wedge(idealisation, seed):
    """Of a random shape, on an inclined sliding support, with a platen on top."""
    wide, narrow, slope = np.random.default_rng(seed).uniform([6, 2, 0.5], [9, 5, 2])
    corners = [cf.Corner(1, 0, "seat"), (wide, slope), cf.Corner(narrow, 7, "top"), (1, 7)]
    return cf.Model(
        [cf.Body("wedge", cf.ALUMINA, cf.Outline(corners))],
        idealisation=idealisation,
        thickness=None if idealisation == "axisymmetric" else THICKNESS,
        supports=[cf.Support("seat", "normal")],
        loads=[cf.Platen("top", force=1)],
    )


def by_multipliers(structure, forces):
    """The displacements (unknowns, columns), with a Lagrange multiplier for each constraint."""
    space, rows = structure.space, [sparse.csr_array(structure.rigid.T)]
    for hold in structure.holds:
        nodes = sparse.eye_array(len(space.mesh.nodes), format="csr")[hold.nodes]
        if hold.platen is not None:
            nodes = nodes[1:] - nodes[:-1]
        rows.append(sparse.kron(nodes, hold.direction[None]))
    stiffness = assembled(space)
    held = stiffness.max() * sparse.vstack(rows)
    matrix = sparse.block_array([[stiffness, held.T], [held, None]], format="csc")
    return splu(matrix).solve(np.pad(forces, ((0, held.shape[0]), (0, 0))))[: space.unknowns]


@pytest.mark.parametrize(
    ("idealisation", "order", "rows", "splits"),
    [
        ("plane-stress", None, 0, 0),
        ("plane-strain", None, 7, 2),
        ("axisymmetric", None, 40, 1),
        *[("axisymmetric", order, 11, 1) for order in (0, 1, 3)],
    ],
)
def test_the_condensation_solves_what_superlu_does(idealisation, order, rows, splits, monkeypatch):
    monkeypatch.setattr(condensation, "_BLOCK", 400 if rows % 2 else 10**6)
    model, random = wedge(idealisation, rows), np.random.default_rng(rows)
    mesh = rough_mesh(model)
    for _ in range(splits):
        mesh = split(mesh)
    space = Space(mesh, model)
    structure = Structure(space if order is None else HarmonicSpace(space, model, order), model)
    count, rigid = structure.space.unknowns, structure.rigid
    patterns = sparse.csr_array(
        random.random((rows, count)) * (random.random((rows, count)) < 0.01)
    )
    condensed = Condensation(structure, patterns, random.permutation(rows))

    def without_rigid(values):
        return values - rigid @ np.linalg.lstsq(rigid, values)[0]

    on_rows = random.normal(size=(rows, 3))
    total = without_rigid(random.normal(size=(count, 3)))
    forces = total - patterns.T @ on_rows
    moved, expected = condensed.response(forces, on_rows), by_multipliers(structure, total)
    near = {"abs": 1e-9 * np.abs(expected).max()}
    assert without_rigid(moved) == pytest.approx(expected, **near)
    motion = condensed.motion(forces[:, 0]) + condensed.compliance @ on_rows[:, 0]
    assert motion == pytest.approx(patterns @ moved[:, 0], **near)


def test_a_mean_that_does_not_twist_is_solved_as_the_whole_harmonic_is():
    model, random = wedge("axisymmetric", 3), np.random.default_rng(3)
    model = replace(model, supports=[cf.Support("seat")])
    space = Space(rough_mesh(model), model)
    whole = Structure(HarmonicSpace(space, model, 0), model)
    in_section = np.arange(whole.space.unknowns) % 3 < 2
    patterns = random.random((6, len(in_section))) * (random.random((6, len(in_section))) < 0.05)
    patterns *= np.where(np.arange(6)[:, None] == 4, ~in_section, in_section)
    rows = sparse.csr_array(patterns), random.permutation(6)
    both = Untwisted(Structure(space, model), *rows), Condensation(whole, *rows)
    forces, on_rows = random.normal(size=len(in_section)) * in_section, np.array([3, 1, 4, 1, 0, 9])
    ours, theirs = (
        np.concatenate([c.response(forces, on_rows), c.motion(forces), c.compliance @ on_rows])
        for c in both
    )
    assert ours == pytest.approx(theirs, abs=1e-9 * np.abs(theirs).max())


@pytest.mark.parametrize("own_rules", [False, True])
@pytest.mark.parametrize("idealisation", IDEALISATIONS)
def test_an_even_strain_has_hookes_stress_on_the_axis_too_and_forces_do_its_work(
    idealisation, own_rules
):
    model, random = dome(idealisation), np.random.default_rng(1)
    space = Space(rough_mesh(model), model)
    # Shuffled, so that the two materials alternate.
    rows = random.permutation(len(space.mesh.triangles))
    reference = np.tile(NODES, (len(rows), 1, 1)) if own_rules else NODES
    for points in (space.points(rows, reference), space.at_nodes()):
        stress = points.stress(space.mesh.nodes @ [[2.0, 0.5], [0, -1]])
        strain = np.array([2, -1, 2 * model.axisymmetric, 0.5])
        assert stress == pytest.approx(
            (strain @ points.hooke)[:, None].repeat(6, 1), rel=1e-8, abs=1e-3
        )
        moved, weights = (
            random.normal(size=space.mesh.nodes.shape),
            random.normal(size=stress.shape),
        )
        forces = points.element_forces(weights @ points.hooke)
        work = np.vdot(points.stress(moved), weights)
        assert np.vdot(forces, moved[points.nodes]) == pytest.approx(work, rel=1e-9)


@pytest.mark.parametrize("count", [1, 2, 9])
def test_bodies_of_a_few_triangles_that_touch_nothing_are_condensed(count):
    bodies = [
        cf.Body(f"b{i}", cf.ALUMINA, cf.Outline([(3 * i, 0), (3 * i + 1, 0), (3 * i, 1)]))
        for i in range(count)
    ]
    model = cf.Model(bodies, idealisation="plane-stress", thickness=1)
    structure = Structure(Space(rough_mesh(model), model), model)
    unknowns, rigid = structure.space.unknowns, structure.rigid
    forces = np.random.default_rng(count).normal(size=unknowns)
    forces -= rigid @ np.linalg.lstsq(rigid, forces)[0]
    condensed = Condensation(structure, sparse.csr_array((0, unknowns)), np.arange(0))
    moved = condensed.response(forces, np.zeros(0))
    assert assembled(structure.space) @ moved == pytest.approx(forces, abs=1e-9)


def test_a_stiffness_that_is_not_positive_definite_is_refused():
    model = dome("plane-strain")
    structure = Structure(Space(rough_mesh(model), model), model)
    structure.space.everywhere.elasticities[0] *= -100
    with pytest.raises(cf.SolveError, match="singular to rounding error"):
        Condensation(structure, sparse.csr_array((0, structure.space.unknowns)), np.arange(0))
