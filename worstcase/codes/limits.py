"""The sizes past which input is refused, before memory is spent on it."""

from worstcase.errors import InputError

MAX_WORKERS = 2_000
MAX_PIECES = 1_000_000
MAX_NONZEROS = 50_000_000

# A code with more than MAX_WORKERS workers is called large. It must be sparse, and has no dense Gram matrix.
MAX_SPARSE_WORKERS = 10_000
MAX_SPARSE_NONZEROS = 1_000_000
MAX_SPARSE_PERCENT = 5  # of the entries may be non-zero

MAX_DIGITS = 1_000  # of one number as it is written
MAX_EXPONENT = 1_000
MAX_SCALED_DIGITS = 4_000  # of the common denominator, and of each entry over it
MAX_TOTAL_DIGITS = 1_000_000_000  # those digits times the number of non-zeros, or times 2n²

MAX_CELLS = 100_000_000  # of a dense array or file, zeros included
MAX_FRACTION_CELLS = 20_000_000  # of Code.rows()
MAX_BYTES = 500_000_000  # of a file, and of what an archive expands to
MAX_EXPANSION = 200  # of a workbook, whose XML is slow to read
MAX_NESTING = 20
MAX_EXPRESSION = 10_000  # characters


def require_size(n: int, k: int, nonzeros: int = 0, what: str = "the code") -> None:
    """Refuse a code of ``n`` workers and ``k`` pieces that is empty or past a limit."""
    if n < 1 or k < 1:
        raise InputError(f"{what} is empty: it has {n} workers and {k} pieces")
    if excess := too_many_workers(n, k, nonzeros):
        raise InputError(f"{what} has {excess}")
    for count, limit, unit in ((k, MAX_PIECES, "pieces"), (nonzeros, MAX_NONZEROS, "non-zero entries")):
        if count > limit:
            raise InputError(f"{what} has {_count(count)} {unit}; the limit is {limit:,}")


def too_many_workers(n: int, k: int, nonzeros: int) -> str:
    """What is wrong with ``n`` workers in a code of this size, or nothing."""
    if n > MAX_SPARSE_WORKERS:
        return (
            f"{_count(n)} workers; the limit is {MAX_WORKERS:,}, or {MAX_SPARSE_WORKERS:,} for a sparse code"
        )
    if n > MAX_WORKERS and nonzeros > min(MAX_SPARSE_NONZEROS, n * k * MAX_SPARSE_PERCENT // 100):
        return (
            f"{n:,} workers; the limit is {MAX_WORKERS:,} unless the code is sparse, with at most "
            f"{MAX_SPARSE_NONZEROS:,} non-zero entries that make up at most {MAX_SPARSE_PERCENT}% of it "
            f"(this one has {_count(nonzeros)})"
        )
    return ""


def require_small(n: int, what: str) -> None:
    """Refuse work that holds a number for every pair of workers, if there are too many for that."""
    if n > MAX_WORKERS:
        raise InputError(
            f"{what} needs a dense matrix over all pairs of workers, for which the limit is "
            f"{MAX_WORKERS:,} workers; here there are {_count(n)}"
        )


def require_shape(rows: int, columns: int, nonzeros: int = 0) -> None:
    """Refuse a matrix that is past the limits whichever of its sides holds the workers."""
    if rows < 1 or columns < 1:
        raise InputError("the matrix is empty")
    short, long = sorted((rows, columns))
    require_size(short, long, nonzeros, f"a {_count(rows)} x {_count(columns)} matrix")


def require_dense(rows: int, columns: int) -> None:
    """Refuse to hold or write every cell of a matrix this large."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"a dense {rows:,} x {columns:,} matrix is past the limit of {MAX_CELLS:,} cells; "
            "use a sparse form (Matrix Market or a SciPy sparse matrix)"
        )


def require_digits(largest: int, count: int) -> None:
    """Refuse ``count`` integers as long as ``largest``."""
    digits = largest.bit_length() * 30103 // 100_000
    allowed = min(MAX_SCALED_DIGITS, MAX_TOTAL_DIGITS // max(count, 1))
    if digits > allowed:
        raise InputError(
            f"over a common denominator the entries need {digits:,} digits or more; "
            f"the limit for a matrix of this size is {allowed:,}"
        )


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else "over 10^18"
