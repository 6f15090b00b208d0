"""The flags of `waybase build` that the kinds of index declare.

Reading the catalogue imports numba, so it is read when that command is parsed, and not for `waybase --help`.
"""

import inspect
from typing import Annotated, Any

from typer import Option, Typer
from typer.core import TyperCommand
from typer.main import get_command

import waybase

INDEX_OPTIONS = "waybase.index_options"  # the key in `Context.meta` under which the command finds the flags' values


def _index_flags() -> list[Any]:
    """One flag for each option. Kinds that share an option's name share its flag."""
    kinds: dict[str, dict[str | None, None]] = {}
    described: dict[str, tuple[type, str]] = {}
    for part in waybase.methods():
        for name, default in part.options.items():
            kinds.setdefault(name, {})[part.index] = None
            described.setdefault(name, (type(default), part.option_summaries[name]))

    def parameter(name: str) -> inspect.Parameter:
        value_type, summary = described[name]
        flag = Option(help=f"{summary}. For {', '.join(map(str, kinds[name]))}.", rich_help_panel="Options of an index")
        annotation: Any = Annotated[value_type | None, flag]
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

    # Typer makes flags from a function's signature, so this function is given one.
    def takes_flags(**_: Any) -> None: ...

    parameters = [parameter(name) for name in described]
    takes_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    takes_flags.__annotations__ = {found.name: found.annotation for found in parameters}
    app = Typer(add_completion=False)
    app.command()(takes_flags)
    return get_command(app).params


class BuildCommand(TyperCommand):
    _flags: list[Any] | None = None

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if self._flags is None:
            self._flags = _index_flags()
            self.params = [*self.params, *self._flags]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        ctx.meta[INDEX_OPTIONS] = {flag.name: ctx.params.pop(flag.name) for flag in self._flags or ()}
        return super().invoke(ctx)
