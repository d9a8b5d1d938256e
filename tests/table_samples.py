"""Small tables for the readers, and shops in a few words."""

import re
import shlex

import openpyxl

import jsppm


def load(folder, text, **keywords):
    """A table whose rows stand between ' | '; or a dictionary of such, as a folder of files."""
    if isinstance(text, dict):
        (folder := folder / "export").mkdir(exist_ok=True)
        for name, table in text.items():
            save(folder / f"{name}.csv", table)
        return jsppm.load_shop(folder, **keywords)
    return jsppm.load_shop(save(folder / "orders.csv", text), **keywords)


def save(path, text):
    path.write_text(text.replace(" | ", "\n") + "\n", encoding="utf-8")
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def routes(shop):
    """Such as 'A: Saw 1+2, Mill 3/Lathe 4; B: Saw 5', with any setup before the plus."""

    def option(o):
        return f"{o.machine} {f'{o.setup}+' if o.setup else ''}{o.processing}"

    def route(job):
        return ", ".join("/".join(map(option, op.options)) for op in job.operations)

    return "; ".join(f"{job.name}: {route(job)}" for job in shop.jobs)


def advice(error):
    """The choices of column that a message offers."""
    words = shlex.split(" ".join(re.findall(r'--column (?:"[^"]*"|[\w.=/-]*[\w=])', str(error))))
    return [dict([word.split("=", 1)]) for word in words if word != "--column"]
