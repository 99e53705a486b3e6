"""The oval and the tilted hip head against solid models in CalculiX: risk, time and memory.

    python benchmarks/calculix_solid_head.py [oval] [tilted]

Needs `ccx` on the path. Both programs run as whole commands, on one thread. CalculiX is spared all
that a user would have to find out first: the mesh is ready, symmetry is used, and the travel that
gives the force is prescribed, in one increment. Its mesh is the section of `calculix_hip_head.py`,
swept into 15-node wedges. Only the outline, the band of pressure and the Weibull integral come from
ceramfem.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import calculix_hip_head as flat
import numpy as np

import ceramfem as cf

TIMES_FASTER, MOST_MEGABYTES, AGREEMENT = 6, 1000, 0.05
# A head that only friction holds needs contact from the start: the stem is this much too wide (mm).
PRESSED_IN = 2e-5


@dataclass(frozen=True)
class Case:
    fields: dict
    span: float  # of the modelled sector, in degrees
    layers: int
    sizes: tuple  # at the bore's ends, the grading from the deep one, and at the cone
    travel: float | None = None  # at which this very mesh carries the force
    reference: float | None = None  # the risk from a separate code, refined until it held

    @property
    def head(self):
        return cf.HipHead(**self.fields)


# The oval mesh is the cheapest that was found to be good to 2 %. Two layers are 8 % low; four
# layers, or half the size at the bore's ends, are within 1.5 % and take over half as long again.
CASES = {
    "oval": Case(
        {"out_of_roundness": 0.01}, 90, 3, (0.25, 0.8, 0.5), travel=0.16357, reference=0.1826
    ),
    "tilted": Case({"load_angle": 20}, 180, 6, (0.25, 0.8, 3.0)),
}


def swept(mesh, case):
    """Each node of the section at 2L + 1 angles: their numbers (n, 2L + 1), and their places."""
    head, (r, z) = case.head, mesh.nodes.T[..., None]
    angles = np.radians(np.linspace(0, case.span, 2 * case.layers + 1))
    numbers = 1 + np.arange(len(r) * len(angles)).reshape(len(r), -1)
    numbers[r[:, 0] < 1e-9] = numbers[r[:, 0] < 1e-9, :1]
    bore = flat.straight_bore(head.model().bodies[0])
    # The shift, some micrometres, fades out between 1 and 2 mm from the bore.
    fade = np.clip([2 - bore.distance(complex(*at)) for at in mesh.nodes], 0, 1)
    fade *= np.isin(np.arange(len(r)), mesh.triangles[mesh.bodies["head"]])
    wider = head.out_of_roundness * (1 + np.cos(2 * angles)) / 2
    r = r + np.outer(fade, wider - (PRESSED_IN if head.load_angle else 0))
    return numbers, np.stack([r * np.cos(angles), z + 0 * r, r * np.sin(angles)], axis=-1)


def wedges(mesh, numbers):
    """(e, L, 15), in CalculiX's order."""
    on = numbers[mesh.triangles].transpose(0, 2, 1)
    first, middle, last = on[:, :-1:2], on[:, 1::2], on[:, 2::2]
    parts = [first[..., :3], last[..., :3], first[..., 3:], last[..., 3:], middle[..., :3]]
    return np.concatenate(parts, axis=-1)


