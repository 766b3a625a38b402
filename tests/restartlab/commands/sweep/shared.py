"""One problem, and ways to write a table and to read rows."""

import csv
import io
from pathlib import Path

PROBLEM = {"alpha": 3, "L": 100, "mu": 1}
FLAGS = "--alpha 3 --L 100 --mu 1"


def table(text, encoding="utf-8"):
    Path("in.csv").write_bytes(text.encode(encoding))
    return "in.csv"


def parsed(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(result, name):
    return [row[name] for row in result.rows]
