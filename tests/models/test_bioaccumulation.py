import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import eqc
from eqc import models
from eqc.models.declaration import Inputs
from eqc.models.series import Record, Series

# ku, kf, ke, then the reference tissue on day 48 and water's share.
OYSTERS = {
    "Cr": (1.3, 0.00035, 0.0066, 24.0342, 0.8826),
    "Co": (0.071, 0.0032, 0.025, 1.76323, 0.4569),
    "Ni": (0.39, 0.0039, 0.32, 29.2293, 0.9811),
    "Cu": (6.3, 0.65, 0.0017, 7932.88, 0.6252),
    "Zn": (5.6, 0.39, 0.012, 5443.88, 0.4936),
    "Cd": (1.5, 0.16, 0.0074, 8.47504, 0.9319),
    "Pb": (0.11, 0.0011, 0.0061, 3.89565, 0.1278),
}
CADMIUM = {
    "ku": "1.5 L/g/d",
    "kf": "0.16 1/d",
    "ke": "0.0074 1/d",
    "growth": "0.018 1/d",
    "kd": "1800 L/kg",
    "limit": "16 µg/g",
}


def means(model, parameters, **settings):
    kept = {name: value for name, value in parameters.items() if value is not None}
    return eqc.run({"model": model, "parameters": kept} | settings, draws=1).summary.set_index("output")["mean"]


@pytest.mark.parametrize("metal", OYSTERS)
def test_oyster_point_references(root, metal):
    ku, kf, ke, tissue, share = OYSTERS[metal]
    folder = root / "examples/oyster-metals"
    files = {"water": ("water", "µg/L"), "food": ("particles", "µg/g")}
    parameters = {
        name: {"file": str(folder / f"oyster-{file}.csv"), "column": metal, "unit": unit}
        for name, (file, unit) in files.items()
    }
    parameters |= {"ku": f"{ku} L/g/d", "kf": f"{kf} 1/d", "ke": f"{ke} 1/d"}
    found = means("biodynamic", parameters, registry="oyster-metals", scenarios={metal: {}})
    assert (found["tissue_48d"], found["half_life"]) == pytest.approx((tissue, np.log(2) / ke), rel=1e-4)
    # The reference has four decimals, and lead's 0.1277495 lies on the edge between two, so quadrature is the judge.
    routes = []
    for rate, file in ((ku, "water"), (kf, "particles")):
        table = pd.read_csv(folder / f"oyster-{file}.csv")
        days = np.linspace(0, 48, 48_001)
        routes.append(
            rate * np.trapezoid(np.interp(days, table.day, table[metal]) * np.exp((ke + 0.018) * (days - 48)), days)
        )
    assert [found["water_share"], found["food_share"]] == pytest.approx(routes / np.sum(routes), rel=1e-6)
    assert round(found["water_share"], 5) == pytest.approx(share, abs=5.0001e-5)


def test_the_cadmium_study_as_it_is(shared, values):
    assert values(eqc.run(shared / "studies/oyster-cadmium.toml"), "tissue_48d") == pytest.approx(8.47504, rel=1e-4)


def test_the_cadmium_criterions_percentiles(values):
    found = values(eqc.run("oyster-cadmium-food", draws=2**16), "food_eqc")
    np.testing.assert_allclose(found, [0.1251, 0.1360, 0.1802, 0.2264, 0.2973, 0.5085, 0.6412], rtol=0.01)


def test_the_transplant_is_plotted_with_its_observations():
    result = eqc.run("oyster-metals", draws=1024)
    table = result.tables["agreement"].set_index("scenario")
    assert (table.observations == 16).all()
    assert list(table.within_twofold[["Zn", "Cr"]]) == [1, 15 / 16]
    axes = result.plot.curve("tissue").axes
    assert [len(ax.lines[0].get_xdata()) for ax in axes] == [17] * 7
    assert axes[4].get_title() == "Zn\n100% within a factor of 2"


def test_at_the_criterion_the_steady_state_is_the_limit():
    criterion = 16 * 0.0254 / (1.5 + 0.16 * 1.8)
    fresh = {
        "limit": "2 mg/kg ww",
        "fresh_to_dry": "8 g fw/g dw",
        "kf": None,
        "assimilation": "40 %",
        "ingestion": "400 mg/g/d",
    }
    found = means("biodynamic", CADMIUM | fresh | {"water": f"{criterion} µg/L"}, options={"days": 2000})
    assert list(found[["food_eqc", "steady_tissue", "tissue_2000d"]]) == pytest.approx([criterion, 16, 16])
    assert means("biodynamic", CADMIUM | {"kd": None, "food": "1 µg/g"})["food_eqc"] == pytest.approx(
        (16 * 0.0254 - 0.16) / 1.5
    )


