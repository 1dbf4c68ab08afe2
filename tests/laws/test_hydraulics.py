import math

import fluids
import numpy as np
import pytest
from scipy.integrate import quad

from tablekit.laws import hydraulics
from tablekit.laws.expression import parse


def test_colebrook_agrees_with_fluids_over_a_logarithmic_grid():
    reynolds, roughness = np.meshgrid(np.logspace(3, 8, 16), [0, *np.logspace(-6, -1.3, 9)])
    expected = np.vectorize(fluids.friction.Clamond)(reynolds, roughness)
    assert hydraulics.colebrook(reynolds, roughness) == pytest.approx(expected, rel=1e-12)


def test_swamee_jain_agrees_with_fluids_and_stays_near_colebrook():
    reynolds, roughness = np.meshgrid(np.geomspace(5e3, 1e8, 12), np.logspace(-6, -2, 9))
    found = hydraulics.swamee_jain(reynolds, roughness)
    expected = np.vectorize(fluids.friction.Swamee_Jain_1976)(reynolds, roughness)
    assert found == pytest.approx(expected, rel=1e-4)
    assert found == pytest.approx(hydraulics.colebrook(reynolds, roughness), rel=0.03)


def test_darcy_weisbach_agrees_with_fluids():
    expected = fluids.head_from_K(fluids.K_from_f(0.021, L=1, D=0.15), V=1.7)
    assert hydraulics.darcy_weisbach(0.021, 1.7, 0.15) == pytest.approx(expected)


def test_continuity_is_flow_over_area_both_ways():
    area = math.pi * 0.125**2
    assert hydraulics.velocity(0.03, 0.25) == pytest.approx(0.03 / area)
    assert hydraulics.discharge(1.5, 0.25) == pytest.approx(1.5 * area)


def test_hazen_williams_loss_gives_back_the_flow():
    loss = hydraulics.hazen_williams(0.04, 0.2, 120)
    assert 0.849 * 120 * 0.05**0.63 * loss**0.54 * math.pi * 0.01 == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("speed", "roughness", "printed"),
    [(1, 1e-4, 0.01578792), (1, 1e-3, 0.02624317), (1.05, 1e-3, 0.02894505), (1, 2e-3, 0.03312241)],
)
def test_ayadi_gives_the_papers_80_mm_values(speed, roughness, printed):
    flow = speed * math.pi * 0.04**2
    assert hydraulics.ayadi(flow, 0.08, roughness) == pytest.approx(printed, abs=5e-9)


def test_ayadi_has_no_value_for_another_roughness():
    assert np.isnan(hydraulics.ayadi(0.01, 0.1, 0.0005))


@pytest.mark.parametrize(("depth", "slope"), [(0.1, 0), (0.8, 1.5), (2.4, 4)])
def test_trapezoid_factors_agree_with_manning_in_fluids(depth, slope):
    width = 2.0
    area = (width + slope * depth) * depth
    radius = area / (width + 2 * math.hypot(depth, slope * depth))
    flow = area * fluids.V_Manning(radius, S=1, n=1)
    assert hydraulics.trapezoid_k_prime(depth / width, slope) * width ** (8 / 3) == pytest.approx(
        flow
    )
    assert hydraulics.trapezoid_k(depth / width, slope) * depth ** (8 / 3) == pytest.approx(flow)


@pytest.mark.parametrize("filling", [0.02, 0.3, 0.5, 0.94])
def test_part_full_circle_agrees_with_quadrature(filling):
    area = quad(lambda y: 2 * math.sqrt(y * (1 - y)), 0, filling)[0] / (math.pi / 4)
    perimeter = quad(lambda y: 1 / math.sqrt(y * (1 - y)), 0, filling)[0] / math.pi
    assert hydraulics.circle_area(filling) == pytest.approx(area)
    assert hydraulics.circle_perimeter(filling) == pytest.approx(perimeter)
    assert hydraulics.circle_radius(filling) == pytest.approx(area / perimeter)
    assert hydraulics.circle_flow(filling) == pytest.approx(area * (area / perimeter) ** (2 / 3))


def test_a_named_law_takes_the_tables_own_pi():
    assert parse("velocity(11, 2)").evaluate({"pi": 22 / 7}) == pytest.approx(3.5)
