"""Design from the bundled tables, against `fluids` and the sources' own examples."""

import math

import fluids
import pytest
from fluids.friction import Colebrook, Swamee_Jain_1976

import tablekit
from tablekit.errors import QueryError
from tablekit.query.answers import Refusal
from tests.query.test_bundled import pvc

WATER = {0: 1.792e-6, 10: 1.306e-6, 20: 1.003e-6, 60: 0.474e-6}  # m²/s, by IAPWS


@pytest.fixture(scope="module")
def db(built_db):
    return tablekit.open(built_db)


def darcy(litres, bore, roughness, viscosity, friction=Colebrook):
    """m/km, from l/s and mm."""
    speed = litres / 1000 / (math.pi * (bore / 1000) ** 2 / 4)
    factor = friction(speed * bore / 1000 / viscosity, roughness / bore)
    return fluids.head_from_K(fluids.K_from_f(factor, L=1000, D=bore / 1000), speed)


def annex(db, litres, bore, roughness, **options):
    inputs = {"Q": (litres, "l/s"), "D": (bore, "mm"), "K": roughness}
    return db.run("ayadi-annex", inputs, length=1000, **options)


def test_the_pump_guides_worked_examples(db):
    found = db.table("pump-cast-iron").lookup(Q=36, D=100)
    assert (found["J"].value, found["V"].value) == (2, 1.28)
    fittings = {"bend": 5, "check valve": 1, "bottom valve": 1}
    run = db.run("pump-cast-iron", Q=24, D=80, length=150, fittings=fittings, material="stainless")
    assert (run.value, run.total_length) == (pytest.approx(4.56), 200)
    assert str(run).startswith("loss = 4.56 ± ")


def test_ayadis_worked_example(db):
    run = db.run("ayadi-annex", Q="20 l/s", D="153 mm", K=1, length="1 km")
    assert run.value == pytest.approx(1000 * 0.001596 * 0.02**2 / 0.153**5.3, rel=1e-5)
    assert run.value == pytest.approx(13.36, rel=1e-3)


def test_fittings_go_by_the_size_of_the_pipe(db):
    fittings = {"valve": 2, "T bağlantılar": 1}
    run = db.run("pump-plastic", Q=12, DN=63, length=100, fittings=fittings, unit="kPa")
    assert run.value == pytest.approx(5.5 / 100 * (100 + 2 * 1.3 + 5) * 9.80665)


def test_sizing_where_the_flow_is_no_key(db):
    found = db.size("ayadi-annex", Q="20 l/s", K=1, max_loss="1 %")
    assert (found.value, found.notes) == (0.2, ())
    assert found.chosen.loss.value == pytest.approx(0.00158 * 0.02**1.96 / 0.2**5.22, rel=1e-5)


def test_a_comparison_is_by_bore_and_beside_colebrook(db):
    found = db.compare("36 m3/h", 100, C=130, f=0.02, K=1)
    sources = {source.table_id: source for source in found.sources}
    assert len(found.sources) == len(sources) == 7
    assert sources["pvc-pn10"].loss.value == pytest.approx(pvc(10, 100), rel=1e-3)
    speed = 0.01 / (math.pi * 0.1**2 / 4)
    friction = Colebrook(speed * 0.1 / 1.79e-6, 1 / 100)
    expected = 100 * friction * speed**2 / (2 * 9.80665 * 0.1)
    assert sources["ayadi-annex"].colebrook == pytest.approx(expected)


def test_a_comparison_says_what_it_leaves_out_and_when_flow_is_laminar(db):
    found = db.compare(0.01, 20)
    assert (found.sources, len(found.uncovered)) == ((), 7)
    speed = 1e-5 / (math.pi * 0.02**2 / 4)
    assert found.colebrook == pytest.approx(100 * 32 * 1.004e-6 * speed / (9.80665 * 0.02**2))
    assert "laminar" in found.notes[0]


def test_a_run_carries_its_conditions_and_the_findings_against_it(db):
    run = annex(db, 4, 100, 0.1)
    assert str(run) == "loss = 3.11 m"
    assert "0 °C" in run.conditions[0]
    (colebrook,) = (found for found in run.findings if "Colebrook" in found.note)
    assert colebrook.size == pytest.approx(run.value / darcy(4, 100, 0.1, 1.79e-6) - 1, rel=1e-4)
    assert "10% under" in repr(run)
    assert annex(db, 4, 100, 2).findings == ()


def test_the_wrong_branch_is_named_only_where_the_annex_takes_it(db):
    (found,) = annex(db, 1000, 800, 1).findings
    assert found.cause == "wrong-branch"
    assert found.size == pytest.approx(0.00158 / 0.8**5.22 / (0.001596 / 0.8**5.3) - 1, rel=1e-6)
    assert annex(db, 400, 800, 1).findings == annex(db, 400, 500, 1).findings == ()


