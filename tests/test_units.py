import pytest

from eqc import EqcError
from eqc.units import conversion


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        *(
            (unit, "µg/L", 1)
            for unit in ("ug/L", "µg/L", "μg/L", "ug/l", "ng/mL", "µg L-1", "µg·L⁻¹", "µg Zn/L", "UG/L")
        ),
        *((unit, "1/d", 1) for unit in ("/d", "d-1", "d^-1", "per day", "g/g/d")),
        *((unit, "µg/g", 1) for unit in ("µg/g dw", "mg/kg", "ppm", "µg/g (dry weight)")),
        ("µg/mL", "µg/L", 1000),
        ("µg g-1 h-1", "µg/g/d", 24),
        ("L/(g·d)", "L/kg/d", 1000),
        ("mg/µg/h", "g/µg/d", 0.024),
        ("µM", "mol/L", 1e-6),
        ("%", "", 0.01),
    ],
)
def test_units_as_toxicologists_type_them(given, wanted, factor):
    assert conversion(given, wanted) == pytest.approx(factor, rel=1e-14)


@pytest.mark.parametrize(
    ("given", "wanted", "cause"),
    [
        ("", "µg/g", "missing"),
        ("%", "µg/g", "cannot be converted"),
        ("µg/g", "", "pure number"),
        ("1/d", "µg/g/d", "cannot be converted"),
        ("µg/g/d", "1/d", "cannot be converted"),
        ("µg/g/d", "g/µg/d", "cannot be converted"),
        ("µg/g ww", "µg/g", "fresh weight"),
        ("L/kg fw", "L/kg", "fresh weight"),
        ("µM", "µg/L", "molar mass"),
        ("Mg/L", "µg/L", "not a unit"),
        ("L/g d", "L/g/d", "two ways"),
    ],
)
def test_units_that_would_give_a_wrong_number_are_refused(given, wanted, cause):
    with pytest.raises(EqcError, match=cause):
        conversion(given, wanted)
