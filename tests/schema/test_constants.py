"""Numbers that are kept as given."""

import pytest

from gpufractal import InputError
from gpufractal.schema.constants import ParamTable, Scalar


@pytest.mark.parametrize("value", [-0.5 + 2j, [-0.5, 2], "-0.5+2i", "(-0.5, 2)", ["-1/2", "2"]])
def test_forms_of_a_complex_number(value):
    constant = Scalar(real=False).parse(value)
    assert complex(constant) == -0.5 + 2j
    assert Scalar(real=False).parse(constant.plain()) == constant


@pytest.mark.parametrize("text", ["0." + "123456789" * 9, "sqrt(3)/4"])
def test_nothing_is_rounded_away(text):
    assert Scalar().parse(text).plain() == text


@pytest.mark.parametrize("value", ["nan", "1/0", "1e31", "2i", "z", [1, 2], "0,5", None])
def test_not_a_real_constant(value):
    with pytest.raises(InputError):
        Scalar().parse(value)


def test_a_table_names_the_faulty_parameter():
    with pytest.raises(InputError, match=r"^b: "):
        ParamTable().parse({"a": 1, "b": "nan"})
    with pytest.raises(InputError, match="cannot name"):
        ParamTable().parse({"a b": 1})
