from .api import verify as verify
from .checks import Check as Check, Claim as Claim, Interval as Interval
from .conjectures import (
    Counterexample as Counterexample,
    Finding as Finding,
    find_counterexample as find_counterexample,
)
from .report import Report as Report, Row as Row
from .rules import CLAIMS as CLAIMS
from .suite import SuiteReport as SuiteReport, verify_suite as verify_suite
