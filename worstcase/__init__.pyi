from . import (
    codes as codes,
    design as design,
    errors as errors,
    optimizer as optimizer,
    proofs as proofs,
    solver as solver,
    verifier as verifier,
)
from .codes import Code as Code, code as code
from .design import realize as realize, soft_design as soft_design, soft_region as soft_region
from .errors import (
    ClusterError as ClusterError,
    FragileAnswerWarning as FragileAnswerWarning,
    InputError as InputError,
    NotProvedError as NotProvedError,
    ProofError as ProofError,
    WeakProofWarning as WeakProofWarning,
    WorstcaseError as WorstcaseError,
)
from .optimizer import optimize as optimize
from .proofs import Refused as Refused, check as check
from .solver import (
    Comparison as Comparison,
    Curve as Curve,
    Evaluation as Evaluation,
    Mean as Mean,
    Means as Means,
    Result as Result,
    compare as compare,
    curve as curve,
    evaluate as evaluate,
    load_curve as load_curve,
    mean as mean,
    plot_grid as plot_grid,
    plot_matrix as plot_matrix,
    published_bounds as published_bounds,
    solve as solve,
)
from .verifier import (
    find_counterexample as find_counterexample,
    verify as verify,
    verify_suite as verify_suite,
)
from .warming import compile_kernels as compile_kernels

__version__: str