@pytest.mark.parametrize("method", ["table", "ayadi"])
@pytest.mark.parametrize(
    ("degrees", "k", "m", "n"), [(10, 0.001572, 1.969, 5.238), (15, 0.001569, 1.973, 5.246)]
)
def test_the_adjusted_annex_meets_the_papers_formula_for_that_water(db, method, degrees, k, m, n):
    run = annex(db, 4, 100, 1, temperature=degrees, method=method)
    assert run.value == pytest.approx(1000 * k * 0.004**m / 0.1**n, rel=0.01)
    assert f"adjusted to water at {degrees} °C" in run.conditions[-1]


def test_warm_water_past_the_end_of_the_annex_is_fully_rough(db):
    run = annex(db, 16, 100, 1, temperature="68 degF")
    assert run.value == pytest.approx(1000 * 0.001596 * 0.016**2 / 0.1**5.3, rel=1e-6)
    assert run.lookup.inputs["V"] == pytest.approx(0.016 / (math.pi * 0.05**2))
    assert run.notes == ("J is extrapolated.",)


def test_a_thick_liquid_is_not_read_off_a_table_of_turbulent_flow(db):
    with pytest.raises(Refusal, match=r"read at 0\.0179 times the flow"):
        annex(db, 4, 100, 1, viscosity="100 cSt")


@pytest.mark.parametrize("roughness", [0.1, 1, 2])
@pytest.mark.parametrize("degrees", WATER)
def test_the_full_method_stays_near_colebrook_in_any_water(db, roughness, degrees):
    for bore, speed in [(100, 0.6), (153, 1.1), (290, 0.8), (800, 1.5)]:
        litres = speed * math.pi * bore**2 / 4000
        run = annex(db, litres, bore, roughness, method="ayadi", temperature=degrees)
        expected = darcy(litres, bore, roughness, WATER[degrees])
        assert run.value == pytest.approx(expected, rel=0.06)


def test_the_full_method_is_r_q_squared_delta_e(db):
    speed = 0.004 / (math.pi * 0.103**2 / 4)
    expected = 194.69 * 0.004**2 * 0.8554 * (1 + 0.996 / speed) ** 0.226 * (100 / 103) ** 5.226
    run = annex(db, 4, 103, 0.1, method="ayadi")
    assert run.value == pytest.approx(1000 * expected, rel=1e-3)
    assert not any(found.casts_doubt for found in run.findings)
    assert str(annex(db, 20, 153, 1, method="ayadi")) == "loss = 13.4 m"


def test_the_full_method_says_where_it_leaves_its_range(db):
    assert "outside the valid range of V" in annex(db, 25, 100, 1, method="ayadi").notes[0]
    assert "too slow" in annex(db, 3.3, 100, 2, method="ayadi").notes[0]
    with pytest.raises(Refusal, match="from 80 to 1000 mm"):
        annex(db, 1, 40, 1, method="ayadi")


def test_a_table_that_cannot_be_adjusted_says_so_and_by_how_much(db):
    run = db.run("pvc-pn10", Q=8, D=110, length=100, temperature=60)
    less = 1 - darcy(8, 99.4, 0.0015, WATER[60]) / darcy(8, 99.4, 0.0015, WATER[20])
    assert run.value == pytest.approx(0.998)
    assert "cannot be adjusted" in run.notes[0]
    assert f"{less:.0%} less" in run.notes[0]


def test_a_material_gives_c(db):
    run = db.run("sakarya-hazen-williams", Q=10, D=100, length=1000, material="welded steel")
    assert (run.material, run.factor) == ("New welded steel", None)
    assert run.value == pytest.approx(10670 * (0.01 / 120) ** 1.852 / 0.1**4.87, rel=0.005)


@pytest.mark.parametrize("degrees", WATER)
def test_a_material_gives_the_roughness_and_then_f(db, degrees):
    run = db.run(
        "sakarya-darcy", Q=12, D=110, length="1 km", material="galvanised", temperature=degrees
    )
    expected = darcy(12, 110, 0.15, WATER[degrees], Swamee_Jain_1976)
    assert run.value == pytest.approx(expected, rel=0.002)


def test_sizing_works_out_f_for_each_pipe(db):
    assert darcy(40, 150, 0.061, WATER[20]) > 10 > darcy(40, 300, 0.061, WATER[20])
    found = db.size("sakarya-darcy", Q=40, material="welded steel", max_loss="1 %")
    assert found.value == 300
    assert "none between 150 and 300 mm" in found.notes[0]
    narrower = 1000 * found.smaller[-1].loss.value
    assert narrower == pytest.approx(darcy(40, 150, 0.061, WATER[20]), rel=0.01)


