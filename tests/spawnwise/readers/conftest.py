import io

import numpy as np
import pytest

from spawnwise.readers import Upload, read_lengths
from spawnwise.species import Species


def _upload(content, name="fish.csv"):
    return Upload(name, content.encode() if isinstance(content, str) else content)


@pytest.fixture(scope="session")
def upload():
    return _upload


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as a file."""
    return lambda content, **options: read_lengths(_upload(content), **options)


@pytest.fixture(scope="session")
def rows(read):
    """The rows of `spawnwise read`, as tuples."""

    def of(content, **options):
        return list(read(content, **options).table().itertuples(index=False, name=None))

    return of


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook, from each sheet's rows."""

    def xlsx(sheets, file):
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        for name, lines in sheets.items():
            sheet = book.create_sheet(name)
            for line in lines:
                sheet.append(line)
        book.save(file)

    def xls(sheets, file):
        import xlwt

        book = xlwt.Workbook()
        for name, lines in sheets.items():
            sheet = book.add_sheet(name)
            for row, line in enumerate(lines):
                for column, cell in enumerate(line):
                    sheet.write(row, column, cell)
        book.save(file)

    def ods(sheets, file):
        import pandas as pd

        with pd.ExcelWriter(file, engine="odf") as book:
            for name, lines in sheets.items():
                frame = pd.DataFrame(map(pd.Series, lines))
                frame.to_excel(book, sheet_name=name, header=False, index=False)

    def make(sheets, kind="xlsx"):
        file = io.BytesIO()
        {"xlsx": xlsx, "xls": xls, "ods": ods}[kind](sheets, file)
        return file.getvalue()

    return make


@pytest.fixture(scope="session")
def hake():
    return Species(name="Hake", linf=80, k=0.2, m=0.3, l50=42, l95=50, length_type="total")


@pytest.fixture(scope="session")
def catch():
    """Lengths in cm of 4,000 fish from a fished stock of that hake."""
    rng = np.random.default_rng(1)
    ages = 2.5 + rng.exponential(1 / 0.55, 4000) + rng.gamma(4, 0.2, 4000)
    return 80 * (1 - np.exp(-0.2 * ages)) * rng.normal(1, 0.1, 4000)
