from .api import verify as verify
from .certifying import ProofNotWritten as ProofNotWritten
from .checks import Check as Check, Claim as Claim, Interval as Interval
from .conjectures import (
    Counterexample as Counterexample,
    Finding as Finding,
    find_counterexample as find_counterexample,
)
from .report import Report as Report
from .rules import CLAIMS as CLAIMS
from .suite import SuiteReport as SuiteReport, verify_suite as verify_suite
from .verdicts import Row as Row
