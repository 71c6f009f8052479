"""What a radio or a cable does to samples on their way: bursts, lateness, losses and repeats."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Link:
    """Samples travel in packets of `packet`, and `burst` packets arrive together, up to `jitter` seconds late.

    Each packet is lost with the chance `loss`. One in `hitches` bursts is held up for `hitch` seconds more, and the
    later ones wait behind it.
    """

    packet: int = 1
    burst: int = 1
    jitter: float = 0.0
    loss: float = 0.0
    hitches: float = 0.0
    hitch: float = 0.15

    def deliveries(self, rate, rng):
        """Without end: the numbers of the samples in each burst, and the time at which it arrives.

        Sample 0 is taken at the time 0.
        """
        size = self.packet * self.burst
        start = 0
        arrival = 0.0
        while True:
            numbers = np.arange(start, start + size)
            start += size
            late = rng.uniform(0, self.jitter) + self.hitch * (rng.random() < self.hitches)
            arrival = max(arrival, numbers[-1] / rate + late)
            kept = np.repeat(rng.random(self.burst) >= self.loss, self.packet)
            if kept.any():
                yield numbers[kept], arrival
