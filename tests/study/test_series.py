import numpy as np
import pandas as pd
import pytest

import eqc
from eqc.study.loading import load

GUTS = {"kd": "1 1/d", "threshold": "5 µg/L", "kk": "1 L/µg/d"}


@pytest.fixture
def water(write):
    def water(text, days=1, **keys):
        series = {"file": str(write("w.csv", text)), "column": "w", "unit": "µg/L"} | keys
        return load({"model": "guts-sd", "parameters": GUTS | {"water": series}, "options": {"days": days}})

    return water


def logger(missing=(), blank=()):
    rows = enumerate(pd.date_range("2021-07-01", periods=300, freq="h"))
    return "when,w\n" + "".join(f"{time},{'' if row in blank else row}\n" for row, time in rows if row not in missing)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("hour,w\n12,1\n24,2\n60,3\n", {}),
        ("w,time (min)\n1,0\n2,720\n3,2880\n", {}),
        ("time,w\nh,µg/L\n0,1\n12,2\n48,3\n", {}),
        ("x,y,w\n0,9,1\n0.5,9,2\n2,9,3\n", {"time": "x", "time_unit": "d"}),
        ("when,w\n2021-07-12T00:00,1\n2021-07-12 12:00:00,2\n2021-07-14,3\n", {}),
        ("when,w\n7/12/2021 12:00 AM,1\n7/12/2021 12:00 PM,2\n7/14/2021 0:00,3\n", {}),
        ("when,w\n12/07/21 00:00,1\n12/07/21 12:00,2\n14/07/21 00:00,3\n", {}),
        ("when;w\n01.07.2021 00:00;1\n01.07.2021 12:00;2\n03.07.2021 00:00;3\n", {}),
        ("when,w\n1/7/2021,1\n1/7/2021 12:00,2\n3/7/2021,3\n", {"date_order": "day-first"}),
        ('when,w\n1-Jul-2021,1\n"Jul 1, 2021 12:00",2\n3 July 2021,3\n', {}),
        ("date,w\n44378,1\n44378.5,2\n44380,3\n", {}),
        ("date,time,w\n2021-07-01,06:00,1\n2021-07-01,18:00,2\n2021-07-03,6:00,3\n", {}),
        ("when,w\n2021-03-27T12:00+01:00,1\n2021-03-27T23:00Z,2\n2021-03-29T13:00+02:00,3\n", {}),
    ],
)
def test_times_in_every_form(water, text, keys):
    record = water(text, **keys).scenarios[0].records["water"]
    np.testing.assert_allclose([record.times, record.values], [[0, 0.5, 2], [1, 2, 3]], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,w\n0,1\n1,2\n", "time_unit"),
        ("a,b,w\n0,0,1\n1,1,2\n", 'time = "'),
        ("when,w\n1/7/2021,1\n2/7/2021,2\n", "date_order"),
        ("when,w\n2021-02-27,1\n2021-02-30,2\n", "row 3.*not a date"),
        ("day,w\n0,1\n2,2\n1,3\n", "row 4: the times are out of order"),
        ("day,w\n0,1\n1,2\n1,3\n1,4\n", "three rows"),
        ("day,w\n0,1\n1,-9999\n2,3\n", "row 3.*-9999 looks like a code"),
        ("day,w\n0,1\n1,9999\n2,3\n", "9999 looks like a code"),
        ("day,w\n0,1\n1,-2\n", "row 3.*outside the range"),
        ("day,w\n0,1\n1,<2\n", "row 3.*not a number"),
        ("day,w\n0,1\n,2\n", "time is missing"),
        ("day,w,unit\n0,1,mg/L\n1,2,mg/L\n", "not all one"),
        ("day,w (mg/L)\n0,1\n1,2\n", "headed mg/L"),
        (logger(blank=range(10, 40)), "gap from 2021-07-01 09:00 to 2021-07-02 16:00"),
        (logger(missing=range(10, 40)), "gap from 2021-07-01 09:00 to 2021-07-02 16:00"),
    ],
    ids=lambda value: value[:24],
)
def test_a_record_that_cannot_be_trusted_is_refused(water, text, message):
    with pytest.raises(eqc.EqcError, match=message):
        water(text)


def test_short_gaps_and_blank_ends_are_reported_and_sparse_samples_are_no_gap(water):
    study = water(logger(missing=[50], blank=[0, 1, 20, 299]))
    assert [text.split(": ")[1][:22] for text in study.warnings] == [
        "2 blank row(s) at the ",
        "1 blank row(s) at the ",
        "2 short gap(s) were in",
    ]
    assert study.scenarios[0].records["water"].mean == pytest.approx(150)
    assert water(logger(blank=range(10, 40)), max_gap="2 d").warnings
    assert not water("day,w\n0,1\n1,1\n2,2\n3,2\n90,3\n").warnings


def test_steps_jumps_and_the_held_last_value(water):
    assert water("day,w\n0,4\n1,0\n4,0\n", interpolation="step").scenarios[0].records["water"].mean == 1
    assert water("day,w\n0,4\n1,4\n1,0\n4,0\n").scenarios[0].records["water"].mean == 1
    assert "two sites" in water("site,day,w\nA,0,1\nB,0,9\nA,2,1\nB,2,9\n").warnings[0]
    assert not water("day,w\n0,4\n1,3\n", days=2).warnings
    assert "held until day 3" in water("day,w\n0,4\n1,3\n", days=3).warnings[0]


def test_treatments_become_scenarios_and_a_scale_is_drawn(water):
    study = water("treatment,day,w\nlow,0,1\nlow,1,1\nhigh,0,9\nhigh,1,9\n", scale="LN(1, 2)")
    assert {item.name: item.records["water"].mean for item in study.scenarios} == {"low": 1, "high": 9}
    assert study.scenarios[0].sampler.varying == ["water_scale"]


def estuary(write, salinity, column="s", **others):
    series = {"file": str(write("s.csv", salinity)), "column": column}
    return load(
        {"model": "tktd-salinity", "registry": "clam-cadmium-estuary", "parameters": {"salinity": series, **others}}
    )


def test_dated_series_align_by_date(write):
    water = {"file": str(write("w.csv", "date,w\n2021-07-03,1\n2021-07-09,2\n")), "column": "w", "unit": "µg/L"}
    records = (
        estuary(write, "date,s\n2021-07-01,10\n2021-07-02,15\n2021-07-03,20\n2021-07-04,25\n", water=water)
        .scenarios[0]
        .records
    )
    assert list(records["water"].times) == [0, 6]
    assert list(records["salinity"].between(0, 3)[1]) == [20, 25, 10, 15]


@pytest.mark.parametrize(("column", "value"), [("s", 48.2), ("s", 41000), ("s", -1), ("SpCond", 14)])
def test_salinity_that_cannot_be_is_named(write, column, value):
    with pytest.raises(eqc.EqcError, match="conductivity"):
        estuary(write, f"hour,{column}\n0,12\n1,{value}\n", column)
