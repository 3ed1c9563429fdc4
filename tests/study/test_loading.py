import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from scipy import stats

import eqc

HEADER = "parameter,scenario,distribution,unit,kind,source\n"


@pytest.mark.parametrize(
    ("settings", "changes", "message"),
    [
        ({"drwas": 5}, {}, "drwas: this key is not known. Did you mean 'draws'"),
        ({"sensitivity": {"moris": True}}, {}, "Did you mean 'morris'"),
        ({"draws": 0}, {}, "draws: 0 will not do"),
        ({"draws": 10**12}, {}, "past the limit"),
        ({"model": "residu"}, {}, "Did you mean 'residue'"),
        ({"nested": {"protect": 0.95}}, {}, "such as 95"),
        ({"format": 2}, {}, "newer"),
        ({"registry": "abalone-zink"}, {}, "Did you mean 'abalone-zinc'"),
        ({"options": {"efect": 5}}, {}, "Did you mean 'effect'"),
        ({"options": {"effect": 100}}, {}, "less than 100"),
        ({"units": {"a_eqc": "1/d"}}, {}, "cannot be converted"),
        ({"units": {"iec5": "µg/g fw"}}, {}, "fresh weight"),
        ({"units": {"aeqc": "mg/L"}}, {}, "Did you mean 'a_eqc'"),
        ({"correlations": [{"between": ["bcf", "bfm"], "rank": 0.5}]}, {}, "Did you mean 'bmf'"),
        ({}, {"bcff": 1}, "Did you mean 'bcf'"),
        ({}, {"k2": None}, "k2 is missing"),
        ({}, {"bcf_food": None}, "bcf_food is missing"),
        ({}, {"noec": "1 mg/L"}, "not both"),
        ({}, {"iec": 400}, 'unit is missing. Write "400 µg/g"'),
        ({}, {"iec": "400 µg/g ww"}, "fresh weight"),
        ({}, {"lc50": "1.2 mg/kg"}, "cannot be converted"),
        ({}, {"lc50": "U(-1, 2) mg/L"}, "out of range"),
        ({}, {"lc50": "N(-1, 2) mg/L"}, "out of range"),
        ({}, {"hill": True}, "not a value"),
        ({}, {"hill": float("nan")}, "not a value"),
        ({}, {"hill": {"value": 3, "knd": "variability"}}, "Did you mean 'kind'"),
    ],
)
def test_bad_input_is_explained(site, settings, changes, message):
    with pytest.raises(eqc.EqcError, match=message):
        eqc.check(site(settings, **changes))


def test_every_problem_is_reported_at_once(site):
    with pytest.raises(eqc.EqcError) as error:
        eqc.check(site({"seeds": 1}, k2=None, bmf="LN(2, 0.5)", water="5 µg/g"))
    assert len(error.value.problems) == 4


def test_a_normal_is_truncated_at_zero_with_a_warning(site):
    result = eqc.run(site(k2="0.4 ± 0.4 1/d"))
    assert "15.87% was removed" in result.warnings[0]
    assert stats.kstest(result.draws.k2, stats.truncnorm(-1, np.inf, 0.4, 0.4).cdf).statistic < 0.01
    assert not eqc.run(site()).warnings


def test_scenarios_override_parameters_which_override_the_registry(values):
    scenarios = {"Kouhu": {"bcf": "10 L/kg"}, "Anping": {}}
    parameters = {"bcf": "20 L/kg", "lc50": "1 mg/L"}
    study = {"model": "residue", "registry": "abalone-zinc", "parameters": parameters, "scenarios": scenarios}
    result = eqc.run(study | {"units": {"iec50": "mg/g"}}, draws=64)
    assert values(result, "iec50") == pytest.approx([0.01] * 7 + [0.02] * 7)


def test_registry_rows_are_named_in_messages(write):
    path = write("sites.csv", HEADER + 'bmf,Kouhu,"LN(2.36, 0.71)",,,\nhill,,3,,,\nhill,,4,,,\n')
    with pytest.raises(eqc.EqcError) as error:
        eqc.check({"model": "residue", "registry": str(path)})
    assert "sites.csv, row 2 (bmf, Kouhu): LN(2.36, 0.71) has a geometric sd below 1" in str(error.value)
    assert "row 4 (hill): this is a duplicate of row 3" in str(error.value)


def test_a_workbook_registry_with_joint_draws(site, write, tmp_path):
    write("posterior.csv", "a,b\n" + "".join(f"{100 + row},{200 + 2 * row}\n" for row in range(50)))
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(["bcf", None, "draws(posterior.csv, a)", "L/kg"])
    book.active.append(["bcf_food", None, "draws(posterior.csv, b)", "L/g"])
    book.active.append(["hill", None, 3.7])
    book.save(tmp_path / "registry.xlsx")
    draws = eqc.run(site({"registry": str(tmp_path / "registry.xlsx")}, bcf=None, bcf_food=None, hill=None)).draws
    np.testing.assert_allclose(draws.bcf_food, 2000 * draws.bcf)
    assert draws.bcf.nunique() == 50


def test_numbers_do_not_depend_on_order_or_on_other_scenarios(site):
    own = {"B": {"hill": "U(3, 4)"}, "A": {"growth": "LN(0.1, 2) 1/d"}}
    together, alone = site({"scenarios": own}), site({"scenarios": {"A": own["A"]}})
    alone["parameters"] = dict(reversed(alone["parameters"].items()))
    first, second = eqc.run(together), eqc.run(alone)
    for name, table in second.tables.items():
        assert first.tables[name].query("scenario == 'A'").reset_index(drop=True).equals(table)


def test_numbers_do_not_depend_on_the_number_of_threads(tmp_path):
    for count in "12":
        threads = dict.fromkeys(("EQC_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), count)
        arguments = ["run", "abalone-zinc", "--draws", "120000", "--tables-only", "--out", tmp_path / count]
        subprocess.run(
            [sys.executable, "-m", "eqc", *arguments], env=os.environ | threads, check=True, capture_output=True
        )
    for name in ("percentiles.csv", "summary.csv", "sensitivity.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