def band_forces(mesh, case, numbers, places):
    """The consistent nodal forces of the band, on the eight-node faces of the sphere."""
    line, weights = np.polynomial.legendre.leggauss(16)
    a, b = (grid.ravel()[:, None] for grid in np.meshgrid(line, line))
    s, t = np.array([[-1, 1, 0, -1, 1, -1, 1, 0], [-1, -1, -1, 0, 0, 1, 1, 1]])

    def shapes(a, b):
        corner = (1 + s * a) * (1 + t * b) * (s * a + t * b - 1) / 4
        side = np.where(s == 0, (1 - a**2) * (1 + t * b), (1 + s * a) * (1 - b**2)) / 2
        return np.where(s * t != 0, corner, side)

    by_a, by_b = shapes(a + 1e-20j, b).imag * 1e20, shapes(a, b + 1e-20j).imag * 1e20
    profile, forces = case.head.model().loads[0].profile, np.zeros((numbers.max() + 1, 3))
    for element, side in mesh.faces("sphere"):
        along = mesh.triangles[element, flat.SIDES[side]][[0, 1, 2, 0, 1, 0, 1, 2]]
        for layer in range(case.layers):
            face = places[along, 2 * layer + 1 + t]
            x, y, z = (shapes(a, b) @ face).T
            pressure = flat.FORCE * profile(np.hypot(x, z), y, np.arctan2(z, x))
            outward = np.cross(by_a @ face, by_b @ face) * np.outer(weights, weights).reshape(-1, 1)
            nodal = -shapes(a, b).T @ (pressure[:, None] * outward)
            np.add.at(forces, numbers[along, 2 * layer + 1 + t], nodal)
    return forces


def deck(mesh, case):
    model, (numbers, places) = case.head.model(), swept(mesh, case)
    cells = wedges(mesh, numbers)
    used, at = np.unique(cells), places.reshape(-1, 3)
    lines = ["*NODE", *(f"{n}, " + ", ".join(f"{x:.12f}" for x in at[n - 1]) for n in used)]
    first = 1 + case.layers * np.arange(len(cells))
    for body in model.bodies:
        lines += [f"*ELEMENT, TYPE=C3D15, ELSET={body.name}"]
        for e in mesh.bodies[body.name]:
            lines += [", ".join(map(str, [first[e] + k, *row])) for k, row in enumerate(cells[e])]
        lines += [
            f"*MATERIAL, NAME={body.name}",
            f"*ELASTIC\n{body.material.youngs_modulus}, {body.material.poisson_ratio}",
            f"*SOLID SECTION, ELSET={body.name}, MATERIAL={body.name}",
        ]
    sets = {"start": numbers[:, 0], "end": numbers[:, -1]}
    sets |= {edge: numbers[mesh.edges[edge]] for edge in ("base", "top") if edge in mesh.edges}
    for name, nodes in sets.items():
        lines += [f"*NSET, NSET={name}", *map(str, np.intersect1d(nodes, used))]
    pairs = [("bore", "taper", case.head.friction), ("sphere", "seat", 0)]
    for slave, master, friction in pairs[: len(model.contacts)]:
        for edge in (slave, master):
            lines += [f"*SURFACE, NAME={edge}"]
            for element, side in mesh.faces(edge):
                lines += [f"{first[element] + k}, S{side + 3}" for k in range(case.layers)]
        lines += [
            f"*SURFACE INTERACTION, NAME={slave}",
            f"*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n{flat.PENALTY}",
            *([f"*FRICTION\n{friction}, {flat.STICK_SLOPE}"] if friction else []),
            f"*CONTACT PAIR, INTERACTION={slave}, TYPE=SURFACE TO SURFACE\n{slave}, {master}",
        ]
    lines += ["*STEP\n*STATIC\n1, 1", "*BOUNDARY\nstart, 3, 3"]
    if case.travel:
        lines += [f"end, 1, 1\nbase, 2, 2\ntop, 2, 2, {-case.travel}"]
    else:
        forces = band_forces(mesh, case, numbers, places)
        lines += ["end, 3, 3\nbase, 1, 3", "*CLOAD"]
        lines += [f"{n}, {k + 1}, {forces[n, k]:.9e}" for n, k in np.argwhere(abs(forces) > 1e-9)]
    lines += [
        "*NODE PRINT, NSET=base, TOTALS=ONLY, FREQUENCY=1000\nRF",
        "*EL PRINT, ELSET=head, FREQUENCY=1000\nS",
        "*END STEP\n",
    ]
    return "\n".join(lines), 3 * len(used)


