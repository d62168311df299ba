"""Exact subset sum matching and bank reconciliation.

`solve` matches two lists of amounts, `find` lists the subsets of one list that add up to a target,
`reconcile` matches two lists of transactions, and `read_statement` reads them from a file.

>>> import ssmp
>>> ssmp.solve(["5.40", 17], [1.1, 2.8, 1.5]).matches
[Match(a=[0], b=[0, 1, 2], difference=Decimal('0.00'))]
"""

from ._errors import Error, InputError, InputWarning, ReadError
from ._find import Answers, Subset, find
from ._native import VERSION
from ._reconcile import reconcile
from ._report import JudgedMatch, NearMiss, Report, Rival
from ._solve import Match, Solution, solve
from ._statement import read_statement
from ._transaction import Statement, Transaction

__version__: str = VERSION
del VERSION

__all__ = [
    "Answers",
    "Error",
    "InputError",
    "InputWarning",
    "JudgedMatch",
    "Match",
    "NearMiss",
    "ReadError",
    "Report",
    "Rival",
    "Solution",
    "Statement",
    "Subset",
    "Transaction",
    "find",
    "read_statement",
    "reconcile",
    "solve",
]
