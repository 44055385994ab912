"""Which procedure is declared inside which. Code does not say, but its calls and layout show it."""

from collections import deque
from collections.abc import Mapping

from plrepl.languages.pcode.flow import Flow, Procedure

# Far above what any compiler allows; it keeps the work linear.
_DEEPEST = 100

# Each procedure, and then those around it: a level is an index into its chain.
# A procedure whose place is unknown has none.
Chains = Mapping[Procedure, tuple[Procedure, ...]]


def by_calls(flow: Flow) -> Chains:
    """`CAL l` makes the procedure l levels out from the caller the parent of the callee."""
    chains: dict[Procedure, tuple[Procedure, ...]] = {}

    def spread(root: Procedure, around: tuple[Procedure, ...]) -> None:
        chains[root] = (root, *around)
        callers = deque([root])
        while callers:
            caller = callers.popleft()
            for address in sorted(caller.calls):
                callee, level = flow.callees[address], flow.code[address].level
                if callee not in chains and 0 <= level < len(chains[caller]) < _DEEPEST:
                    chains[callee] = (callee, *chains[caller][level:])
                    callers.append(callee)

    spread(flow.main, ())
    for uncalled, chain in by_layout(flow).items():
        if uncalled not in chains:
            spread(uncalled, chains[chain[1]])
    return chains


def by_layout(flow: Flow) -> Chains:
    """A textbook block's JMP passes over the procedures inside it. Empty for any other layout."""
    if flow.heads.keys() != flow.procedures.keys() or flow.heads[flow.main.entry] != 0:
        return {}
    chains = {}
    around: tuple[Procedure, ...] = ()
    for entry, head in flow.heads.items():
        around = tuple(procedure for procedure in around if procedure.entry > head)
        if (head and not around) or len(around) >= _DEEPEST:
            return {}
        around = chains[flow.procedures[entry]] = (flow.procedures[entry], *around)
    return chains
