"""Fills in any sheet of a workbook as an analyst does, with no help from the code that reads it."""

import csv

from openpyxl import load_workbook


class Book:
    def __init__(self, path):
        self.path, self.book = path, load_workbook(path)

    def _header(self, title):
        rows = self.book[title].iter_rows(max_row=5)
        row = next(row for row in rows if any(cell.value == "id" for cell in row))
        return row[0].row, {cell.value: cell.column for cell in row}

    def rows(self, title):
        """By their number, without blank cells."""
        top, columns = self._header(title)
        found = {
            row[0].row: {
                name: cell.value for name, cell in zip(columns, row, strict=False) if cell.value is not None
            }
            for row in self.book[title].iter_rows(min_row=top + 1)
        }
        return {number: cells for number, cells in found.items() if cells}

    def numbers(self, title, where):
        rows = self.rows(title).items()
        return [number for number, cells in rows if all(cells.get(k) == v for k, v in where.items())]

    def cell(self, title, where, column):
        (number,) = self.numbers(title, where)
        return self.book[title].cell(number, self._header(title)[1][column])

    def place(self, title, where, column):
        cell = self.cell(title, where, column)
        return f"{self.path}!{title}:{cell.row}:{cell.column}"

    def fill(self, title, where, /, **cells):
        for column, value in cells.items():
            self.cell(title, where, column).value = value
        return self

    def add(self, title, /, **cells):
        top, columns = self._header(title)
        number = max(self.rows(title), default=top) + 1
        for column, value in cells.items():
            self.book[title].cell(number, columns[column]).value = value
        return self

    def save(self):
        self.book.save(self.path)
        return self.path

    def save_as_csv(self, title, path):
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows(self.book[title].iter_rows(values_only=True))
        return path
