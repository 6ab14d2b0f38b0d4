# SPDX-License-Identifier: GPL-2.0 OR MIT
"""TAP for Python tests. $KFEC_CASE picks the cases whose names hold it."""
import os
import sys
import time
import traceback

PATIENCE = 30


class Skip(Exception):
    """This system cannot run the case."""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def run(namespace, fixture):
    """A case is a function of one argument, which is named as the context manager that gives it."""
    cases = [each for each in list(namespace.values())
             if getattr(each, "__module__", "") == "__main__" and hasattr(each, "__code__") and
             each.__code__.co_varnames[:each.__code__.co_argcount] == (fixture.__name__,) and
             not each.__name__.startswith("_") and os.getenv("KFEC_CASE", "") in each.__name__]
    print(f"1..{len(cases)}")
    failed = False
    for number, case in enumerate(cases, 1):
        name = case.__name__.replace("_", " ")
        try:
            with fixture() as state:
                case(state)
            print(f"ok {number} {name}")
        except Skip as reason:
            print(f"ok {number} {name} # SKIP {reason}")
        except Exception:
            print(f"not ok {number} {name}")
            print("# " + traceback.format_exc().replace("\n", "\n# "))
            failed = True
        sys.stdout.flush()
    sys.exit(failed)
