"""One small model in each format that is read. Each has an element named NAME."""

import io
import zipfile

from fuzz.targets import EXAMPLES, SEEDS
from mbse_hra import convert, write_worksheet
from mbse_hra.sysml.xmi.model_file import MAIN_PART

SYSML = """package P {
    private import HRA::*;
    action def Work {
        action 'NAME' { @Nara { generic_task = "A3"; epcs = "3:0.5"; } }
    }
}
"""
OPENPSA = """<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Tree">
    <define-gate name="NAME"><and><event name="a"/><event name="b"/></and></define-gate>
    <define-basic-event name="a"><float value="0.5"/></define-basic-event>
    <define-basic-event name="b"><float value="0.25"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
"""
EOFM = (SEEDS / "dial.xml").read_text("utf-8").replace("aLook", "NAME")
PANEL = SEEDS / "panel.sysml"
ROBOT_CELL = EXAMPLES / "robot_cell" / "sysml2"
SHEET = "xl/worksheets/sheet1.xml"
XML_FILES = {
    "papyrus": "model.uml",
    "cameo": "model.mdxml",
    "mdzip": "model.mdzip",
    "ecore": "model.xmi",
    "openpsa": "model.xml",
    "eofm": "model.xml",
    "xlsx": "ratings.xlsx",
}


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return stream.getvalue()


class Samples:
    """``xml[form]`` is a format's XML, with a declaration. ``save`` puts that into a file of the format."""

    def __init__(self, folder):
        source = folder / "model.sysml"
        source.write_text(SYSML, "utf-8")
        self.xml = {"openpsa": OPENPSA, "eofm": EOFM}
        for form in ("papyrus", "cameo", "ecore"):
            convert(source, form, folder / XML_FILES[form])
            self.xml[form] = (folder / XML_FILES[form]).read_text("utf-8")
        write_worksheet(source, folder / "ratings.xlsx")
        with zipfile.ZipFile(folder / "ratings.xlsx") as archive:
            self.workbook = {name: archive.read(name) for name in archive.namelist()}
        sheet = self.workbook[SHEET].decode()
        self.xml["xlsx"] = '<?xml version="1.0" encoding="UTF-8"?>\n' + sheet[sheet.index("<worksheet") :]
        self.xml["mdzip"] = self.xml["cameo"]

    def save(self, folder, form, data, name="NAME", entries=None):
        """Returns the arguments that read it. ``name`` is for the model that a workbook rates."""
        path = folder / XML_FILES[form]
        if form == "mdzip":
            data = zipped({MAIN_PART: data, **(entries or {})})
        elif form == "xlsx":
            named = {part: xml.replace(b"NAME", name.encode()) for part, xml in self.workbook.items()}
            data = zipped({**named, SHEET: data, **(entries or {})})
            (folder / "rated.sysml").write_text(SYSML.replace("NAME", name), "utf-8")
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        if form == "xlsx":
            return [folder / "rated.sysml", "--with", path]
        return [path, PANEL] if form == "eofm" else [path]
