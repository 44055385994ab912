"""Runs a machine with its accelerator beside one without, and compares all visible state."""

from plrepl.machines.blocks import accelerator as blocks
from plrepl.machines.output import each_event
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.pcode.native import tier
from plrepl.machines.protocol import NO_STOPS, Fault, Outcome, StopConditions

# Use the accelerator at every chance, however short the run. Only translating again has a cost.
EAGER = tier.CostModel(
    import_runtime=0, module=0, instruction=40, call=0, stepper_batch=1, max_backoff=0
)
EAGER_BLOCKS = blocks.CostModel(
    first_translation=0, block=0, instruction=0, switch=0, max_backoff=0, max_length=30
)


def make_eager(machine, costs=None):
    machine.native, machine.warm_up_steps = True, 1
    machine.accelerator = machine.create_accelerator()
    machine.accelerator.costs = costs or (
        EAGER if isinstance(machine, PCodeMachine) else EAGER_BLOCKS
    )
    return machine


def observe(machine, move):
    try:
        outcome = move(machine)
    except Fault as fault:
        outcome = fault.code, fault.message
    output, machine.output = list(each_event(machine.output)), []
    # Unlike ==, repr shows the difference between 1, 1.0 and True.
    return outcome, machine.snapshot(), repr(machine.registers()), output


class MachinePair:
    def __init__(self, make, costs=None):
        self.native, self.stepper = make_eager(make(), costs), make()
        self.stepper.native = False

    @property
    def accelerated_steps(self):
        return self.native.accelerator.accelerated_steps

    def both(self, move):
        seen = observe(self.stepper, move)
        assert observe(self.native, move) == seen
        return seen[0]

    def set(self, **attributes):
        for machine in (self.native, self.stepper):
            for name, value in attributes.items():
                setattr(machine, name, value)

    def run(self, budget, stops=NO_STOPS):
        return self.both(lambda machine: machine.run(budget, stops))

    def run_counting(self, budget):
        def move(machine):
            counts = {}
            return machine.run_counting(budget, counts), counts

        return self.both(move)[0]

    def run_randomly(self, rng, moves, choose_cells):
        """Run with random budgets and stops, and go back in time after a fault or the end."""
        history, stops = [self.stepper.snapshot()], NO_STOPS
        counting = rng.random() < 0.15
        self.set(records_stores=rng.random() < 0.2)
        for _ in range(moves):
            self.set(muted=rng.random() < 0.2)
            budget = rng.choice([2, 7, 30, 200, 200, 1500]) + rng.randrange(9)
            if rng.random() < 0.5:
                stops = self._stops(rng, choose_cells)
            outcome = self.run_counting(budget) if counting else self.run(budget, stops)
            if outcome in (Outcome.PAUSED, Outcome.WATCHPOINT, Outcome.RETURNED):
                history.append(self.stepper.snapshot())
            else:
                earlier = rng.choice(history)
                self.both(lambda machine, earlier=earlier: machine.restore(earlier))

    def _stops(self, rng, choose_cells):
        m, counts = self.stepper, [0, 0, 1, 3]
        addresses = [rng.randrange(len(m.code)) for _ in range(rng.choice(counts))]
        cells = rng.choices(choose_cells(m), k=rng.choice(counts))
        return_base = rng.choice([-1, -1, -1, next(m.frames()).base, m.top + 1])
        return StopConditions(frozenset(addresses), frozenset(cells), return_base)
