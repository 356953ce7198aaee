"""How long a call took, as far as possible without the time that other programs took from it."""

import sys
import time
from typing import NamedTuple


class Clocks(NamedTuple):
    wall: float
    processor: float
    waits: float  # how often the process has chosen to wait, as for a file or a child process

    @classmethod
    def now(cls) -> "Clocks":
        if sys.platform == "win32":  # its processor clock is too coarse, so always count a wait
            return cls(time.perf_counter(), time.process_time(), time.perf_counter())
        import resource

        waits = resource.getrusage(resource.RUSAGE_SELF).ru_nvcsw
        return cls(time.perf_counter(), time.process_time(), waits)

    def elapsed(self) -> "Clocks":
        return Clocks(*(now - then for now, then in zip(self.now(), self, strict=True)))

    def over(self, other: "Clocks") -> float:
        """The ratio of processor times, unless these miss some of the time."""
        if self.waits or other.waits or not (self.processor and other.processor):
            return self.wall / other.wall
        return self.processor / other.processor
