from .result import BestCode as BestCode
from .search import optimize as optimize
