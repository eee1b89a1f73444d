"""Runs the tests of a Python script, with the lines that tests/run.sh adds up."""
import os
import traceback
from typing import Callable


def run_tests(*tests: Callable[[], None]) -> int:
    """Runs those whose names hold $ONLY, and returns the script's exit status."""
    chosen = [test for test in tests if os.environ.get("ONLY", "") in test.__name__]
    failed = 0
    for test in chosen:
        try:
            test()
            print("ok", test.__name__, flush=True)
        except Exception:
            traceback.print_exc()
            print("FAIL", test.__name__, flush=True)
            failed = 1
    if not chosen:
        print("skip a script in which ONLY picks no test")
    return failed
