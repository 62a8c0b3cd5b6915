"""Running a strategy by its name."""

from collections.abc import Iterator
from importlib import import_module

from fusec.errors import OutOfReachError
from fusec.microcode.code import most_qubits
from fusec.strategies import HOMES
from fusec.strategies.plan import Plan, Problem, Strategy


def plans_of(name: str, problem: Problem) -> Iterator[Plan]:
    """A strategy's cheapest plan, and then any that it offers for a higher fidelity."""
    package, function = HOMES.get(name, f"{name}.plan").split(".")
    strategy: Strategy = getattr(import_module(f"fusec.strategies.{package}"), function)
    found = strategy(problem)
    for plan in [found] if isinstance(found, Plan) else found:
        check_memory(name, plan, problem)
        yield plan


def check_memory(name: str, plan: Plan, problem: Problem) -> None:
    allowed = problem.hardware.max_qubits
    if allowed is not None and most_qubits(plan.code) > allowed:
        from fusec.analysis.chain import list_chain

        chain = list_chain(plan.code, problem.hardware.lossy)
        needed = int(chain.qubits.max()) if chain else most_qubits(plan.code)
        if needed > allowed:
            raise OutOfReachError(f"{name} needs {needed} qubits", qubits=needed)
