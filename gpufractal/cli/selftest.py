"""`gpufractal selftest`"""

import json
from collections import Counter

import click

from gpufractal.cli.options import device_option, json_option
from gpufractal.errors import DeviceError


@click.command(short_help="Check this device against known answers.")
@device_option
@json_option
def selftest(device: int | None, as_json: bool) -> None:
    """Check each engine and path against known answers on this device, and print a report.

    The exit status is 1 if any check fails.
    """
    from gpufractal.rendering.renderer import Renderer
    from gpufractal.selftest.checks import all_checks, machine_of, outcome_of

    def say(text: str, end: bool = True) -> None:
        if not as_json:
            click.echo(text, nl=end)

    outcomes = []
    with Renderer(device) as renderer:
        machine = machine_of(renderer)
        say("".join(f"{key:<10}{value}\n" for key, value in machine.items()))
        for check in all_checks():
            say(f"{check.name:<32}", end=False)  # it is named even if the driver then crashes
            outcomes.append(outcome := outcome_of(check, renderer))
            status = "FAILED" if outcome.status == "failed" else outcome.status
            say(f"{status:<8}{outcome.seconds:5.1f} s  {outcome.detail}")
    tally = Counter(outcome.status for outcome in outcomes)
    counts = {status: tally[status] for status in ("passed", "failed", "skipped")}
    seconds = sum(outcome.seconds for outcome in outcomes)
    say(f"\n{', '.join(f'{n} {status}' for status, n in counts.items())} in {seconds:.0f} s")
    if as_json:
        checks = [outcome._asdict() for outcome in outcomes]
        click.echo(json.dumps({**machine, **counts, "checks": checks}, indent=2))
    if counts["failed"]:
        remedy = "update its driver or try another --device, and please send us this report"
        failed = f"{counts['failed']} of {len(outcomes)} checks"
        raise DeviceError(f"{machine['renderer']} failed {failed}; {remedy}")
