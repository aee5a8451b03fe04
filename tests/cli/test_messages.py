"""What the command says to a wrong guess, and while it works."""

import pytest

from gpufractal.cli.progress import TimeLeft


@pytest.mark.parametrize(
    ("option", "key", "value"),
    [
        ("--background white", "color.background", "white"),
        ("--outline-opacity=0.5", "color.outline_opacity", "0.5"),
        ("--rotation 30", "view.rotation", "30"),
        ("--angle 85", "system.angle", "85"),
    ],
)
def test_an_option_named_after_a_key_points_to_set(cli, option, key, value):
    assert f"--set {key}=VALUE" in cli(f"show koch-snowflake {option}", 2).err
    cli(f"show koch-snowflake --set {key}={value}")


@pytest.mark.parametrize("line", ["list --background", "render fern --pallete x", "show fern fern"])
def test_other_wrong_lines_point_to_help_in_a_sentence_of_its_own(cli, line):
    message = cli(line, 2).err
    assert message.endswith((". See --help.\n", "? See --help.\n", "?) See --help.\n"))
    assert "--set" not in message


def test_no_commands_summary_is_cut_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_a_fault_of_the_whole_sheet_blames_no_cell(cli):
    message = cli("render sierpinski --sheet depth=0,1 --palette magmma", 2).err
    assert message.startswith("error: color.palette: unknown palette 'magmma'")
    for values in ("magmma,magma", "magma,magmma", "magmma,virridis"):
        message = cli(f"render sierpinski --sheet palette={values}", 2).err
        assert "cell with color.palette = 'magmma'" in message


def test_the_time_left_follows_the_recent_pace():
    pace = TimeLeft(0, 0)
    for second in range(1, 11):
        left = pace.left(second, 0.08 * second)
    assert left in ("0:00:02 left", "0:00:03 left")
    for second in range(1, 21):
        left = pace.left(10 + second, 0.8 + 0.002 * second)
    assert left == "0:01:20 left"


def test_the_time_left_outlasts_a_stall_and_starts_again_with_a_new_stage():
    pace = TimeLeft(0, 0)
    pace.left(10, 0.5)
    assert pace.left(30, 0.5) == "0:00:30 left"
    assert pace.left(31, 0.1) == ""
    assert pace.left(33, 0.2) == "0:00:16 left"
