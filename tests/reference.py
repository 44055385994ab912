"""Makes the command reference from the registry: `python -m tests.reference > docs/commands.md`."""

from plrepl.shell.commands.help import KEYS
from plrepl.shell.registry import CommandGroup, commands_in

OPENING = """\
# Shell commands

`help COMMAND` shows the same in the shell. Arguments in brackets may be left out.
[Using the shell](shell.md) has the rules for what is a command and what is program text.
"""


def reference():
    parts = [OPENING]
    for group in CommandGroup:
        parts.append(
            f"## {group.value}\n\n| Command | Also | What it does | Example |\n|---|---|---|---|"
        )
        parts[-1] += (
            "".join(
                _row(
                    f"`{c.syntax}`",
                    " ".join(f"`{a}`" for a in c.aliases),
                    _prose(c.help),
                    f"`{c.example}`",
                )
                for c in commands_in(group)
            )
            + "\n"
        )
    keys = "".join(_row(key, remark) for key, remark in KEYS)
    return "\n".join([*parts, f"## Keys\n\n| Key | What it does |\n|---|---|{keys}\n"])


def _prose(text):
    return " ".join(text.split()).replace("*", r"\*")


def _row(*cells):
    return "\n| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    print(reference(), end="")
