"""The places that a task can take."""

from functools import cache


class Slot(int):
    """A station, where a task is done whole, or the boundary after one, where it is shared with the next.

    Slots are numbered along the line, station and boundary in turn, so they compare and index as integers.
    """

    __slots__ = ()

    @staticmethod
    @cache
    def at(station: int) -> "Slot":
        """The slot of the tasks that this station does for every unit."""
        return Slot(2 * station)

    @staticmethod
    @cache
    def after(station: int) -> "Slot":
        """The slot of the task that this station shares with the next."""
        return Slot(2 * station + 1)

    @staticmethod
    def touching(station: int) -> tuple["Slot", "Slot", "Slot"]:
        """The slots whose tasks this station works on. At an end of the line, one lies outside it."""
        return Slot.after(station - 1), Slot.at(station), Slot.after(station)

    @property
    def is_shared(self) -> bool:
        """Whether this is a boundary."""
        return self % 2 == 1

    @property
    def station(self) -> int:
        """The station, or at a boundary the upstream one."""
        return self // 2

    @property
    def last_station(self) -> int:
        """The station, or at a boundary the downstream one."""
        return (self + 1) // 2

    @property
    def stations(self) -> range:
        """The one or two stations that do a task in this slot."""
        return range(self.station, self.last_station + 1)

    def through(self, last: "Slot") -> list["Slot"]:
        """The slots from this one up to and including `last`."""
        return list(map(Slot, range(self, last + 1)))

    def mirrored(self, station_count: int) -> "Slot":
        """The same place, counted from the other end of the line."""
        return Slot(Slot.at(station_count - 1) - self)
