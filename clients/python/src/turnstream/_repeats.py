"""Delivery is at least once, and a repeat has the same event ID."""

import time
from collections import OrderedDict
from collections.abc import Callable

from ._events import Event

REMEMBER_S = 540  # After ten minutes, a new call may have the same ID.
MAX_IDS = 500_000


class Repeats:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._seen: OrderedDict[str, float] = OrderedDict()

    def is_new(self, event: Event) -> bool:
        event_id = event.raw.get("eventId")
        # The real keys of a sensitive stretch never pass through Kafka, and so are never repeated.
        if not event_id or event.raw.get("sensitive"):
            return True
        now = self._clock()
        while self._seen and (len(self._seen) > MAX_IDS or next(iter(self._seen.values())) < now - REMEMBER_S):
            self._seen.popitem(last=False)
        if event_id in self._seen:
            return False
        self._seen[event_id] = now
        return True
