from .bibds.named import (
    ImpossibleDesignError as ImpossibleDesignError,
    UnknownDesignError as UnknownDesignError,
    all_subsets as all_subsets,
    bibd as bibd,
    bibd_parameters as bibd_parameters,
    can_build_bibd as can_build_bibd,
    derived as derived,
    difference_set as difference_set,
    dual_ag as dual_ag,
    dual_design as dual_design,
    fano as fano,
    hadamard as hadamard,
    paley as paley,
    pg as pg,
    residual as residual,
    steiner_triples as steiner_triples,
)
from .families import (
    bernoulli as bernoulli,
    complement as complement,
    cyclic as cyclic,
    frc as frc,
    tandon as tandon,
    transpose as transpose,
)
from .gradient_code import Code as Code, SoftDraw as SoftDraw, kron as kron
from .gram import Gram as Gram
from .graphs import expander as expander, graph_code as graph_code, lps as lps, margulis as margulis
from .loading import CodeLike as CodeLike, code as code
from .soft_bibd import soft as soft
