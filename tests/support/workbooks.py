"""Edits a workbook of ratings as an analyst does, with no help from the code that reads it."""

import openpyxl


class Book:
    def __init__(self, path):
        self.path = path
        self.book = openpyxl.load_workbook(path)

    def headings(self):
        return [cell.value for cell in self.book["Ratings"][1]]

    def rows(self, sheet="Ratings"):
        headings, *rows = self.book[sheet].iter_rows(values_only=True)
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def fill(self, where, **cells):
        """``where`` is a name, or cells that only one row has."""
        wanted = {"name": where} if isinstance(where, str) else where
        (number,) = (n for n, row in enumerate(self.rows(), 2) if wanted.items() <= row.items())
        for name, value in cells.items():
            self.book["Ratings"].cell(number, self.headings().index(name) + 1).value = value
        return self

    def add_epc(self, *cells):
        self.book["EPCs"].append(cells)
        return self

    def save(self):
        self.book.save(self.path)
        return self.path
