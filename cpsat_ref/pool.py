"""A crew, person or tool while a schedule is made."""

from bisect import insort

NEVER = 2**200


class Pool:
    """It knows only when each hold ends, so work never goes into a gap before an earlier step."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._held = capacity, 0
        self._holds: list[tuple[int, int]] = []  # each end, in order, with its share

    def free_from(self, share: int) -> int:
        """The time from which so much is free for good, which may be NEVER."""
        time, lacking = 0, self._held + share - self._capacity
        for end, held in self._holds:
            if lacking <= 0:
                break
            time, lacking = end, lacking - held
        return time if lacking <= 0 else NEVER

    def hold(self, share: int, end: int) -> None:
        """The holds that end first are forgotten, once later ones fill it by themselves."""
        insort(self._holds, (end, share))
        self._held += share
        while self._held - self._holds[0][1] >= self._capacity:
            self._held -= self._holds.pop(0)[1]

    def release(self, share: int, end: int) -> None:
        """Give an end to a hold that was made until NEVER."""
        self._holds.remove((NEVER, share))
        insort(self._holds, (end, share))
