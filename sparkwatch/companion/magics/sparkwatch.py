"""`%sparkwatch`: finds the command that its line names, and runs it."""

from __future__ import annotations

from ...configuration.spelling import nearest
from .arguments import UsageError
from .display_commands import DisplayCommands
from .endpoint_commands import EndpointCommands
from .session_commands import SessionCommands

HELP = """\
%%configure [-f] [--file PATH]      Size the next session; with -f, restart the running one.
                                    --stop-first is -f for a pool with room for one session.
%%spark [-l LANGUAGE] [-o NAME] [-n ROWS]
                                    Run python, scala, sql or r through Livy. -o fetches a
                                    DataFrame into pandas.
%sparkwatch connect NAME|URL [--session ID]
                                    Choose a Livy endpoint; with --session, attach to a session.
%sparkwatch start                   Start a session now, or again after it has ended.
%sparkwatch status                  Show the session.
%sparkwatch sessions                List the endpoint's sessions.
%sparkwatch logs [-n LINES]         Show the end of the driver's log.
%sparkwatch diagnose                Open the inspector under this cell: for its jobs, or for all.
%sparkwatch display [auto|always|never]
                                    Choose when a Spark cell gets the monitor as an output. With
                                    auto, it does where a person watches without the extension.
%sparkwatch stop                    Stop the session."""


def run_command(
    line: str, endpoint: EndpointCommands, session: SessionCommands, display: DisplayCommands
) -> None:
    commands = {
        "connect": endpoint.connect,
        "start": session.start,
        "status": session.status,
        "sessions": endpoint.sessions,
        "logs": session.logs,
        "diagnose": session.diagnose,
        "display": display.display,
        "stop": session.stop,
    }
    name, _, rest = " ".join(line.split(None, 1)).partition(" ")
    if name in ("", "help", "-h", "--help"):
        print(HELP)
    elif name in commands:
        commands[name](rest)
    else:
        meant = nearest(name, commands)
        advice = f"Did you mean {meant}?" if meant else "%sparkwatch help lists them."
        raise UsageError(f'"{name}" is not one of the commands. {advice}')
