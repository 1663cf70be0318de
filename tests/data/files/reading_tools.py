"""Small ways to write a file and look at its reading."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from tailviz import TailVizError
from tailviz.data.files import ReadOptions, read_files


def read(content, name="prices.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return read_files([(name, data)], ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(TailVizError) as caught:
        read(content, **options)
    return str(caught.value)


def columns(quotes):
    return {name: column.dropna().tolist() for name, column in quotes.values.items()}


def dates(quotes):
    return quotes.values.index.strftime("%Y-%m-%d").tolist()


def noted(quotes, *words):
    return any(all(word in str(note) for word in words) for note in quotes.notes)


def dated(header, *rows, separator=","):
    """The rows under a header, on the business days from 2024-01-15."""
    days = pd.bdate_range("2024-01-15", periods=len(rows)).strftime("%Y-%m-%d")
    return (
        "\n".join([header, *(f"{day}{separator}{row}" for day, row in zip(days, rows, strict=True))]) + "\n"
    )


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
