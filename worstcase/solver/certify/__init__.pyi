from .delivery import certify as certify, prepare as prepare
from .output import matrix_digest as matrix_digest
from .plan import require_provable as require_provable
from .writer import write_proof as write_proof
