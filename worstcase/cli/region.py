"""``worstcase region``."""

from typing import Annotated

import typer

from worstcase.cli.options import Json, Plot
from worstcase.cli.output import saved_first, show, show_json
from worstcase.cli.targets import Workers

TOLERANCE_HELP = "Show BIBDs whose n and density are within this share of those given."


def command(
    n: Workers,
    density: Annotated[str, typer.Option(metavar="L/K", help="The share of the pieces that a worker holds.")],
    max_k: Annotated[int | None, typer.Option(metavar="K", help="The largest k to show.")] = None,
    tolerance: Annotated[str, typer.Option(metavar="SHARE", help=TOLERANCE_HELP)] = "1/4",
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Show where Soft BIBDs exist for a given n and density."""
    from worstcase.design.existence.region import FIGURE_SIZE, soft_region
    from worstcase.support import plotting

    if plot is not None:
        plotting.require_picture_path(plot)
    region = soft_region(n, density, max_k=max_k, tolerance=tolerance)
    with saved_first((plot, plotting.drawing(region.plot, FIGURE_SIZE))):
        if as_json:
            show_json(region.to_json())
        else:
            show(region.table().text())
