"""`waybase reproduce`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from waybase.cli.options import Json, given
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database
from waybase.text import formatting

commands = Typer()


def _spelled(figure: float | None) -> formatting.Amount:
    if figure is None or math.isinf(figure):
        return formatting.Amount("a plot" if figure is None else "never")
    return formatting.count(figure) if figure >= 20 else formatting.Amount(f"{figure:.3f}")


@commands.command(rich_help_panel="Analysis")
def reproduce(
    paper: Annotated[str, Argument(help="portals, swamps, transit, additive or pnba.")],
    quick: Annotated[
        bool, Option("--quick", help="Fewer or smaller graphs, and fewer queries: about a minute.")
    ] = False,
    maps: Annotated[Path | None, Option(metavar="FOLDER", help="Your copy of the Moving AI maps.")] = None,
    json: Json = False,
) -> None:
    """Run a paper's experiment, store the runs, and print our figures beside the published ones.

    Example: waybase reproduce swamps --quick
    """
    with database() as db:
        findings = db.reproduce(**given(paper=paper, quick=quick, maps=maps))
    if json:
        print_json(findings)
        return
    say(f"{findings[0].credit}\n")
    print_table(
        ["domain", "graphs", "method", "figure", "published", "measured", ""],
        (
            [
                *(found.domain, found.graphs, found.method + (f", memory {found.memory}" if found.memory else "")),
                f"{found.measure} / {found.baseline}'s" if " " not in found.measure else found.measure,
                *(_spelled(found.published), _spelled(found.measured)),
                "short" if found.published is not None and found.measured > found.published else None,
            ]
            for found in findings
        ),
    )
    say(
        "\nLess is better."
        + (" These are small samples: leave out --quick to compare with the paper." if quick else "")
    )
    if any(found.graphs == "stand-in" for found in findings):
        say("Generated rooms stood in for game maps. Give --maps to use the real ones.")
