import pytest

from fusec import FusecError
from fusec.ir.hardware import Hardware


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        *(({"p": p}, r"p must be a probability") for p in (0, -1, 1.5, float("nan"), "x", True)),
        ({"loss": 1}, "loss must be"),
        ({"fusion": "typ2"}, "did you mean type2"),
        ({"fusion": "type1", "loss": 0.1}, "cannot reveal loss"),
        ({"fusion": "mixed", "loss": 0.1}, "cannot reveal loss"),
        ({"max_qubits": 2.5}, "whole number"),
        ({"gadget": "grice", "p": 0.5}, "succeeds with p = 0.75"),
        ({"gadget": "grice", "fusion": "type1"}, "boosted Type-II"),
        ({"los": 0.1}, "did you mean loss"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(FusecError, match=cause):
        Hardware.of(settings, {})


def test_a_keyword_overrides_the_file_and_what_followed_from_it():
    assert Hardware.of({"p": 0.6, "fusion": "type1"}, {"p": 0.7, "fusion": None}) == Hardware(
        "type1", 0.7
    )
    assert Hardware.of({"p": 0.6}, {"gadget": "ewert2"}).p == 5 / 8
    assert Hardware.of({"gadget": "grice"}, {"p": 0.6}).circuit is None
    assert Hardware.of({"gadget": "grice"}, {"p": 0.75}).circuit == "grice"


def test_a_bare_p_has_a_circuit_only_if_a_gadget_reaches_it():
    assert Hardware("type2", 0.75).circuit == "ewert4"
    assert Hardware("type1", 0.75).circuit is None
