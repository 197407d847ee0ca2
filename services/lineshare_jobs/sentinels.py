"""Which server is the primary, by the word of most sentinels.

A primary that was replaced takes writes, and loses them, until it is told. So does one sentinel's word
mislead, if that sentinel is cut off with it.
"""

import math
import os
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import redis

Place = tuple[str, int]

ANSWER_SECONDS = 1.0
_ASK_AGAIN_SECONDS = 0.25
_TRUSTED_SECONDS = 1.0


class _Opinion(NamedTuple):
    asked_at: float = -math.inf
    primary: Place | None = None
    epoch: int = -1
    is_replacing: bool = False
    doubt: str = "it has not answered"


class Sentinels:
    """Safe to share between threads, and to use after a fork. It asks only while it is used."""

    def __init__(self, places: Sequence[Place], primary_name: str, options: Mapping[str, Any]) -> None:
        self._places, self._name, self._options = places, primary_name, options
        self._begin()
        os.register_at_fork(after_in_child=self._begin)

    def _begin(self) -> None:
        self._clients = {place: redis.Redis(*place, **self._options) for place in self._places}
        self._opinions = dict.fromkeys(self._places, _Opinion())
        self._being_asked: set[Place] = set()
        self._news = threading.Condition()

    def primary(self, *, afresh: bool = False) -> Place:
        """Raises `redis.ConnectionError` unless most sentinels have just named the same one.

        `afresh` counts only what they say from now on, and hears out all that answer, since at first only
        one of them knows of a failover.
        """
        now = time.monotonic()
        since, ask_before = (now, now) if afresh else (now - _TRUSTED_SECONDS, now - _ASK_AGAIN_SECONDS)
        with self._news:
            while True:
                awaited = {place: old for place, old in self._opinions.items() if old.asked_at < ask_before}
                for place in awaited.keys() - self._being_asked:
                    threading.Thread(target=self._ask, args=(place,), daemon=True).start()
                    self._being_asked.add(place)
                agreed = self._agreed([each for each in self._opinions.values() if each.asked_at >= since])
                if agreed and not (afresh and any(old.primary for old in awaited.values())):
                    return agreed
                if not awaited or not self._news.wait(now + 2 * ANSWER_SECONDS - time.monotonic()):
                    raise redis.ConnectionError(f"most sentinels name no one primary ({self._in_words()})")

    def _agreed(self, opinions: Sequence[_Opinion]) -> Place | None:
        if not opinions or any(each.is_replacing for each in opinions):
            return None
        newest = max(opinions, key=lambda each: each.epoch).primary
        votes = sum(each.primary == newest and not each.doubt for each in opinions)
        return newest if 2 * votes > len(self._opinions) else None

    def _in_words(self) -> str:
        return "; ".join(
            f"{host}:{port}: {each.doubt or 'it names {}:{}'.format(*each.primary or ())}"
            for (host, port), each in self._opinions.items()
        )

    def _ask(self, place: Place) -> None:
        opinion = _Opinion(time.monotonic())
        try:
            opinion = _opinion_of(self._clients[place], self._name, opinion.asked_at)
        except redis.RedisError as error:
            opinion = opinion._replace(doubt=str(error))
        finally:
            with self._news:
                self._opinions[place] = opinion
                self._being_asked.discard(place)
                self._news.notify_all()


def _opinion_of(sentinel: Any, name: str, asked_at: float) -> _Opinion:
    questions = sentinel.pipeline(transaction=False)
    for question in ("MASTER", "GET-MASTER-ADDR-BY-NAME"):
        questions.execute_command("SENTINEL", question, name)
    words, (host, port) = questions.execute()
    state = dict(zip(words[::2], words[1::2], strict=True))
    # Until a failover has ended, its leader describes the old primary, and names the new one.
    flags = state["flags"].split(",") if (state["ip"], state["port"]) == (host, port) else []
    is_replacing = "failover_in_progress" in flags
    doubt = (
        "it is replacing the primary" if is_replacing else "it finds the primary down" * ("s_down" in flags)
    )
    return _Opinion(asked_at, (host, int(port)), int(state["config-epoch"]), is_replacing, doubt)
