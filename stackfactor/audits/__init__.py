"""A test recomputed from its field data: the verdict, a page and a workbook. Importing this loads no heavy library.

>>> found = audit_file("report.pdf")  # doctest: +SKIP
>>> found = audit_test("wh", "T-101")  # doctest: +SKIP
>>> found.verdict, found.text(), found.html(), found.workbook_bytes()  # doctest: +SKIP
"""

from stackfactor.audits.fetch import audit_file, audit_test
from stackfactor.audits.result import Audit

__all__ = ["Audit", "audit_file", "audit_test"]
