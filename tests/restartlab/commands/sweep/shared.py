"""One problem, and ways to write a table and to read rows."""

import csv
import io
from pathlib import Path

PROBLEM = {"alpha": 3, "L": 100, "mu": 1}
SAVED = Path(__file__).parents[3] / "data" / "sweep-with-proofs.csv"
"""5 β by 5 λ at L = 1000, as a release wrote them: with proofs, and without a checksum."""
FLAGS = "--alpha 3 --L 100 --mu 1"


def table(text, encoding="utf-8"):
    Path("in.csv").write_bytes(text.encode(encoding))
    return "in.csv"


def parsed(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(result, name):
    return [row[name] for row in result.rows]
