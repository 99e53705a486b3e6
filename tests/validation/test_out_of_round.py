"""Oval and tilted hip heads, and discs on three balls, against separately computed values."""

import json
import math
import weakref
from dataclasses import replace

import numpy as np
import pytest

import ceramfem as cf
from ceramfem.analysis import Settings, Solver
from ceramfem.analysis.error.mesh_pair import initial_meshes
from ceramfem.cli.main import main
from ceramfem.elasticity import condensation
from ceramfem.geometries import hip_head

pytestmark = pytest.mark.filterwarnings("ignore::ceramfem.CeramfemWarning")
# A mesh and a series that are quick, for comparing one head with another.
ROUGH = {"element_size": 1.5, "tolerance": 0.2, "criterion": "max-principal"}
ROUND_HEAD = 1.817e-3
# At 6442 N, from a separate code and good to 1.5 %: out of roundness, lobes and mismatch; then the
# travel, and the risks by max-principal and nsa.
TABLE = [
    (0.002, 2, 0, 0.0839, 4.12e-3, 3.29e-3),
    (0.005, 2, 0, 0.1139, 1.929e-2, 1.698e-2),
    (0.010, 2, 0, 0.1637, 0.1839, 0.1826),
    (0.020, 2, 0, 0.2427, 1.16, 1.22),
    (0.005, 3, 0, 0.1138, 4.13e-2, 4.20e-2),
    (0.010, 2, -5, 0.2253, 2.93e-2, 2.79e-2),
    (0.010, 2, 5, 0.2386, 0.691, 0.628),
]
# The stress at the centre, and the risks by max-principal, pia and nsa, good to 0.3 %.
DISCS = [
    (cf.BallOnThreeBalls(), 235.2, [1.933e-3, 2.737e-3, 6.016e-3]),
    (cf.PistonOnThreeBalls(), 343.5, [1.355e-2, 1.909e-2, 4.185e-2]),
]


def traces(deviation, depths=(0, 11.5), step=10):
    return [(z, a, deviation(z, math.radians(a))) for z in depths for a in range(0, 361, step)]


def test_an_oval_head_has_the_reference_risk_and_opens_where_it_is_widest():
    ovality, _, mismatch, travel, by_principal, by_nsa = TABLE[2]
    result = cf.solve(cf.HipHead(out_of_roundness=ovality, mismatch_arcmin=mismatch))
    assert result.converged and not result.warnings
    assert result.quantities["travel"] == pytest.approx(travel, rel=0.01)
    assert result.risks["max-principal"] == pytest.approx(by_principal, rel=0.02)
    assert result.risk == pytest.approx(by_nsa, rel=0.02)
    taper = result.contacts["taper"]
    assert taper.pressure[np.abs(taper.angle) < 20].max() < taper.peak_pressure / 2
    shear, slips = np.hypot(taper.shear, taper.hoop_shear), taper.status == "slip"
    assert shear[slips] == pytest.approx(0.15 * taper.pressure[slips], rel=1e-3, abs=0.5)
    assert taper.gap.min() > -1e-7 and taper.hoop_shear.any()
    half = math.radians(5.725 / 2)
    carried = (taper.pressure * math.sin(half) + np.abs(taper.shear) * math.cos(half)) @ taper.area
    assert carried == pytest.approx(6442, rel=0.01)
    for name in ("model", "stress", "risk", "pressure-taper", "gap-taper", "slip-taper"):
        assert result.plot(name).has_data()


def test_a_measured_oval_is_an_oval_however_it_is_turned(tmp_path, capsys):
    plain = cf.solve(cf.HipHead(out_of_roundness=0.005), **ROUGH)
    rows = traces(lambda z, a: 2.5 * math.cos(2 * (a - 0.3)), depths=[5])
    lines = ["depth (mm),angle (deg),deviation (µm)", *(",".join(map(str, row)) for row in rows)]
    (file := tmp_path / "trace.csv").write_text("\n".join(lines), encoding="utf-8")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in ROUGH.items()]
    assert main(["run", "hip-head", "--form-error", str(file), *flags, "--json"]) == 0
    turned = json.loads(capsys.readouterr().out)
    assert turned["risk"] == pytest.approx(plain.risk, rel=1e-3)
    assert turned["quantities"]["travel"] == pytest.approx(plain.quantities["travel"], rel=1e-4)
    turn = turned["round_axis"]["worst_angle"] - math.degrees(plain.fields.angle)
    assert turn % 180 == pytest.approx(math.degrees(0.3), abs=0.01)


def test_a_bore_with_no_mirror_plane_may_be_turned_or_mirrored():
    def risk(sign, turn):
        def deviation(z, angle):
            angle = sign * angle + math.radians(turn)
            return 0.002 * math.cos(2 * angle) + 0.0005 * math.sin(4 * angle + 0.5) * z / 11.5

        result = cf.solve(cf.HipHead(form_error=traces(deviation)), **ROUGH)
        assert not result.fields.series.mirrored
        return result.risk

    assert risk(-1, 70) == pytest.approx(risk(1, 0), rel=1e-5)


@pytest.mark.parametrize("force", [6442, [6442, 0]])
def test_a_head_that_is_all_but_round_is_the_round_head(force):
    options = ROUGH | {"tolerance": 0.03}
    nearly, exactly = (
        cf.solve(cf.HipHead(out_of_roundness=value, force=force), **options) for value in (1e-7, 0)
    )
    assert exactly.fields.series is None
    assert nearly.risk == pytest.approx(exactly.risk, rel=1e-5 if force == 6442 else 0.01)
    assert nearly.quantities["travel"] == pytest.approx(exactly.quantities["travel"], rel=2e-3)