def force_and_risk(job, mesh, case):
    """The stresses of each layer's three levels of points are a parabola in the angle."""
    forces, stresses = job.with_suffix(".dat").read_text().split("stresses")
    rows = np.loadtxt(stresses.splitlines()[1:]).reshape(-1, case.layers, 3, 3, 8)
    levels, width = 0.6**0.5 * np.array([-1, 0, 1]), np.radians(case.span) / case.layers
    angle = width * (np.arange(case.layers)[:, None] + (levels + 1) / 2)
    cos, sin, zero = np.cos(angle), np.sin(angle), 0 * angle
    frame = np.array([[cos, zero, sin], [zero, zero + 1, zero], [-sin, zero, cos]])
    matrices = rows[..., [[2, 5, 6], [5, 3, 7], [6, 7, 4]]]
    local = np.einsum("ialk,elkpab,jblk->elkpij", frame, matrices, frame)
    local = local[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    line, weights = np.polynomial.legendre.leggauss(6)
    parabola = np.vander(line, 3) @ np.linalg.inv(np.vander(levels))
    risk = sum(
        flat.risk_of(mesh, np.einsum("k,ekpc->epc", at, local[:, layer]), weight / 2 / case.layers)
        for layer in range(case.layers)
        for at, weight in zip(parabola, weights, strict=True)
    )
    axial = 360 / case.span * float(forces.split()[-2])
    return axial / np.cos(np.radians(case.head.load_angle)), risk


def timed(words, folder):
    """The output of a command, its wall-clock and CPU seconds, and its peak memory in MB."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("CCX_", "NUMBER_OF_CPU"))}
    start, options = time.perf_counter(), {"cwd": folder, "env": inherited | flat.ONE_THREAD}
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **options) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return output, np.array(seconds), usage.ru_maxrss / 1024


def with_calculix(case, folder):
    mesh, job = flat.make_mesh(case.head.model().bodies, *case.sizes), folder / "head"
    text, unknowns = deck(mesh, case)
    job.with_suffix(".inp").write_text(text)
    output, seconds, megabytes = timed(["ccx", job.name], folder)
    if "Job finished" not in output:
        sys.exit(f"CalculiX failed:\n{output[-1000:]}")
    force, risk = force_and_risk(job, mesh, case)
    print(
        f"  CalculiX, {unknowns:,} unknowns: {force:.0f} N, risk {risk:.4g}, "
        f"{seconds[0]:.1f} s ({seconds[1]:.1f} s of CPU), {megabytes:.0f} MB",
        flush=True,
    )
    return force, risk, seconds


def compare(name, case, folder):
    print(name, flush=True)
    flags = [f"--{field.replace('_', '-')}={value}" for field, value in case.fields.items()]
    command = [sys.executable, "-m", "ceramfem", "run", "hip-head", *flags, "--json"]
    runs = [timed(command, folder) for _ in range(4)]
    force, risk, theirs = with_calculix(case, folder)
    runs += [timed(command, folder) for _ in range(5)]
    result, megabytes = json.loads(runs[0][0]), runs[0][2]
    ours = np.median([seconds for _, seconds, _ in runs], axis=0)
    off, ratio = risk / result["risk"] - 1, theirs / ours
    met = abs(off) <= AGREEMENT and abs(force / flat.FORCE - 1) <= 0.001
    met &= case.reference is None or abs(risk / case.reference - 1) <= flat.ALLOWED
    met &= name != "oval" or (ratio.min() >= TIMES_FASTER and megabytes < MOST_MEGABYTES)
    print(
        f"  ceramfem: risk {result['risk']:.4g} within {result['error']:.1%}, "
        f"{ours[0]:.1f} s ({ours[1]:.1f} s of CPU), {megabytes:.0f} MB\n"
        f"  CalculiX is {off:+.1%} from it, and takes {ratio[0]:.1f} times as long "
        f"({ratio[1]:.1f} in CPU time): {'met' if met else 'MISSED'}"
    )
    return met


if __name__ == "__main__":
    compileall.compile_dir(Path(cf.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        verdicts = [compare(name, CASES[name], Path(scratch)) for name in sys.argv[1:] or CASES]
    sys.exit(not all(verdicts))
