"""All contact pairs and drivers of a structure, with its compliance between them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ceramfem.contact.active_set import ROUNDING, ContactConvergenceError
from ceramfem.contact.mortar import Mortar, mortar
from ceramfem.contact.results import ContactResult
from ceramfem.contact.system import State, System, unrestrained_motions
from ceramfem.core.arrays import Floats, Ints
from ceramfem.core.errors import SolveError
from ceramfem.elasticity.condensation import Condensation, Untwisted
from ceramfem.elasticity.edges import edge_rule
from ceramfem.elasticity.structure import Structure
from ceramfem.model import Model
from ceramfem.model.values import point_text

# A rigid motion of 1 mm that moves no contact node or driver by this much is not held.
_UNHELD = 1e-3
# In times a rigid motion's largest: a body takes part above this, and only shifts below that.
_MOVING, _UNIFORM = 0.05, 1e-3
# Indexed by the law's statuses: 0, 1, 2 and -1.
STATUS_NAMES = np.array(["open", "slip", "stick", "slip"])


class Interface:
    """The rows of a `System` on one mesh. It serves every model of the same structure."""

    _why_unsettled = "friction this high may jam it, so try a lower one"
    # The last system, after the frictions and the penalty that it was made for.
    _last: tuple[list[float], float | None, System] | None = None

    def __init__(
        self,
        structure: Structure,
        model: Model,
        like: "Interface | None" = None,
        section: Structure | None = None,
    ) -> None:
        """Harmonics of one mesh differ in stiffness alone, so each is made `like` the first.

        A harmonic 0 that does not twist has the stiffness of the `section`.
        """
        self.structure = structure
        space = structure.space
        self.mortars: list[Mortar] = (
            like.mortars if like else [mortar(space, p) for p in model.contacts]
        )
        counts = [len(pair.nodes) for pair in self.mortars]
        self.pair = np.repeat(np.arange(len(counts)), counts)  # (c,): of each contact node
        rough = [m for m, c in zip(self.mortars, model.contacts, strict=True) if c.friction]
        rows = [pair.opening for pair in self.mortars]
        rows += [pair.sliding for pair in rough] + [pair.turning for pair in rough]
        first_driver = sum(block.shape[0] for block in rows)
        self.patterns = sparse.vstack([*rows, _drivers(structure, model)], format="csr")
        drivers = np.arange(first_driver, self.patterns.shape[0])
        self.platen_rows, self.pull_rows = np.split(drivers, [len(model.platens)])
        self._transposed = self.patterns.T
        self.rigid = self.patterns @ structure.rigid
        (sliding,) = np.array([c.friction > 0 for c in model.contacts], bool)[self.pair].nonzero()
        nodes = np.r_[: len(self.pair), np.tile(sliding, space.kinematics.dofs - 1), drivers]
        rows_in_order = self.patterns, nodes.argsort(kind="stable")
        self._condensation = (
            Untwisted(section, *rows_in_order)
            if section
            else Condensation(structure, *rows_in_order)
        )

    @property
    def compliance(self) -> Any:
        """(r, r)."""
        return self._condensation.compliance

    @property
    def to_nodes(self) -> Any:
        """(unknowns, r): from forces on the rows to nodal forces."""
        return self._transposed

    def motion(self, forces: Floats) -> Floats:
        """The motion (r,) of the rows under nodal forces alone."""
        return self._condensation.motion(forces)

    def system(self, model: Model, penalty_stiffness: float | None) -> System:
        """With a `penalty_stiffness` (MPa/mm), a layer of springs lies between the surfaces."""
        frictions = [pair.friction for pair in model.contacts]
        if (last := self._last) is None or last[:2] != (frictions, penalty_stiffness):
            compliance, size = self.compliance, self.structure.space.mesh.extent
            if penalty_stiffness is not None and self.mortars:
                compliance = compliance + np.diag(self.penalty_layer(model, penalty_stiffness))
            system = System(compliance, self.rigid, np.array(frictions)[self.pair], size)
            self._last = last = frictions, penalty_stiffness, system
        return last[2]

    def penalty_layer(self, model: Model, stiffness: float) -> Floats:
        """(r,): the compliance of those springs."""
        area = np.concatenate([pair.area for pair in self.mortars])
        rough = area[np.array([pair.friction > 0 for pair in model.contacts])[self.pair]]
        directions = self.structure.space.kinematics.dofs - 1
        layer = 1 / (stiffness * np.concatenate([area, np.tile(rough, directions)]))
        return np.pad(layer, (0, len(self.rigid) - len(layer)))

    def initial_gaps(self, model: Model) -> list[Floats]:
        return [m.gap(pair.gap) for m, pair in zip(self.mortars, model.contacts, strict=True)]

    def gaps(self, model: Model) -> Floats:
        """(r,): the initial gaps, and zero in the other rows."""
        found = np.concatenate(
            [*self.initial_gaps(model), np.zeros(len(self.rigid) - len(self.pair))]
        )
        # Edges that are drawn to touch must not press each other by their rounding error.
        return np.where(np.abs(found) > ROUNDING * self.structure.space.mesh.extent, found, 0.0)

    def nearest(self, other: "Interface") -> Ints:
        """For each contact node of another mesh, the nearest of the same pair on ours."""
        found = []
        ours, theirs = (each.structure.space.mesh.nodes for each in (self, other))
        for index, (here, there) in enumerate(zip(self.mortars, other.mortars, strict=True)):
            apart = theirs[there.nodes, None] - ours[here.nodes]
            found.append(np.flatnonzero(self.pair == index)[(apart**2).sum(-1).argmin(1)])
        return np.concatenate(found)

    @cached_property
    def _relative(self) -> sparse.csr_array:
        """(2c, unknowns): how all contact nodes open, and then how they slide."""
        rows = [pair.opening for pair in self.mortars] + [pair.sliding for pair in self.mortars]
        return sparse.vstack(rows, format="csr")

    def results(
        self, model: Model, system: System, state: State, gaps: Floats, displacement: Floats
    ) -> dict[str, ContactResult]:
        if not self.mortars:
            return {}
        count, found = len(self.pair), {}
        noise = 10 * system.tolerance * state.force_scale
        opened, slid = (self._relative @ displacement.ravel()).reshape(2, count)
        shear, end = system.along(state.force), 0
        for pair, contact in zip(self.mortars, model.contacts, strict=True):
            ours = slice(end, end := end + len(pair.nodes))
            force, status = state.force[ours], state.status[ours]
            found[contact.name] = ContactResult(
                distance=pair.distance,
                position=self.structure.space.mesh.nodes[pair.nodes],
                pressure=np.where(force > noise, force, 0.0) / pair.area,
                shear=shear[ours] / pair.area,
                gap=gaps[ours] + opened[ours],
                slip=slid[ours],
                status=STATUS_NAMES[status],
                area=pair.area,
                joined=pair.joined,
            )
        return found

    def displacement(self, forces: Floats, on_rows: Floats, rigid: Floats) -> Floats:
        """(n, dofs): under nodal forces and forces on the rows together, after a rigid motion."""
        elastic = self._condensation.response(forces, on_rows)
        nodes = len(self.structure.space.mesh.nodes)
        return (elastic + self.structure.rigid @ rigid).reshape(nodes, -1, *rigid.shape[1:])

    def check_held(self, driven: Ints) -> None:
        """Refuse bodies that would be free even if every contact node stuck."""
        rows = np.r_[: len(self.compliance) - len(self.platen_rows) - len(self.pull_rows), driven]
        moved = self.rigid[rows]
        modes: Floats = np.eye(moved.shape[1])
        if self.structure.space.kinematics.dofs == 3:
            # A body of revolution may be free to twist, for as long as no load turns it.
            twist = self.structure.rigid[2::3]
            modes = unrestrained_motions(twist)
            moved = moved @ modes
        strength, motions = np.linalg.eigh(moved.T @ moved)
        if len(strength) and np.abs(moved @ motions[:, 0]).max(initial=0) < _UNHELD:
            bodies, how = self._describe(modes @ motions[:, 0])
            raise SolveError(
                f"nothing holds {bodies}: it is free to {how}; add a support, a symmetry edge, "
                "a bond or a contact pair that stops this"
            )

    def explain(self, model: Model, failure: ContactConvergenceError, when: str) -> SolveError:
        if failure.unrestrained_mode is not None:
            bodies, how = self._describe(failure.unrestrained_mode)
            if not model.contacts:
                return SolveError(
                    f"nothing holds {bodies}: the load makes it {how}; balance the load, or fix "
                    "an edge with Support(edge), which holds it in every direction"
                )
            return SolveError(
                f"no equilibrium {when}: the load makes {bodies} {how}, and no contact stops it; "
                "check the load's sign and the friction, or drive it by travel"
            )
        assert failure.cycling_nodes is not None
        pairs = _listed(
            model.contacts[index].name for index in np.unique(self.pair[failure.cycling_nodes])
        )
        place = self._place(int(failure.cycling_nodes[0]))
        return SolveError(
            f"contact {pairs} does not settle near {place} {when}, even in small steps; "
            f"{self._why_unsettled}, or drive it by travel"
        )

    def _place(self, node: int) -> str:
        nodes = np.concatenate([pair.nodes for pair in self.mortars])
        return point_text(self.structure.space.mesh.nodes[nodes[node]])

    def _describe(self, amounts: Floats) -> tuple[str, str]:
        """In words: who moves in a rigid motion (k,), and how."""
        mesh = self.structure.space.mesh
        motion = (self.structure.rigid @ amounts).reshape(len(mesh.nodes), -1)
        moved = np.linalg.norm(motion, axis=1)
        moving = moved[mesh.triangles].max(axis=1) > _MOVING * moved.max()
        names: Sequence[str] = [mesh.body_names[index] for index in np.unique(mesh.body[moving])]
        own = motion[mesh.triangles[mesh.body == mesh.body[moving][0]].ravel()]
        how = "turn"
        if np.abs(own[:, :2]).max() < _UNIFORM * moved.max():
            how = "turn about the axis"
        elif np.ptp(own, axis=0).max() < _UNIFORM * moved.max():
            how = f"move along {point_text(np.round(own[0] / np.linalg.norm(own[0]), 3))}"
        return f"{'body' if len(names) == 1 else 'the group'} {_listed(names)}", how


def _drivers(structure: Structure, model: Model) -> sparse.csr_array:
    """A unit force on each platen, and on each edge that is pulled."""
    space = structure.space
    if not space.kinematics.is_mean:
        return sparse.csr_array((len(model.platens) + len(model.pull_offs), space.unknowns))
    rows = [structure.free.gauges]
    for pull in model.pull_offs:
        edge = edge_rule(space, space.mesh.sides(pull.edge, "PullOff"))
        direction = space.kinematics.in_section(np.array(pull.direction))
        rows.append(
            sparse.csr_array(edge.forces(space, direction / edge.area.sum()).reshape(1, -1))
        )
    return sparse.vstack(rows, format="csr")


def _listed(names: Iterable[str]) -> str:
    return " and ".join(map(repr, names))
