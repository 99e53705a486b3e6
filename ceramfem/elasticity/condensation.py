"""Static condensation: one factorisation gives displacements and the compliance of an interface.

The stiffness K is bordered with the interface's force patterns C, and the border is never
eliminated. Its Schur complement is −C K⁻¹ Cᵀ, at far less cost than one solve for each pattern.

With u = P q + V t, as in `constraints`, the travels t of the platens join the border at first:

    | P K P    P K V    P Cᵀ  | |  q |   | P f  |
    | Vᵀ K P   Vᵀ K V   Vᵀ Cᵀ | |  t | = | Vᵀ f |
    | C P      C V      0     | | −F |   | motion |

for nodal forces f and forces F on the rows. They are eliminated last, from the dense complement.
"""

import numpy as np
from scipy import sparse

from ceramfem.core.arrays import Floats, Ints
from ceramfem.core.errors import SolveError
from ceramfem.elasticity.fronts import fronts_of
from ceramfem.elasticity.multifrontal import Multifrontal
from ceramfem.elasticity.structure import Structure

# The triangles that are eliminated together, times the square of a node's unknowns: so few that
# their fronts stay in the processor's cache.
_BLOCK = 26_000


class Condensation:
    """A structure seen through r force patterns (r, unknowns), whose work is a row's motion.

    `order` lists the rows so that those which act on the same nodes follow each other.
    """

    def __init__(self, structure: Structure, patterns: sparse.csr_array, order: Ints) -> None:
        space, self._free = structure.space, structure.free
        travels, dofs = self._free.travels, space.kinematics.dofs
        self._platens = count = travels.shape[1]
        self._driven = np.flatnonzero(travels.any(axis=1))
        self._travels = travels[self._driven]
        elements, resisted, own = structure.on_supports()
        border = sparse.vstack([sparse.csr_array(resisted.T), patterns[order]], format="csr")
        # The border's rows are taken a few at a time, as the unknowns of nodes that are kept.
        kept = -(-border.shape[0] // dofs)
        border.resize((dofs * kept, space.unknowns))
        blocks = border.tobsr((dofs, dofs))
        blocks.sort_indices()
        links = np.array([blocks.indices, np.repeat(np.arange(kept), np.diff(blocks.indptr))])
        coupling = self._free.projectors(blocks.indices) @ blocks.data.transpose(0, 2, 1)
        try:
            fronts = fronts_of(
                space.mesh, links.astype(int).tobytes(), kept, dofs, _BLOCK // dofs**2
            )
            self._factor = Multifrontal(fronts, elements, coupling)
        except np.linalg.LinAlgError:
            raise SolveError(
                "the stiffness is singular to rounding error: the bodies differ too much in "
                "stiffness, a Poisson's ratio is too near 0.5, or a part is too slender"
            ) from None
        self._rows = count + np.argsort(order)
        schur, self._factor.schur = self._factor.schur, np.zeros((0, 0))
        self._flexible = np.linalg.inv(own + schur[:count, :count])
        self._pulled = patterns @ travels + schur[self._rows, :count]
        self.compliance = schur.take(self._rows, axis=0).take(self._rows, axis=1)
        np.negative(self.compliance, out=self.compliance)
        if count:
            self.compliance += self._pulled @ self._flexible @ self._pulled.T

    def motion(self, forces: Floats) -> Floats:
        """The motion (r,) of the rows under nodal forces (unknowns,)."""
        if not len(self.compliance):
            return np.zeros(0)
        _, passed, on_platens = self._forward(forces[:, None])
        return (self._pulled @ self._flexible @ on_platens - passed[self._rows])[:, 0]

    def response(self, forces: Floats, on_rows: Floats) -> Floats:
        """The displacements (unknowns, ...) under nodal forces and forces (r, ...) on the rows."""
        state, kept, on_platens = self._forward(forces.reshape(len(forces), -1))
        on_rows = on_rows.reshape(len(on_rows), kept.shape[1])
        travel = self._flexible @ (on_platens + self._pulled.T @ on_rows)
        kept[: self._platens], kept[self._rows] = travel, -on_rows
        moved = self._free.projected(self._factor.backward(state, kept))
        if self._platens:
            moved[self._driven] += self._travels @ travel
        return moved.reshape(forces.shape)

    def _forward(self, forces: Floats) -> tuple[Floats, Floats, Floats]:
        """The state of the elimination, what it passes to the border, and the platens' loads."""
        state, passed = self._factor.forward(self._free.projected(forces.copy()))
        return state, passed, passed[: self._platens] + self._travels.T @ forces[self._driven]


class Untwisted:
    """The condensation of harmonic 0 where nothing twists, as under a mirror plane.

    Its other two unknowns a node are those of the `section`, at a third of the work. The rows that
    turn round the axis stay at rest.
    """

    def __init__(self, section: Structure, patterns: sparse.csr_array, order: Ints) -> None:
        self._unknowns = np.flatnonzero(np.arange(patterns.shape[1]) % 3 < 2)
        patterns = patterns[:, self._unknowns]
        self._rows = order[abs(patterns).sum(axis=1)[order] > 0]
        self._section = Condensation(section, patterns[self._rows], np.arange(len(self._rows)))
        self.compliance = np.zeros((len(order), len(order)))
        self.compliance[np.ix_(self._rows, self._rows)] = self._section.compliance

    def motion(self, forces: Floats) -> Floats:
        found = np.zeros(len(self.compliance))
        found[self._rows] = self._section.motion(forces[self._unknowns])
        return found

    def response(self, forces: Floats, on_rows: Floats) -> Floats:
        found = np.zeros(forces.shape)
        found[self._unknowns] = self._section.response(forces[self._unknowns], on_rows[self._rows])
        return found
