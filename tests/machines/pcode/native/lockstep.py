"""Runs a machine with the native tier beside one without, and compares all visible state."""

from plrepl.machines.pcode.native.tier import CostModel, NativeTier
from plrepl.machines.protocol import NO_STOPS, Fault, Outcome, StopConditions

# Use native code at every chance, however short the run. Only translating again has a cost.
EAGER = CostModel(
    import_runtime=0, module=0, instruction=40, call=0, stepper_batch=1, max_backoff=0
)


def make_eager(machine, costs=EAGER):
    machine.native, machine.warm_up_steps, machine.tier = True, 1, NativeTier(costs)
    return machine


def observe(machine, move):
    try:
        outcome = move(machine)
    except Fault as fault:
        outcome = fault.code, fault.message
    output, machine.output = machine.output, []
    return outcome, machine.snapshot(), None if machine.muted else output


class MachinePair:
    def __init__(self, make, costs=EAGER):
        self.native, self.stepper = make_eager(make(), costs), make()
        self.stepper.native = False

    @property
    def native_steps(self):
        return self.native.tier.native_steps

    def both(self, move):
        seen = observe(self.stepper, move)
        assert observe(self.native, move) == seen
        return seen[0]

    def set(self, **attributes):
        for machine in (self.native, self.stepper):
            vars(machine).update(attributes)

    def run(self, budget, stops=NO_STOPS):
        return self.both(lambda machine: machine.run(budget, stops))

    def run_counting(self, budget):
        def move(machine):
            counts = {}
            return machine.run_counting(budget, counts), counts

        return self.both(move)[0]

    def run_randomly(self, rng, moves):
        """Run with random budgets and stops, and go back in time after a fault or the end."""
        history = [self.stepper.snapshot()]
        counting = rng.random() < 0.15
        self.set(records_stores=rng.random() < 0.2)
        for _ in range(moves):
            self.set(muted=rng.random() < 0.2)
            budget = rng.choice([2, 7, 30, 200, 200, 1500]) + rng.randrange(9)
            outcome = self.run_counting(budget) if counting else self.run(budget, self._stops(rng))
            if outcome in (Outcome.PAUSED, Outcome.WATCHPOINT, Outcome.RETURNED):
                history.append(self.stepper.snapshot())
            else:
                earlier = rng.choice(history)
                self.both(lambda machine, earlier=earlier: machine.restore(earlier))

    def _stops(self, rng):
        m = self.stepper
        addresses = [rng.randrange(len(m.code)) for _ in range(rng.choice([0, 0, 1, 3]))]
        cells = [rng.randrange(m.top + 12) for _ in range(rng.choice([0, 0, 1, 3]))]
        if rng.random() < 0.2:
            cells += ["acc", m.memory.limit + rng.randrange(5)]
        leave = rng.choice([-1, -1, -1, m.base, m.top + 1])
        return StopConditions(frozenset(addresses), frozenset(cells), leave)
