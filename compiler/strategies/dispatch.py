"""Running a strategy by its name."""

from importlib import import_module

from fusec.errors import OutOfReachError
from fusec.strategies import HOMES
from fusec.strategies.plan import Plan, Problem, Strategy


def plan_with(name: str, problem: Problem) -> Plan:
    """Plan with one strategy, and refuse a policy that could pass `max_qubits`."""
    package, function = HOMES.get(name, f"{name}.plan").split(".")
    strategy: Strategy = getattr(import_module(f"fusec.strategies.{package}"), function)
    plan = strategy(problem)
    allowed, policy = problem.hardware.max_qubits, plan.policy
    if allowed is not None and policy.max_qubits > allowed:
        from fusec.analysis.chain import list_chain

        chain = list_chain(policy, problem.hardware.loss > 0)
        needed = int(chain.qubits.max()) if chain else policy.max_qubits
        if needed > allowed:
            raise OutOfReachError(f"{name} needs {needed} qubits", qubits=needed)
    return plan
