import pytest

from mbse_hra.api.analyzing import analyze
from mbse_hra.api.loading import load
from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.foundation.diagnostics import InputError
from tests.support.study_sheets import Book

PLANT = """\
package Plant {
    private import HRA::*;
    part operator;
    part controller;
    requirement <R7> noSpill { doc /* The tank shall not spill. */ }
    action def SetValve {
        first start;
        then merge again;
        then action 'set valve' { @Direct { hep = 0.01; } }
        then decide looksRight;
            if true then done;
            else again;
    }
    action def Drain {
        first start;
        then decide route;
        action byHand { @Direct { hep = 0.1; } }
        action byPump { @Direct { hep = 0.02; } }
        action log;
        succession first route then byHand;
        succession first route then byPump;
        succession first byPump then log;
    }
    allocate Drain::byHand to operator;
    allocate Drain::log to controller;
}
"""


class Desk:
    """A model and its workbook."""

    blank = b""

    def __init__(self, folder):
        self.folder, self.model = folder, folder / "plant.sysml"
        self.model.write_text(PLANT, encoding="utf-8")

    def file(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def book(self, *study, name="study.xlsx"):
        write_worksheet(load(self.model, worksheet=study), self.folder / name, overwrite=True)
        return Book(self.folder / name)

    def small_book(self):
        """That of the model as it starts, without the sheets that only take time here."""
        path = self.folder / "study.xlsx"
        if not Desk.blank:
            book = self.book()
            for title in ("Ratings", "EPCs", "Help", "Tables", "Lists", "Contexts"):
                book.book.remove(book.book[title])
            Desk.blank = book.save().read_bytes()
        path.write_bytes(Desk.blank)
        return Book(path)

    def change_model(self, old, new):
        text = self.model.read_text(encoding="utf-8")
        assert old in text
        self.model.write_text(text.replace(old, new), encoding="utf-8")

    def load(self, *study):
        return load(self.model, worksheet=[s.save() if isinstance(s, Book) else s for s in study])

    def values(self, *study):
        results = analyze(self.load(*study)).results
        return {r.name: r.value for r in results if r.governing and not (r.qualifier or r.variant)}

    def warnings(self, *study):
        return [str(found) for found in self.load(*study).diagnostics if found.severity == "warning"]

    def errors(self, *study):
        with pytest.raises(InputError) as raised:
            self.values(*study)
        return [str(found) for found in raised.value.diagnostics if found.severity == "error"]


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
