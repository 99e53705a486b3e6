"""The hip head's stem materials and measured form errors, as the command line takes them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ceramfem as cf
from ceramfem.analysis.adapt import minimum_sizes
from ceramfem.cli.main import main
from ceramfem.core.user_functions import is_linear_in_section

# 5′ of included angle narrow the mouth by this much against the deep end.
NARROWING = 11.5 * (np.tan(np.radians(5.725 / 2)) - np.tan(np.radians((5.725 - 5 / 60) / 2)))


def run(capsys, *words):
    code = main(["run", "hip-head", "--json", *map(str, words)])
    printed = capsys.readouterr()
    return json.loads(printed.out) if code == 0 else (code, printed.err)


def test_a_form_error_from_a_file_adds_to_the_mismatch(tmp_path, capsys):
    # −5′ of form error and +10′ of mismatch are the +5′ head. Rows and columns come in any order.
    rows = [f"{NARROWING * (1 - depth / 11.5):.9f},{depth}" for depth in (11.5, 0, 4)]
    (tmp_path / "bore.csv").write_text("\n".join(["deviation,depth", *rows]))
    found = run(capsys, "--form-error", tmp_path / "bore.csv", "--mismatch-arcmin", 10)
    assert found["risk"] == pytest.approx(0.1042, rel=0.02)
    assert found["quantities"]["travel"] == pytest.approx(0.1479, rel=0.01)
    assert len(found["inputs"]["form_error"]) == 3


@pytest.mark.filterwarnings("ignore::ceramfem.CeramfemWarning")
def test_the_survivors_of_a_proof_test_have_the_risk_of_a_plain_sum_over_directions():
    # The taper stays locked, so service adds less than a thousandth to the risk of the test.
    head, service = cf.HipHead(force=[9000, 0, 4000]), cf.Service(proof_steps=2)
    result = cf.solve(head, service=service, element_size=1.0)
    field, (flaws,) = result.field, cf.ALUMINA.flaws
    tested, rng, total = field.path <= 2, np.random.default_rng(0), 0.0
    stressed = np.flatnonzero(field.principal[..., 0].max(axis=0) > 30)
    height, turn = (np.arange(1597) + 0.5) / 1597, np.arange(1597) * np.pi * (5**0.5 - 1)
    spiral = np.array([*np.sqrt(1 - height**2) * [np.cos(turn), np.sin(turn)], height])
    for points in np.array_split(rng.permutation(stressed), len(stressed) // 4):
        x, y, z = np.linalg.qr(rng.normal(size=(3, 3)))[0] @ spiral
        normal = field.states[:, points, :4] @ [x * x, y * y, z * z, 2 * x * y] / flaws.scale
        whole, proof = np.clip([normal.max(0), normal[tested].max(0)], 0, None) ** flaws.modulus
        total += (2 * flaws.modulus + 1) * (whole - proof).mean(axis=1) @ field.volume[points]
    assert result.risk == pytest.approx(total, rel=0.015)
    assert result.assessment.points.error < 0.003 and result.error < 0.5


def test_a_bore_that_is_hollow_in_the_middle_touches_at_both_ends_only():
    head = cf.HipHead(form_error=[(0, 0), (2, 0), (4, 0.02), (7, 0.02), (9, 0), (11.5, 0)])
    taper = cf.solve(head, tolerance=0.05).contacts["taper"]
    depth = taper.position[:, 1] + 12
    assert not taper.pressure[(depth > 3) & (depth < 8)].any()
    assert taper.pressure[depth < 2].any() and taper.pressure[depth > 9].any()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("depth,deviation\n0,0\n11.5,2", "2 µm is 0.002"),
        ("depth,deviation\n0,0\n1,0.001", "most of the bore"),
        ("depth,radius\n0,6.9\n11.5,6.35", "deviation"),
        ("depth,deviation\n0,0\n5,\n11.5,0", "deviation"),
    ],
)
def test_a_faulty_form_error_is_named(text, complaint, tmp_path, capsys):
    (tmp_path / "bore.csv").write_text(text)
    code, message = run(capsys, "--form-error", tmp_path / "bore.csv")
    assert code == 2 and complaint in message


@pytest.mark.parametrize(("name", "modulus"), [("titanium", 114_000), ("cobalt-chrome", 230_000)])
def test_a_stem_material_goes_by_its_name_and_changes_the_stem_alone(name, modulus):
    head, stem, cone = cf.HipHead(stem_material=name).model().bodies
    assert stem.material.youngs_modulus == modulus
    assert (head.material, cone.material) == (cf.ALUMINA, cf.STEEL)


def test_a_stem_material_comes_from_a_file(tmp_path, capsys):
    cf.save_material(cf.TITANIUM, tmp_path / "stem.toml")
    found = run(capsys, "--stem-material", tmp_path / "stem.toml", "--tolerance", 0.1)
    assert found["inputs"]["stem_material"]["youngs_modulus"] == 114_000
    assert found["quantities"]["travel"] > 1.2 * 0.0640  # that of steel


def lightly_touching_rim(modulus, depth):
    """The taper bears at its far end, and a form error just brings the rim into contact too."""
    return cf.HipHead(
        friction=0.45,
        mismatch_arcmin=-4,
        force=6000,
        material=replace(cf.ALUMINA, flaws=cf.Weibull(modulus, 473.8)),
        form_error=[(0, -depth), (4, -0.3 * depth), (8, 0), (12, 0)],
    )


def test_a_rim_that_carries_little_force_still_has_its_risk(monkeypatch):
    head = lightly_touching_rim(10, 0.0034)
    result = cf.solve(head)
    taper = result.contacts["taper"]
    assert (taper.pressure * taper.area)[taper.patches()[-1]].sum() < 0.02 * taper.force
    # With every patch resolved, however weak. To overlook the rim would lose 6 %.
    monkeypatch.setattr(minimum_sizes, "_MINOR", 0)
    assert result.risk == pytest.approx(cf.solve(head, tolerance=0.004).risk, rel=result.error)


def test_a_sliding_end_is_not_refined_into_rounding_error():
    with pytest.warns(cf.CeramfemWarning):
        result = cf.solve(lightly_touching_rim(20, 0.00334))
    # False stress in the smallest sides would raise the risk by many orders of magnitude.
    *_, before, last = result.history
    assert last.error < 0.3 and last.risk < 3 * before.risk


def test_a_tolerance_that_is_missed_behind_a_sliding_end_names_the_friction():
    steep = replace(cf.ALUMINA, flaws=cf.Weibull(20, 473.8))
    with pytest.warns(cf.CeramfemWarning):
        rough = cf.solve(
            cf.HipHead(friction=0.4, mismatch_arcmin=3, material=steep), element_size=1
        )
        smooth = cf.solve(cf.HipHead(friction=0), element_size=2)
    assert [notice.code for notice in rough.warnings] == ["not-converged", "high-friction"]
    assert [notice.code for notice in smooth.warnings] == ["not-converged"]


@pytest.mark.parametrize("fields", [{"mismatch_arcmin": 4}, {"out_of_roundness": 0.004}])
def test_a_gap_that_is_known_to_be_linear_gives_what_a_probed_one_does(fields):
    known, probed = cf.HipHead(**fields), cf.HipHead(**fields, form_error=[(0, 0), (11, 0)])
    gaps = [head.model().contacts[0].gap for head in (known, probed)]
    assert [is_linear_in_section(gap) for gap in gaps] == [True, False]
    first, second = (cf.solve(head, tolerance=0.1) for head in (known, probed))
    assert (first.risk, first.error) == pytest.approx((second.risk, second.error), rel=1e-3)
