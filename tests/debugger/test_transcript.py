"""The transcript gives the output between any two steps, whether it came singly or in batches."""

import random
from itertools import accumulate

from plrepl.debugger import transcript
from plrepl.debugger.transcript import Transcript
from plrepl.machines.output import Channel, OutputBatch, OutputEvent


def batch_of(events):
    pieces = [event.text.encode() for event in events]
    starts = list(accumulate(map(len, pieces[:-1]), initial=0))
    details = [(0, Channel.OUTPUT, None)] * len(events)
    return OutputBatch(b"".join(pieces), [event.step for event in events], starts, lambda: details)


def random_events(rng, after):
    steps = list(accumulate(rng.choices([0, 1, 3], k=rng.choice([1, 5, 80])), initial=after + 1))
    return [OutputEvent(step, 0, Channel.OUTPUT, rng.choice(["7", "é ", "12\n"])) for step in steps]


def test_it_agrees_with_a_plain_list(monkeypatch):
    monkeypatch.setattr(transcript, "_CHUNK_BYTES", 40)
    rng, kept, listed, now = random.Random(1), Transcript(), [], 0
    for _ in range(300):
        events = random_events(rng, now)
        kept.extend([batch_of(events)] if rng.random() < 0.5 else events)
        listed, now = listed + events, events[-1].step
        if rng.random() < 0.3:
            now = rng.randint(max(now - 200, 0), now)
            kept.drop_after(now)
            listed = [event for event in listed if event.step <= now]
        first, last = sorted(rng.choices(range(now + 2), k=2))
        text = "".join(event.text for event in listed if first < event.step <= last)
        assert kept.between(first, last) == text
        assert kept.between(first, last, 30) == text.encode()[-30:].decode(errors="ignore")


def test_it_drops_the_oldest_output_at_its_limit(monkeypatch):
    monkeypatch.setattr(transcript, "_CHUNK_BYTES", 40)
    monkeypatch.setattr(transcript, "MAX_OUTPUT", 500)
    kept = Transcript()
    for step in range(1, 1001):
        kept.extend([OutputEvent(step, 0, Channel.OUTPUT, f"{step:4}")])
    assert 450 < len(kept.between(0, 1000)) <= 500
    assert kept.between(0, 1000).endswith(" 998 9991000")