def test_sizing_applies_the_materials_factor(db):
    found = db.size("pump-cast-iron", Q=24, material="PVC", max_loss=2.5)
    assert (found.value, found.chosen.loss.value) == (80, pytest.approx(3 * 0.76))


def test_a_pipe_that_fits_only_by_the_tables_fault_is_marginal(db):
    found = db.size("ayadi-annex", Q="4 l/s", K=0.1, max_loss="3.3 m/km")
    assert f"its loss may be {darcy(4, 100, 0.1, 1.79e-6) / 1000:.5f} m/m" in found.notes[0]


def test_a_loss_printed_beside_a_misplaced_velocity_sizes_no_pipe(db):
    assert darcy(240 / 3.6, 130, 0.15, WATER[20]) > 200
    assert db.size("pump-metal", Q=240, max_loss=10).value == 155.5


def test_the_lift_adds_to_the_loss_in_any_unit(db):
    run = db.run("pvc-pn10", Q=8, D=110, length=500, lift="100 ft", unit="bar")
    assert run.head == pytest.approx((30.48 + 4.99) * 0.0980665)
    assert db.run("pvc-pn10", Q=8, D=110, length=500, lift=-10).head == pytest.approx(-5.01)


@pytest.mark.parametrize(
    ("table", "name", "metres"),
    [
        ("pump-cast-iron", "foot valve", 15),
        ("pump-cast-iron", "Gate Valve", 5),
        ("pump-cast-iron", "sluice valve", 5),
        ("pump-cast-iron", "non-return valve", 10),
        ("pump-cast-iron", "90° elbow", 5),
        ("pump-cast-iron", "شیر تنظیم جریان", 15),
        ("pump-metal", "gate valve", 1.6),
        ("pump-metal", "elbows", 1.6),
        ("pump-metal", "NRV", 6),
        ("pump-metal", "T", 6),
    ],
)
def test_a_fitting_goes_by_its_usual_names_and_by_every_list(db, table, name, metres):
    bore = 80.25 if table == "pump-metal" else 80
    run = db.run(table, Q=24, D=bore, length=0, fittings={name: 1})
    assert run.total_length == metres


@pytest.mark.parametrize("name", ["foot valve", "globe valve"])
def test_a_valve_that_is_not_listed_is_not_taken_for_another(db, name):
    with pytest.raises(QueryError, match="Choose from"):
        db.run("pump-metal", Q=24, D=80.25, length=0, fittings={name: 1})


def test_a_comparison_sets_each_table_beside_its_own_water(db):
    def row(**options):
        sources = db.compare(4, 100, K=1, **options).sources
        return next(source for source in sources if source.table_id == "ayadi-annex")

    assert 10 * row().colebrook == pytest.approx(darcy(4, 100, 1, 1.79e-6))
    warm = row(temperature=20)
    assert 10 * warm.colebrook == pytest.approx(darcy(4, 100, 1, WATER[20]), rel=1e-3)
    assert 10 * warm.loss.value == pytest.approx(5.11, abs=0.005)
    assert "pvc-pn10" in db.compare(4, 100, temperature=20).notes[0]


def test_an_unlikely_viscosity_is_flagged(db):
    assert "not the viscosity of water" in db.compare(10, 100, viscosity=0.001).notes[0]


def test_a_database_without_the_bundled_tables_still_knows_water(tmp_path):
    rows = [(q, *(darcy(q, d, 0.1, WATER[10]) for d in (80, 100, 125))) for q in range(2, 21)]
    lines = ["Q,80,100,125", *("{},{:.3f},{:.3f},{:.3f}".format(*row) for row in rows)]
    (tmp_path / "own.csv").write_text("\n".join(lines))
    (tmp_path / "own.toml").write_text("""
        [[table]]
        id = "own"
        keys.Q = { column = 1, unit = "l/s" }
        keys.D = { header = 1, unit = "mm" }
        values.J = { column = "2-", unit = "m/km" }
        pipe = { flow = "Q", size = "D", loss = "J", viscosity = "1.306 cSt" }
    """)
    tablekit.ingest(tmp_path / "own.csv", spec=tmp_path / "own.toml", db=tmp_path / "own.db")
    run = tablekit.open(tmp_path / "own.db").run("own", Q=5, D=100, length=1000, temperature=60)
    assert run.value == pytest.approx(darcy(5, 100, 0.1, WATER[60]), rel=0.002)


def test_water_at_the_tables_own_temperature_is_not_adjusted(db):
    slowest = 0.4 * math.pi * 100**2 / 4000  # the first row, which any thicker water would leave
    run = annex(db, slowest, 100, 1, temperature=0)
    assert (run.notes, run.gradient.steps) == ((), ())
