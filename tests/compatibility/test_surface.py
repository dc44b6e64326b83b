import json

import pytest

import mbse_hra
from tests.compatibility.freezing import RELEASES
from tests.compatibility.surface import documented_attributes, surface
from tests.support.locations import EXAMPLES


def test_all_that_any_release_promised_is_still_there():
    promised = {fact for path in RELEASES.glob("*.json") for fact in json.loads(path.read_text("utf-8"))}
    assert promised
    assert sorted(promised - surface()) == []


def test_every_documented_attribute_exists(tmp_path):
    boat = mbse_hra.load(EXAMPLES / "submarine" / "sysml2")
    analysis = mbse_hra.analyze(boat)
    with pytest.raises(mbse_hra.InputError) as caught:
        mbse_hra.load(tmp_path)
    samples = [
        *(boat, analysis, analysis.results[0], analysis.verdicts[0], analysis.results[0].location),
        *(caught.value, caught.value.diagnostics[0], mbse_hra.check(boat), mbse_hra.diff(boat, boat)),
        mbse_hra.sweep(boat, {"warmEngine.limit": [0.5]}),
        mbse_hra.screen(boat),
        mbse_hra.write_back(analysis, dry_run=True),
        mbse_hra.convert(boat, "ecore", tmp_path),
    ]
    by_class = {type(sample): sample for sample in samples}
    missing = [
        f"{name}.{attribute}"
        for name, attributes in documented_attributes().items()
        for attribute in attributes
        if not hasattr(by_class[getattr(mbse_hra, name)], attribute)
    ]
    assert missing == []