def test_the_chance_of_exceeding_the_limit():
    result = eqc.run({"model": "biodynamic", "parameters": CADMIUM | {"ku": "N(1.5, 0.3) L/g/d", "water": "0.2 µg/L"}})
    assert 0.1 < result.exceedance.probability[0] == np.mean(result.draws.steady_tissue > 16)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limit": "2 µg/g fw"}, "State fresh_to_dry"),
        ({"fresh_to_dry": 8}, "fresh or dry"),
        ({"kd": None}, "food is missing"),
        ({"food": "1 µg/g"}, "not both"),
    ],
)
def test_an_unclear_limit_or_food_route_is_refused(changes, message):
    with pytest.raises(eqc.EqcError, match=message):
        means("biodynamic", CADMIUM | changes)


def test_the_food_chains_steady_state_is_the_residue_models_baf():
    rates = {"k2": "0.4 1/d", "k2_food": "0.1 1/d", "growth": "0.05 1/d", "water": "1 mg/L"}
    chain = {
        "k1": "0.3 L/g/d",
        "assimilation": 0.7,
        "grazing": "0.25 g/g/d",
        "k1_alga": "0.5 L/g/d",
        "k2_alga": "0.6 1/d",
        "growth_alga": "0.025 1/d",
    }
    factors = {
        "bcf": f"{0.3 / 0.4} L/g",
        "bcf_food": f"{0.5 / 0.8} L/g",
        "bmf": 0.175 / 0.55,
        "lc50": "1 mg/L",
        "hill": 3,
        "acr": 10,
    }
    found = means("food-chain", rates | chain, options={"days": 500})
    assert list(found[["baf", "tissue_500d"]]) == pytest.approx([means("residue", rates | factors)["baf"]] * 2)


def piecewise(slopes, start, corners, times, method="LSODA"):
    found, state = {}, start
    for begin, end in itertools.pairwise(np.unique(np.r_[0, corners, times])):
        found[end] = state = solve_ivp(slopes, (begin, end), state, method, rtol=1e-10, atol=1e-13).y[:, -1]
    return np.array([found[time] for time in times]).T


def course(model, times, **values):
    declared = {item.name: item.default for item in models.named(model).inputs if item.default is not None}
    x = {
        name: Series(value, np.ones(1)) if isinstance(value, Record) else np.array([float(value)])
        for name, value in (declared | values).items()
    }
    return {name: found[0] for name, found in models.named(model).course(Inputs(x, {}), times).items()}


def random_record(rng, size=1.0):
    return Record(np.r_[0, np.cumsum(rng.uniform(0.1, 4, 6))], size * rng.uniform(0, 5, 7))


def level(record, time):
    return np.interp(time, record.times, record.values) if isinstance(record, Record) else record


@pytest.mark.parametrize("loss", [0, 1e-12, 1e-5, 0.05, 3, 500])
def test_biodynamic_matches_solve_ivp_between_the_rows(loss):
    rng = np.random.default_rng(int(loss * 1e5))
    water, food, times = random_record(rng), random_record(rng), np.sort(rng.uniform(0, 25, 5))
    found = course("biodynamic", times, ku=1.3, kf=0.2, ke=loss / 2, growth=loss / 2, initial=4, water=water, food=food)
    expected = piecewise(
        lambda t, y: 1.3 * level(water, t) + 0.2 * level(food, t) - loss * y, [4], np.r_[water.times, food.times], times
    )
    np.testing.assert_allclose(found["tissue"], expected[0], rtol=1e-6)


@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize(
    ("alga", "animal"), [(0.5, 0.5), (0.5, 0.5 + 1e-9), (0.5, 0.5002), (0.1, 0), (1e-9, 1e-9), (80, 0.2), (0.2, 80)]
)
def test_the_food_chain_matches_solve_ivp(alga, animal, varying):
    rng = np.random.default_rng(int(100 * alga))
    water, times, transfer = random_record(rng) if varying else 2.0, np.sort(rng.uniform(0, 25, 5)), min(alga, 0.1)
    rates = {
        "k1": 0.003,
        "k2": animal,
        "k2_food": 0,
        "assimilation": 0.5,
        "grazing": 2 * transfer,
        "k1_alga": 4,
        "k2_alga": alga - transfer,
    }
    found = course("food-chain", times, **rates, initial=0.1, initial_food=7, water=water)

    def slopes(t, y):
        return [4 * level(water, t) - alga * y[0], 0.003 * level(water, t) + transfer * y[0] - animal * y[1]]

    np.testing.assert_allclose(
        [found["food"], found["tissue"]], piecewise(slopes, [7, 0.1], getattr(water, "times", []), times), rtol=1e-6
    )


STATES = ["cd", "me", "ptm", "mtlp", "mrg", "gst", "lpo"]
RATES = [
    "k12",
    "k21",
    "kr",
    "krd",
    "kid",
    "k45",
    "kme",
    "ke_cd",
    "ke_ptm",
    "ke_mrg",
    "kac_gst",
    "kre_gst",
    "kac_lpo",
    "kre_lpo",
]
UPTAKE = {"jmax_cd": 0.89, "jmax_map": 6.2, "log_k_cu": 8.57, "log_k_na": -2.79, "me_max": 26.3}


