import pytest

from animengine.cli import app, main


@pytest.mark.parametrize("name", app.commands)
def test_help_describes_the_command_itself_and_all_its_flags(name, capsys):
    command = app.commands[name]
    assert main([name, "-h"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert command.callback.__doc__.splitlines()[0] in shown
    assert all(flag in shown for each in command.params for flag in each.opts if flag.startswith("-"))


@pytest.mark.parametrize(
    ("error", "status", "said"), [(KeyboardInterrupt(), 130, ""), (EOFError("cut short"), 1, "cut short")]
)
def test_only_ctrl_c_counts_as_an_interruption(error, status, said, monkeypatch, capsys):
    def load(*_, **__):
        raise error

    monkeypatch.setattr("animengine.formats.loading.load", load)
    assert main(["info", "walk.bvh"]) == status
    message = capsys.readouterr().err.strip()
    assert said in message if said else not message


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("", "Commands:"),
        ("plya", "No such command"),
        ("play --size big", "1280x720"),
        ("play --map joints.json", "--onto"),
        ("info a.bvh --unit none", "positive"),
        ("retarget a.bvh -o b.glb", "--onto"),
    ],
)
def test_a_usage_error_has_status_two_and_names_its_cause(line, said, capsys):
    assert main(line.split()) == 2
    assert said in capsys.readouterr().err
