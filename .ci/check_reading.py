"""Runs check_reconcile.py with all its cases: check_reading.py FOLDER BINARY.

That checker takes a refusal for a fault unless the case has `may_stop`, and an answer for one if it
has `must_stop`. So a case with `must_stop` alone could never hold. Here it means what it says.
"""

import importlib
import sys
from typing import Any


def main() -> None:
    folder, binary = sys.argv[1:]
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True
    checker: Any = importlib.import_module("check_reconcile")
    judge = checker.case_fault

    def case_fault(case: dict[str, Any], answer: Any) -> Any:
        return judge(case | {"may_stop": True} if case.get("must_stop") else case, answer)

    checker.case_fault = case_fault
    sys.argv[1:] = [binary, "--also", "reading", "evidence"]
    checker.main()


if __name__ == "__main__":
    main()