def mussels(target=None, **parameters):
    scenarios = {"25 µg/L": {"copper": "5e-9 mol/L"} | parameters, "50 µg/L": {"copper": "10 nM"} | parameters}
    study = {
        "model": "subcellular",
        "registry": "mussel-copper",
        "parameters": {"sodium": "5e-4 mol/L"},
        "scenarios": scenarios,
    }
    return eqc.run(study | {"options": {"target": target} if target else {}}, draws=1).summary.set_index(
        ["scenario", "output"]
    )["mean"]


def test_mussel_point_references():
    found = mussels()
    for (exposure, day), reference in {
        (25, 4): [2.58451, 0.535987, 1.99929, 4.49841, 1.76799, 51.2336, 6.02746],
        (25, 24): [15.8855, 3.74143, 2.24900, 9.37082, 4.05759, 139.887, 7.08877],
        (50, 4): [4.27548, 4.37290, 1.85881, 4.15368, 0.909689, 49.2618, 5.65890],
        (50, 24): [23.3708, 19.6619, 2.40742, 9.57135, 2.41544, 142.687, 7.53144],
    }.items():
        outputs = [found[f"{exposure} µg/L", f"{name}_{day}d"] for name in [*STATES, "map", "total"]]
        np.testing.assert_allclose(outputs, [*reference, sum(reference[1:3]), sum(reference[:5])], rtol=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_stiff_pools_match_solve_ivp_and_keep_their_mass(seed):
    rng = np.random.default_rng(seed)
    k = pd.Series(10 ** rng.uniform(-2, 2 + seed % 3, len(RATES)), RATES)
    copper, sodium = (random_record(rng, 3e-9), random_record(rng, 100)) if seed % 2 else (5e-9, 5e-4)
    start, times = rng.uniform(0, 3, 7) * (seed % 4 > 1), np.sort(rng.uniform(0, 25, 4))
    given = (
        UPTAKE
        | {f"initial_{name}": value for name, value in zip(STATES, start, strict=True)}
        | {"copper": copper, "sodium": sodium}
    )
    k12, k21, kr, krd, kid, k45, kme, ke_cd, ke_ptm, ke_mrg, kac_gst, kre_gst, kac_lpo, kre_lpo = k

    def slopes(t, y):
        cd, me, ptm, mtlp, mrg, gst, lpo, _ = y
        bound = 10**8.57 * level(copper, t)
        theta, used = bound / (1 + bound + 10**-2.79 * level(sodium, t)), kme * ptm * (1 - me / 26.3)
        return [
            0.89 * theta + k21 * ptm - (k12 + ke_cd) * cd,
            used,
            6.2 * theta + k12 * cd + kr * mtlp - used - (k21 + krd + kid + ke_ptm) * ptm,
            krd * ptm - (k45 + kr) * mtlp,
            kid * ptm + k45 * mtlp - ke_mrg * mrg,
            kac_gst * ptm - kre_gst * gst,
            kac_lpo * ptm - kre_lpo * lpo,
            7.09 * theta,
        ]

    expected = piecewise(slopes, [*start, 0], np.r_[copper.times, sodium.times] if seed % 2 else [], times)
    found = course("subcellular", times, **k, **given)
    np.testing.assert_allclose([found[name] for name in STATES], expected[:7], rtol=1e-4)
    closed = course("subcellular", times, **k.to_dict() | {"ke_cd": 0, "ke_ptm": 0, "ke_mrg": 0}, **given)
    np.testing.assert_allclose(closed["total"], start[:5].sum() + expected[7], rtol=1e-5)


def test_the_solver_says_when_it_cannot_stay_accurate():
    with pytest.raises(eqc.EqcError, match="could not stay accurate"):
        mussels(kac_gst="1e300 g/µg/d", jmax_map="1e300 µg/g/d")


@pytest.mark.parametrize(("output", "level"), [("ptm", "2.24900 mg/kg"), ("gst", 139.887), ("lpo", "7.08877")])
def test_the_reverse_question_finds_the_reference_exposure(output, level):
    assert mussels({"output": output, "level": level, "day": 24})["25 µg/L", "copper_eqc"] == pytest.approx(
        5e-9, rel=1e-4
    )


def test_a_level_beyond_saturation_is_never_reached_and_one_already_there_is_at_zero():
    assert mussels({"output": "ptm", "level": "50 µg/g", "day": 24})["25 µg/L", "copper_eqc"] == np.inf
    assert mussels({"output": "ptm", "level": "2 µg/g", "day": 24}, initial_ptm="3 µg/g")["25 µg/L", "copper_eqc"] == 0


def test_the_mussels_inputs_are_ranked_and_biomarker_rates_do_not_drive_the_pools():
    result = eqc.run("mussel-copper", draws=512)
    assert result.tables["ranking"].parameter[0] == "jmax_map"
    assert set(result.sensitivity.query("output == 'ptm_24d' and parameter == 'kre_gst'").note) == {"no effect"}
    assert len(result.plot.curve("pools").axes[0].collections) == 5
