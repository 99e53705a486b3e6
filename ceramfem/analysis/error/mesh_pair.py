"""A mesh and its split: the two levels whose difference is the error estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ceramfem.analysis.discretisation import Discretisation
from ceramfem.analysis.features.fitting import FittedMesh, fitted_mesh
from ceramfem.analysis.features.given_functions import GivenFunction, given_functions
from ceramfem.analysis.features.measured_points import measurement_sizes
from ceramfem.analysis.features.spectrum import Spectrum, on_meridians
from ceramfem.analysis.features.thermal import thermal_functions
from ceramfem.analysis.memory import affordable_unknowns
from ceramfem.analysis.risk.populations import highest_modulus, populations
from ceramfem.analysis.settings import MAX_UNKNOWNS, Settings
from ceramfem.analysis.solution import Solution, equilibrium
from ceramfem.core import checks
from ceramfem.core.arrays import Ints
from ceramfem.core.errors import InputError
from ceramfem.elasticity.fourier.series import Series
from ceramfem.elasticity.kinematics import kinematics_of
from ceramfem.heat.skins import Skin
from ceramfem.meshing.generation import generate, rough_mesh
from ceramfem.meshing.gmsh_files import is_fixed_mesh
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.sizes import Sizes, bore_sizes, graded_points, natural_sizes
from ceramfem.meshing.subdivision import split
from ceramfem.model import Model

# The unknowns that one triangle of the coarse level brings to the fine one.
UNKNOWNS_PER_TRIANGLE = 17
# The interface's matrix is dense, which bounds the sides in contact on the coarse level.
MAX_CONTACT_SIDES = 1500
# Meshes that may be tried to resolve the user's functions; each is about three times finer.
_RESOLVING_ROUNDS = 12
# The least that one requested size adds, with the triangles that grade down to it.
_TRIANGLES_PER_REQUEST = 4


@dataclass(frozen=True, eq=False)
class MeshPair:
    """`sizes` and `vertices` made the base of the `fitted` mesh; no `sizes` if it is fixed.

    The mesh is fitted to the functions of `model`, with layers of this `fineness`. `statuses` are
    those of the coarse level's contact nodes in a like case, for a quicker start. Levels that are
    `shared` by a study keep their factorisations for its next row.
    """

    model: Model
    fitted: FittedMesh
    sizes: Sizes | None
    fineness: float = 1.0
    vertices: Sequence[complex] = ()
    statuses: Ints | None = None
    shared: bool = False

    @property
    def mesh(self) -> Mesh:
        return self.fitted.mesh

    @cached_property
    def coarse(self) -> Discretisation:
        return Discretisation(self.mesh, self.model)

    @cached_property
    def fine(self) -> Discretisation:
        return Discretisation(split(self.mesh), self.model)

    @cached_property
    def unknowns(self) -> int:
        """Those of the fine level, which has a node more for each half side and inner side."""
        sides = len(np.unique(self.mesh.triangles[:, 3:]))
        nodes = len(self.mesh.nodes) + 2 * sides + 3 * len(self.mesh.triangles)
        return kinematics_of(self.model).dofs * nodes

    def fits(self, max_unknowns: int) -> bool:
        sides = sum(len(self.mesh.sides(pair.first, "Contact")) for pair in self.model.contacts)
        return self.unknowns <= max_unknowns and sides <= MAX_CONTACT_SIDES

    def fits_in_memory(self, states: int | None = None) -> bool:
        states = states or len(self.model.path())
        return self.affordable(self.unknowns, states) == self.unknowns

    def affordable(self, wanted: int, states: int) -> int:
        """The unknowns, up to those `wanted`, for which a round like this one has the memory."""
        flaws = populations(self.model, self.mesh)
        return affordable_unknowns(self.model, flaws, self.mesh, states, wanted)

    def refined(self, requests: Sizes, settings: Settings, thinner: float = 1.0) -> "MeshPair":
        """With further sizes, and layers that are `thinner` by a factor."""
        assert self.sizes is not None
        sizes, fineness = self.sizes + requests, self.fineness * thinner
        return _resolving(self.model, sizes, settings, fineness, self.vertices)

    def spectrum(self, model: Model, settings: Settings) -> Spectrum:
        modulus = highest_modulus(populations(model, self.mesh), self.mesh)
        functions = given_functions(model, settings)
        return Spectrum(model, functions, self.mesh, modulus, settings.tolerance)

    def shortest_series(self, model: Model, settings: Settings) -> Series | None:
        return self.spectrum(model, settings).shortest() if model.varies_round_axis else None

    def first_solution(
        self, model: Model, settings: Settings, series: Series | None = None
    ) -> Solution:
        """On the coarse level, in one step a leg. A model that varies round the axis needs a
        `series`."""
        penalty = settings.penalty_for(model, self.mesh.extent)
        return equilibrium(self.coarse.expanded(series), model, penalty_stiffness=penalty)

    def with_initial_statuses(self, model: Model, settings: Settings) -> "MeshPair":
        """The same levels, on which later solves start from this model's contact statuses."""
        if model.varies_round_axis:
            return self
        return self._with(statuses=self.first_solution(model, settings).states[0].status)

    def reused_for(self, model: Model, settings: Settings) -> "MeshPair | None":
        """The same levels for another model, if they resolve its functions just as they are."""
        if self.fitted.layered.any():
            # Layers that were cut for a thin skin leave a thicker one to the triangle beneath them.
            again = _fitted(self.fitted.base, model, settings, self.fineness)
        else:
            again = _fitted(self.mesh, model, settings)
        if again.unresolved or not np.array_equal(again.mesh.nodes, self.mesh.nodes):
            return None
        fitted = replace(self.fitted, unresolved=(), load_error=again.load_error)
        return self._with(model=model, fitted=fitted, shared=True)

    def _with(self, **changes: Any) -> "MeshPair":
        changed = replace(self, **changes)
        checks.store(changed, coarse=self.coarse, fine=self.fine, unknowns=self.unknowns)
        return changed

    def __getstate__(self) -> dict[str, Any]:
        """Factorisations do not pickle, and a worker makes its own on first use."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def initial_meshes(model: Model, settings: Settings) -> MeshPair:
    rough = rough_mesh(model)
    if is_fixed_mesh(model):
        if settings.element_size is not None:
            raise InputError("element_size cannot change the mesh of a .msh file; use its .geo")
        meshes = MeshPair(model, _fitted(rough, model, settings), None)
    elif settings.element_size is not None:
        uniform = generate(model, _uniform(rough, settings.element_size))
        meshes = MeshPair(model, _fitted(uniform, model, settings), None)
    else:
        sizes = natural_sizes(rough)
        if model.axisymmetric:
            sizes += bore_sizes(rough)
        sizes += measurement_sizes(model, sizes, settings.tolerance)
        meshes = _resolving(model, sizes, settings)
    if not meshes.fits(MAX_UNKNOWNS):
        raise InputError(
            f"the mesh gives {meshes.unknowns:,} unknowns; the limit is {MAX_UNKNOWNS:,}, "
            f"with at most {2 * MAX_CONTACT_SIDES:,} sides in contact"
        )
    if not meshes.fits_in_memory():
        raise MemoryError
    return meshes


def _fitted(base: Mesh, model: Model, settings: Settings, fineness: float = 1.0) -> FittedMesh:
    functions: list[GivenFunction | Skin] = [*on_meridians(given_functions(model, settings), base)]
    if model.heat is not None:
        functions += thermal_functions(base, model, highest_modulus(populations(model, base), base))
    return fitted_mesh(base, model, functions, fineness)


def _resolving(
    model: Model,
    sizes: Sizes,
    settings: Settings,
    fineness: float = 1.0,
    vertices: Sequence[complex] = (),
) -> MeshPair:
    """Mesh again and again, without solving, until the model's functions are resolved."""

    def meshed() -> MeshPair:
        fitted = _fitted(generate(model, sizes, vertices), model, settings, fineness)
        return MeshPair(model, fitted, sizes, fineness, vertices)

    meshes = meshed()
    for attempt in range(_RESOLVING_ROUNDS):
        # Triangles that gmsh builds round a vertex are better shaped than those that are cut to it.
        drawn = meshes.fitted.inserted if model.geometry is None and attempt < 2 else ()
        requests = meshes.fitted.requests
        least = meshes.unknowns + UNKNOWNS_PER_TRIANGLE * _TRIANGLES_PER_REQUEST * len(requests)
        if not (requests or drawn) or least > settings.max_unknowns:
            break
        sizes += graded_points(requests.points, requests.sizes)
        vertices = (*vertices, *drawn)
        if not (finer := meshed()).fits(settings.max_unknowns) or not finer.fits_in_memory():
            break
        meshes = finer
    return meshes


def _uniform(rough: Mesh, element_size: float) -> Sizes:
    """Twice the size, since the answer comes from the split."""
    smallest = np.sqrt(rough.areas.sum() / (np.sqrt(3) * MAX_UNKNOWNS / UNKNOWNS_PER_TRIANGLE))
    if element_size < smallest:
        raise InputError(
            f"element_size {element_size:g} gives over {MAX_UNKNOWNS:,} unknowns; "
            f"use at least {1.1 * smallest:.2g}"
        )
    return Sizes(rough.nodes, np.full(len(rough.nodes), 2 * element_size))
