"""What to say when a command line cannot be parsed."""

import click


def usage_message(error: click.ClickException) -> str:
    if isinstance(error, click.NoSuchOption) and (key := _key_meant(error)):
        return f"No such option '{error.option_name}'. Write --set {key}=VALUE."
    message = error.format_message()
    stop = "" if message.endswith((".", "?", "?)")) else "."
    return f"{message}{stop} See --help."


def _key_meant(error: click.NoSuchOption) -> str | None:
    """Return the key that an unknown option is named after, if the command takes --set."""
    from gpufractal.scene.tables import SHARED_SECTIONS
    from gpufractal.schema.section import key_name
    from gpufractal.systems.kinds import KINDS

    if error.ctx is None or not any("--set" in option.opts for option in error.ctx.command.params):
        return None
    name = key_name(error.option_name.lstrip("-"))
    for section in (*SHARED_SECTIONS.values(), *KINDS.values()):
        if name in section.settings():
            return f"{section.table}.{name}"
    return None
