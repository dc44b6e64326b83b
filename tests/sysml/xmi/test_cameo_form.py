"""Holds what we write for Cameo to what all the corpus's Cameo files have in common. It is read with lxml."""

import re
import zipfile
from collections import Counter, defaultdict

import pytest
from lxml import etree

import mbse_hra
from mbse_hra.binding.profile import HRA_PROFILE
from tests.support.checked_models import TANK
from tests.support.locations import EXAMPLES

OURS = [HRA_PROFILE.cameo_file, *sorted(EXAMPLES.glob("*/cameo/*.mdxml"))]
# Cameo's own notes, and what only an author can supply.
NOT_FORM = {"Extension", "name", "body"}
ENOUGH = 30
ALLOCATED = "#human part def Fitter; action def Round; allocate Round to Fitter;"
PLAIN = """<?xml version='1.0' encoding='UTF-8'?>
<xmi:XMI xmlns:uml='http://www.omg.org/spec/UML/20131001' xmlns:xmi='http://www.omg.org/spec/XMI/20131001'>
  <xmi:Documentation><xmi:exporter>MagicDraw UML</xmi:exporter></xmi:Documentation>
  <uml:Model xmi:type='uml:Model' xmi:id='m' name='Model'>
    <packagedElement xmi:type='uml:Activity' xmi:id='a' name='Respond'>
      <node xmi:type='uml:OpaqueAction' xmi:id='n' name='notice'/>
    </packagedElement>
  </uml:Model>
</xmi:XMI>
"""


def local(name):
    return name.rpartition("}")[2]


def xmi(node, name):
    return node.get(f"{{{node.nsmap['xmi']}}}{name}")


def documents(path):
    contents = [path.read_bytes()]
    if path.suffix == ".mdzip":
        with zipfile.ZipFile(path) as archive:
            parts = (f"com.nomagic.magicdraw.uml_model.{part}" for part in ("model", "shared_model"))
            contents = [archive.read(part) for part in parts if part in archive.namelist()]
    for content in contents:
        root = etree.fromstring(content, etree.XMLParser(huge_tree=True, remove_comments=True))
        etree.strip_elements(root, "filePart")
        yield root


def forms(root):
    """Each element's kind, with its features."""
    for node in root.iter():
        if kind := xmi(node, "type"):
            features = {*map(local, node.attrib), *(local(child.tag) for child in node)} - NOT_FORM
            features.add(f"visibility {node.get('visibility')}")
            yield "base_ end" if node.get("name", "").startswith("base_") else kind, features


def rows(root):
    return {
        (row.get("name"), row.get("stereotypeHREF") or row.get("tagURI"))
        for row in root.iterfind("*/stereotypesHREFS/*")
    }


def unlisted(root):
    """The applied stereotypes and tags that have no row."""
    used = set()
    for node in root.iterfind("*"):
        if node.prefix not in ("xmi", "uml"):
            name = f"{node.prefix}:{local(node.tag)}"
            tags = (*node.attrib, *(child.tag for child in node))
            used |= {name, *(f"{name}:{tag}" for tag in tags if not tag.startswith(("{", "base_")))}
    return used - {name for name, _ in rows(root)}


@pytest.fixture(scope="module")
def real(corpus):
    paths = [*corpus.glob("**/*.mdzip"), *corpus.glob("**/*.mdxml")]
    return [root for path in paths for root in documents(path)]


@pytest.fixture
def ours(sysml, tmp_path):
    (converted,) = mbse_hra.convert(sysml(f"{TANK} {ALLOCATED}"), "cameo", tmp_path / "out").files
    return [root for path in (*OURS, converted) for root in documents(path)]


def test_each_kind_of_element_has_what_it_has_in_every_real_file(real, ours):
    seen, having = Counter(), defaultdict(Counter)
    for kind, features in (form for root in real for form in forms(root)):
        seen[kind] += 1
        having[kind].update(features)
    common = {k: {f for f, n in having[k].items() if n == seen[k] >= ENOUGH} for k in seen}
    assert "navigableOwnedEnd" in common["uml:Extension"] and "visibility private" in common["base_ end"]
    lacking = {
        (kind, feature)
        for root in ours
        for kind, features in forms(root)
        for feature in common.get(kind, set()) - features
    }
    assert lacking == set()


def test_every_applied_stereotype_and_tag_has_a_row_that_leads_to_its_definition(real, ours):
    assert [unlisted(root) for root in (*real, *ours) if unlisted(root)] == []
    known = {row for root in real for row in rows(root)}
    for root in ours:
        defined = {f"#{xmi(node, 'id')}" for node in root.iter()}
        assert {row for row in rows(root) if row[1] not in defined} <= known
    listed = {name for root in ours for name, _ in rows(root)}
    assert {"sysml:Block", "sysml:Requirement", "sysml:Satisfy", "sysml:Allocate"} <= listed


def test_a_converted_model_refers_to_no_other_file(ours):
    assert all(href.startswith("http://www.omg.org/") for root in ours for href in root.xpath("//@href"))


@pytest.mark.parametrize("body", [TANK, "action def Respond { action notice; }"])
def test_a_converted_model_is_annotated_with_its_own_copy_and_strips_to_its_bytes(cli, sysml, tmp_path, body):
    (path,) = mbse_hra.convert(sysml(body), "cameo", tmp_path / "out").files
    original = path.read_bytes()
    (sheet := tmp_path / "ratings.csv").write_text("element,method,generic_task\nnotice,nara,A1\n")
    assert cli("annotate", path, "--with", sheet, "--in-place").exit_code == 0
    assert cli("write-back", path, "--in-place").exit_code == 0
    (root,) = documents(path)
    assert (path.read_bytes().count(b"'uml:Profile'"), unlisted(root)) == (1, set())
    assert cli("strip", path, "--in-place").exit_code == 0
    assert path.read_bytes() == original


def test_stripping_everything_from_a_converted_model_takes_the_profile_too(cli, sysml, tmp_path):
    (path,) = mbse_hra.convert(sysml(TANK), "cameo", tmp_path / "out").files
    assert cli("strip", path, "--all", "--in-place").exit_code == 0
    assert b"HRA" not in path.read_bytes()


def profile_in(path):
    """The shape of the profile in a file, without the comment that marks an embedded copy."""
    (profile,) = (node for root in documents(path) for node in root.iter() if xmi(node, "id") == "_HRA")
    marks = [node for node in profile if "embedded" in (xmi(node, "id") or "")]
    return [(local(node.tag), list(node.attrib.values())) for node in profile.iter() if node not in marks]


def test_a_converted_model_holds_the_whole_profile():
    assert profile_in(OURS[1]) == profile_in(HRA_PROFILE.cameo_file)


def test_an_edit_embeds_the_whole_profile_and_replaces_the_first_releases_copy(cli, tmp_path):
    original = PLAIN.encode()
    (path := tmp_path / "plant.mdxml").write_bytes(original)

    def rate(hep):
        (sheet := tmp_path / "ratings.csv").write_text(f"element,method,hep\nnotice,direct,{hep}\n")
        assert cli("annotate", path, "--with", sheet, "--in-place").exit_code == 0
        assert profile_in(path) == profile_in(HRA_PROFILE.cameo_file)

    rate(0.25)
    lost = rb"<(memberEnd|navigableOwnedEnd|lowerValue|upperValue) [^>]*>"
    path.write_bytes(re.sub(lost, b"", path.read_bytes()))
    rate(0.5)
    assert cli("strip", path, "--in-place").exit_code == 0
    assert path.read_bytes() == original