def test_a_force_that_is_all_but_axial_is_that_of_the_cone_whatever_the_band(monkeypatch):
    head = cf.HipHead(load_angle=0.01)
    result = cf.solve(head)
    clamped = replace(cf.HipHead().model(), supports=[cf.Support("base")])
    assert result.risk == pytest.approx(cf.solve(clamped).risk, rel=0.002)
    assert result.risk == pytest.approx(ROUND_HEAD, rel=0.01)
    assert result.quantities["force"] == pytest.approx(6442, rel=1e-5)
    narrow = cf.solve(head.replace(load_angle=20), **ROUGH).risk
    monkeypatch.setattr(hip_head, "_BAND_WIDTH", 2 * hip_head._BAND_WIDTH)
    assert cf.solve(head.replace(load_angle=20), **ROUGH).risk == pytest.approx(narrow, rel=0.01)


def test_heads_of_any_ovality_share_their_factorisations(monkeypatch):
    heads = [cf.HipHead(out_of_roundness=value) for value in (0.001, 0.003, 0.002)]
    solver = Solver(Settings(**ROUGH))
    solver.share(heads[:2])
    low = solver.solve(heads[0]).risk
    monkeypatch.setattr(condensation, "Multifrontal", None)
    high, middle = (solver.solve(head).risk for head in heads[1:])
    assert low < middle < high


def test_a_solution_that_is_kept_does_not_keep_the_factors_of_its_harmonics():
    model, settings = cf.HipHead(out_of_roundness=0.005).model(), Settings(**ROUGH)
    meshes = initial_meshes(model, settings)
    solution = meshes.first_solution(model, settings, meshes.shortest_series(model, settings))
    harmonic = weakref.ref(solution.discretisation.interface.harmonics[1])
    solution.discretisation.release()
    meshes.coarse.release()
    assert harmonic() is None


def test_a_mesh_is_not_refined_while_a_series_at_its_cap_errs_more():
    with pytest.warns(cf.CeramfemWarning, match="more harmonics round the axis need a higher"):
        result = cf.solve(cf.HipHead(out_of_roundness=0.01, force=3000), max_unknowns=70_000)
    assert len(result.history) == 1


def test_a_first_series_that_is_far_too_short_does_not_ease_the_tolerance_for_good():
    head = cf.HipHead(
        diameter=36.43,
        face_offset=13.66,
        bore_radius=6.065,
        friction=0.4345,
        mismatch_arcmin=-3.523,
        force=4372,
        out_of_roundness=0.01182,
    )
    result = cf.solve(head)
    assert result.converged and not result.warnings


def test_a_rim_that_touches_only_opposite_the_most_loaded_meridian_is_resolved():
    head = cf.HipHead(friction=0.45, mismatch_arcmin=-3.7, force=6000, load_angle=20)
    result = cf.solve(head, tolerance=0.3)
    taper = result.contacts["taper"]
    at_rim = taper.position[:, 1] < taper.position[:, 1].min() + 2
    worst = np.where(at_rim, taper.pressure, 0).argmax()
    assert abs(taper.angle[worst]) > 150
    # Behind the end of a sliding contact, the tension is twice the peak of the shear (Johnson).
    assert result.peak_stress > 0.6 * 2 * 0.45 * taper.pressure[worst]
    assert (
        np.count_nonzero(
            at_rim
            & (taper.angle == taper.angle[worst])
            & (taper.pressure > taper.pressure[worst] / 2)
        )
        >= 4
    )


def test_each_load_of_a_curve_has_the_series_and_the_error_that_it_has_alone():
    head = cf.HipHead(out_of_roundness=0.005)
    heavy = cf.curve(head, force=[1500, 9000], **ROUGH).rows[1]
    alone = cf.solve(head.replace(force=9000), **ROUGH)
    assert [heavy["risk"], heavy["error"]] == pytest.approx([alone.risk, alone.error], rel=1e-3)


@pytest.mark.parametrize(("part", "stress", "risks"), DISCS)
def test_discs_on_three_balls_have_the_reference_risks(part, stress, risks):
    result = cf.solve(part)
    assert result.quantities["centre_stress"] == pytest.approx(stress, rel=0.003)
    assert list(result.risks.values()) == pytest.approx(risks, rel=0.005)
    assert "lower half" in str(result) and "lower half" in result.to_dict()["assessed_region"]


def test_touching_balls_give_the_circle_of_the_supports():
    by_ball = cf.BallOnThreeBalls(ball_diameter=8 * math.sqrt(3)).model()
    assert by_ball.region.circle == pytest.approx(8)
    assert by_ball.loads[0].profile.radius == pytest.approx(
        cf.exact.hertz_sphere(500, radius=4 * math.sqrt(3))[0]
    )


@pytest.mark.parametrize(
    ("kind", "fields", "complaint"),
    [
        (cf.HipHead, {"out_of_roundness": 10}, "10 µm is 0.01"),
        (cf.HipHead, {"load_angle": 20, "travel": 0.1}, "travel does not work with load_angle"),
        (cf.HipHead, {"load_angle": 20, "cone_friction": 0.1}, "cone_friction does not work"),
        (cf.HipHead, {"form_error": [(5, a / 10, 0) for a in range(63)]}, "angles in degrees"),
        (cf.HipHead, {"form_error": [(0, 0), (5, 90, 0)]}, r"or \(depth, angle, deviation\)"),
        (cf.BallOnThreeBalls, {"ball_diameter": 15, "support_diameter": 16}, "do not fit"),
        (cf.BallOnThreeBalls, {"diameter": 16}, "no overhang"),
        (cf.PistonOnThreeBalls, {"thickness": 6}, "within one thickness"),
    ],
)
def test_what_cannot_work_is_refused_by_name(kind, fields, complaint):
    with pytest.raises(cf.InputError, match=complaint):
        kind(**fields)
