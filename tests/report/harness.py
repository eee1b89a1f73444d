"""Runs the command and a script's tests. Scripts take the command and a scratch folder."""
import csv
import os
import subprocess
import sys
import traceback
from pathlib import Path
from typing import Callable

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


def run_tests(*tests: Callable[[], None]) -> int:
    """Runs those whose names hold $ONLY, and returns the script's exit status."""
    failed = 0
    for test in tests:
        if os.environ.get("ONLY", "") not in test.__name__:
            continue
        try:
            test()
            print("ok", test.__name__, flush=True)
        except Exception:
            traceback.print_exc()
            print("FAIL", test.__name__, flush=True)
            failed = 1
    return failed
