"""BenchExec's tool-info module for synrg. It needs contrib/benchexec on PYTHONPATH."""
from __future__ import annotations

import json
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2

# For a Horn file these mean that the program is safe or unsafe, in either format.
RESULTS: dict[str, str] = {
    "solved": result.RESULT_TRUE_PROP,
    "infeasible": result.RESULT_FALSE_PROP,
    "unknown": result.RESULT_UNKNOWN,
}


def last_report(output: BaseTool2.RunOutput) -> dict[str, Any]:
    for line in reversed(output):
        if line.startswith("{"):
            try:
                return json.loads(line)
            except json.JSONDecodeError:
                break
    return {}


def status_of_horn_response(output: BaseTool2.RunOutput) -> str:
    """The two Horn formats use `sat` and `unsat` in opposite senses, but in both a model follows the safe one."""
    lines = [line.strip() for line in output]
    if "(" in lines:
        return "solved"
    if "sat" in lines or "unsat" in lines:
        return "infeasible"
    return "unknown" if "unknown" in lines else ""


class Tool(BaseTool2):
    """synrg, a solver for SyGuS problems and Horn clauses with arrays and quantifiers."""

    def name(self) -> str:
        return "synrg"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return tool_locator.find_executable("synrg")

    def version(self, executable: str) -> str:
        return self._version_from_tool(executable, line_prefix="synrg")

    def cmdline(
        self, executable: str, options: list[str], task: BaseTool2.Task, rlimits: BaseTool2.ResourceLimits
    ) -> list[str]:
        seconds = rlimits.walltime or rlimits.cputime
        limits = {
            "--timeout": seconds,
            "--jobs": rlimits.cpu_cores,
            # The banks get half, in MiB; Z3 and the rest need room too.
            "--memory": rlimits.memory and max(1, rlimits.memory >> 21),
        }
        flags = [f"{flag}={value}" for flag, value in limits.items() if value]
        # CHC-COMP's validator reads the log: a line `sat`, and then nothing but the model.
        form = "--option=dump-models=true" if task.single_input_file.endswith(".smt2") else "--json"
        return [executable, form, *flags, *options, task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        status = last_report(run.output).get("status") or status_of_horn_response(run.output)
        return RESULTS.get(status, result.RESULT_ERROR)

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str | None:
        value = last_report(output).get(identifier)
        return None if value is None else str(value)
