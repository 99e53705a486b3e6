"""Supports and platens as linear constraints, removed by the null-space method.

u = P q + V t, where P projects each node's motion q on the directions that they leave free, and
V is the motion in a unit travel t of each platen.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.core.errors import InputError
from ceramfem.elasticity.edges import flat_normal
from ceramfem.elasticity.space import Space
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Model, Support, Symmetry
from ceramfem.model.supports import is_named
from ceramfem.model.values import point_text

# Directions that differ by less than this angle, in radians, hold a node in one direction only.
_PARALLEL = 1e-6
# A rigid motion of 1 mm that violates the constraints by less than this is free.
_FREE = 1e-7


@dataclass(frozen=True, eq=False)
class Hold:
    """Nodes that cannot move along `direction`, or that move along it with a platen."""

    nodes: Ints
    direction: Floats  # (dofs,)
    platen: int | None = None


def holds(space: Space, model: Model) -> list[Hold]:
    mesh, kinematics = space.mesh, space.kinematics
    found = [hold for support in model.supports for hold in _support_holds(space, support)]
    axis = np.flatnonzero(mesh.nodes[:, 0] == 0)
    found += [Hold(axis, direction) for direction in kinematics.held_on_axis]
    for index, platen in enumerate(model.platens):
        sides = mesh.sides(platen.edge, "Platen")
        inward = -flat_normal(mesh, sides, f"the platen on {platen.edge[0]!r}")
        found.append(
            Hold(
                np.unique(mesh.side_nodes[sides]),
                kinematics.in_section(inward),
                index if kinematics.is_mean else None,
            )
        )
    return found


def _support_holds(space: Space, support: Support | Symmetry) -> list[Hold]:
    mesh, in_section = space.mesh, space.kinematics.in_section
    names = support.edge if isinstance(support, Symmetry) else support.where
    if is_named(names) and not space.kinematics.is_mean:
        # An edge on the axis is held only to say that it is the axis, which may move sideways.
        names = tuple(name for name in map(str, names) if not _is_axis(mesh, name))
        if not names:
            return []
    if isinstance(support, Symmetry) or support.direction == "normal":
        if not is_named(names):
            raise InputError("a point has no normal; support it along 'x', 'y' or a vector")
        user = type(support).__name__
        edges = {name: mesh.sides([str(name)], user) for name in names}
        return [
            Hold(
                np.unique(mesh.side_nodes[sides]),
                in_section(flat_normal(mesh, sides, f"{user}({name!r})")),
            )
            for name, sides in edges.items()
        ]
    nodes = mesh.nodes_at(names, support.body, "Support")
    if support.direction == "all":
        return [Hold(nodes, direction) for direction in np.eye(space.kinematics.dofs)]
    return [Hold(nodes, in_section(np.array(support.direction)))]


def _is_axis(mesh: Mesh, name: str) -> bool:
    return (
        name not in mesh.points and not mesh.nodes[mesh.nodes_at([name], None, "Support"), 0].any()
    )


class FreeMotions:
    """P and V. The `travels` V are (unknowns, platens), and `gauges` (platens, unknowns) read t."""

    def __init__(self, space: Space, held: list[Hold]) -> None:
        mesh, dofs = space.mesh, space.kinematics.dofs
        platens = [hold for hold in held if hold.platen is not None]
        member = np.zeros((len(mesh.nodes), len(held)), dtype=bool)
        for index, hold in enumerate(held):
            member[hold.nodes, index] = True
        self.is_bound: Mask = np.any(member, axis=1)
        self._bound = np.flatnonzero(self.is_bound)
        # Nodes with the same holds are of one kind, and those with none of the kind zero.
        kinds, kind = np.unique(member[self._bound], axis=0, return_inverse=True)
        self._kind = np.zeros(len(mesh.nodes), dtype=int)
        self._kind[self._bound] = 1 + kind.ravel()
        self._projectors = np.tile(np.eye(dofs), (1 + len(kinds), 1, 1))
        travels, gauges = np.zeros((2, len(platens), len(mesh.nodes), dofs))
        for index, chosen in enumerate(kinds, 1):
            nodes = np.flatnonzero(self._kind == index)
            acting = [held[i] for i in np.flatnonzero(chosen)]
            directions = np.array([hold.direction for hold in acting])
            free = linalg.null_space(directions, _PARALLEL)
            self._projectors[index] = free @ free.T
            for target, hold in zip(np.eye(len(acting)), acting, strict=True):
                if hold.platen is not None:
                    vector = np.linalg.lstsq(directions, target, rcond=_PARALLEL)[0]
                    if not np.allclose(directions @ vector, target, atol=_PARALLEL):
                        place = point_text(mesh.nodes[nodes[0]])
                        raise InputError(f"a support stops the platen from moving at {place}")
                    travels[hold.platen, nodes] = vector
        for hold in platens:
            gauges[hold.platen, hold.nodes[0]] = hold.direction
        self.travels = travels.reshape(len(platens), space.unknowns).T.copy()
        self.gauges = sparse.csr_array(gauges.reshape(len(platens), space.unknowns))

    def projectors(self, nodes: Ints) -> Floats:
        """(..., dofs, dofs): the blocks of P at some nodes (...)."""
        return self._projectors[self._kind[nodes]]

    def projected(self, values: Floats) -> Floats:
        """P times `values` (unknowns, columns), which it overwrites."""
        by_node = values.reshape(len(self._kind), -1, values.shape[1])
        by_node[self._bound] = self.projectors(self._bound) @ by_node[self._bound]
        return by_node.reshape(values.shape)


def rigid_motions(space: Space, held: list[Hold]) -> Floats:
    """(n, dofs, k): the strain-free motions that the holds allow, each about 1 mm in size."""
    piece, kinematics = _pieces(space.mesh), space.kinematics
    motions = []
    for inside in np.arange(piece.max() + 1)[:, None] == piece:
        for motion in kinematics.rigid_motions(space.mesh.nodes[inside]):
            motions.append(np.zeros((len(piece), kinematics.dofs)))
            motions[-1][inside] = motion
    if not motions:
        return np.zeros((len(piece), kinematics.dofs, 0))
    candidates = np.stack(motions, axis=-1)
    violations = [np.zeros((len(motions), len(motions)))]
    for hold in held:
        along = hold.direction @ candidates[hold.nodes]
        violations.append(along if hold.platen is None else along - along[0])
    _, strength, combinations = np.linalg.svd(np.vstack(violations), full_matrices=False)
    return np.tensordot(candidates, combinations[strength < _FREE].T, axes=1)


@lru_cache(maxsize=1)
def _pieces(mesh: Mesh) -> Ints:
    """For each node, the connected piece that it belongs to. A mesh's harmonics share this."""
    middles = mesh.triangles[:, 3:]
    links = (np.ones(middles.size), (middles.ravel(), np.repeat(middles[:, 0], 3)))
    labels = connected_components(sparse.csr_array(links, shape=(len(mesh.nodes),) * 2))[1]
    of_triangle = np.unique(labels[middles[:, 0]], return_inverse=True)[1]
    piece = np.zeros(len(mesh.nodes), dtype=int)
    piece[mesh.triangles] = of_triangle[:, None]
    if len(hinges := mesh.triangles[piece[mesh.triangles] != of_triangle[:, None]]):
        raise InputError(
            f"two bodies are joined at the single point {point_text(mesh.nodes[hinges[0]])}; "
            "join them along an edge, or give each a point of its own"
        )
    return piece
