from .drawing.expected_error import ErrorEstimate as ErrorEstimate, expected_error as expected_error
from .existence.closed_forms import (
    PaperSolution as PaperSolution,
    in_exact_region as in_exact_region,
    in_paper_region as in_paper_region,
    paper_solution as paper_solution,
)
from .existence.decide import soft_design as soft_design
from .existence.region import Region as Region, soft_region as soft_region
from .existence.soft_design import SoftDesign as SoftDesign
from .patterns import reed_muller_matrix as reed_muller_matrix
from .problem import DesignProblem as DesignProblem
from .realizing.realization import Realization as Realization, realize as realize
