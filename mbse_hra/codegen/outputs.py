"""Lists every generated file with its content."""

from __future__ import annotations

from pathlib import Path

from mbse_hra.binding.profile import describe_profile
from mbse_hra.codegen import (
    ontology,
    python_classes,
    reference_page,
    rules_page,
    sysml2_library,
    uml_profiles,
)
from mbse_hra.codegen.metamodel import read_metamodel


def generated_files(root: Path) -> dict[str, bytes]:
    """By path from the top of the checkout at ``root``."""
    metamodel = read_metamodel(root / "metamodels" / "hra.ecore")
    profile = describe_profile(metamodel.classes, metamodel.enums)
    files = {
        "mbse_hra/model/classes.py": python_classes.classes_module(metamodel).encode(),
        "mbse_hra/model/schema.py": python_classes.schema_module(metamodel).encode(),
        "metamodels/hra.owl.ttl": ontology.ontology(metamodel).encode(),
        "metamodels/hra.shacl.ttl": ontology.shapes(metamodel).encode(),
        "profiles/papyrus/HRA.profile.uml": uml_profiles.papyrus_profile(metamodel, profile),
        "profiles/cameo/HRA_Profile.mdxml": uml_profiles.cameo_profile(metamodel, profile),
        "profiles/sysml2/HRA.sysml": sysml2_library.library(metamodel, profile).encode(),
        "docs/profile.md": reference_page.page(metamodel, profile).encode(),
        "docs/rules.md": rules_page.page().encode(),
    }
    # The Papyrus forms of the examples hold a copy of their profile, so that they open wherever they are put.
    name = profile.papyrus_file.name
    for folder in sorted(root.glob("examples/*/papyrus")):
        files[f"{folder.relative_to(root).as_posix()}/{name}"] = files[f"profiles/papyrus/{name}"]
    return files
