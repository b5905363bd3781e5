"""What the commands add to click: flags under headings, and bundles of flags that arrive as one argument."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import click

Handler = Callable[..., None]
Decorator = Callable[[Handler], Handler]


class Flag(click.Option):
    def __init__(self, *names: Any, heading: str = "Options", **more: Any) -> None:
        super().__init__(*names, **more)
        self.heading = heading


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for each in self.get_params(ctx):
            if isinstance(each, click.Option) and (row := each.get_help_record(ctx)):
                sections.setdefault(getattr(each, "heading", "Options"), []).append(row)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)


def command(handler: Handler) -> Command:
    return click.command(cls=Command)(handler)


def value(
    names: str, metavar: str, help: str, *, check: Callable[[str], object] | None = None, **more: Any
) -> Decorator:
    """A flag that takes a value. `names` are separated by spaces; one with no dash names the argument.

    `check` gives the value that the text stands for, or raises ValueError with the reason.
    """

    def checked(_: object, __: object, text: str | None) -> object:
        with blaming():
            return text if check is None or text is None else check(text)

    shown = {"metavar": metavar, "help": help, "show_default": True}
    return click.option(*names.split(), cls=Flag, callback=checked, **shown, **more)


def switch(names: str, help: str, **more: Any) -> Decorator:
    """Off unless it is given. A pair, such as "--floor/--no-floor", is on unless it is turned off."""
    return click.option(
        *names.split(), cls=Flag, is_flag=True, default="/" in names, help=help, show_default=True, **more
    )


def together(*decorators: Decorator) -> Decorator:
    def decorate(handler: Handler) -> Handler:
        for decorator in reversed(decorators):
            handler = decorator(handler)
        return handler

    return decorate


def bundle(name: str, flags: dict[str, Decorator], make: Callable[..., object] = dict) -> Decorator:
    """The command gets the argument `name`, which `make` builds from those that `flags` are keyed by."""

    def gather(handler: Handler) -> Handler:
        @wraps(handler)
        def wrapper(**arguments: Any) -> None:
            made = make(**{key: arguments.pop(key) for key in flags})
            handler(**arguments, **{name: made})

        return wrapper

    return together(*flags.values(), gather)


def refusal(flag: str | None, reason: str) -> click.BadParameter:
    """A usage error, to be raised."""
    return click.BadParameter(reason, param_hint=None if flag is None else [flag])


@contextmanager
def blaming(flag: str | None = None) -> Iterator[None]:
    """Turns a ValueError into a usage error."""
    try:
        yield
    except ValueError as error:
        raise refusal(flag, str(error)) from None
