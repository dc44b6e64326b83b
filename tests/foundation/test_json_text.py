"""JSON is printed exactly as the standard library indents it."""

import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mbse_hra.foundation.json_text import pieces
from mbse_hra.model.results import Input

texts = st.text('%s{}[],: \n"\\é', max_size=6)
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | texts
documents = st.recursive(
    scalars, lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(texts, inner)
)


@given(documents)
@example({"rows": [{"a": "},\n      {"}, {"b": 1}], "none": [], "empty": {}, 3: [{}, {"c": ()}], "last": [0]})
def test_the_text_is_that_of_json_dumps(document):
    assert "".join(pieces(document)) == json.dumps(document, indent=2, ensure_ascii=False)


def test_a_number_that_json_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="float"):
        list(pieces({"rows": [{"value": float("nan")}]}))


def test_an_object_that_comes_at_two_depths_is_indented_for_each():
    one, other = Input("hep", 1), Input("hep", 1.0)
    plain = {"a": [one.to_json(), other.to_json(), [one.to_json()]], "b": []}
    assert "".join(pieces({"a": iter([one, other, [one]]), "b": iter(())})) == json.dumps(plain, indent=2)
