"""Runs the command and reads its tables. Scripts take the command and a scratch folder."""
import csv
import subprocess
import sys
from pathlib import Path

CASE = Path(__file__).with_name("tilted.ini")
SCRATCH = Path(sys.argv[2]).resolve()


def run(name: str, *settings: str, case: Path = CASE) -> Path:
    """Runs a case with some settings changed, and returns its folder."""
    options = [word for setting in settings for word in ("--set", setting)]
    subprocess.run([sys.argv[1], "run", str(case), "--out", str(SCRATCH / name), "--force",
                    "--quiet", *options], check=True)
    return SCRATCH / name


def columns(path: Path) -> dict[str, list[float]]:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name]) for row in rows] for name in rows[0]}
