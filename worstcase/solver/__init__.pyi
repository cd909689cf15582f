from .api import curve as curve, solve as solve
from .comparison import Comparison as Comparison, compare as compare
from .measures.averages import mean as mean
from .measures.bounds import PublishedBounds as PublishedBounds, published_bounds as published_bounds
from .measures.evaluation import Evaluation as Evaluation, evaluate as evaluate
from .measures.results import Mean as Mean, Means as Means
from .results.loading import load_curve as load_curve
from .results.plots import plot_grid as plot_grid, plot_matrix as plot_matrix
from .results.result import Curve as Curve, Result as Result
