"""The objects of VROOM's input, each of which knows where it stands for messages."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from vrpbtw.basics.checks import as_count, as_number
from vrpbtw.basics.errors import ModelError, did_you_mean, shown
from vrpbtw.basics.json_values import list_of
from vrpbtw.readers.benchmarks.loads import as_load


class Record:
    def __init__(
        self, value: Any, where: str, keys: Collection[str], ignored: Collection[str]
    ) -> None:
        if not isinstance(value, dict):
            raise ModelError(f"{where} is {shown(value)}; give an object")
        self.where, self._ignored = where, ignored
        self._values = {key: item for key, item in value.items() if key not in ignored}
        for key in self._values:
            if key not in keys:
                raise self.fail(
                    key,
                    f"is no key of VROOM's{did_you_mean(key, keys)}, and it might be a rule; "
                    f"remove it, or skip it with ignore=[{shown(key)}] (--ignore {key})",
                )

    def fail(self, key: str, complaint: str) -> ModelError:
        return ModelError(f"{self.where}: {shown(key)} {complaint}")

    def unsupported(self, key: str, why: str) -> ModelError:
        return self.fail(
            key, f"is not supported: {why}; remove it, or ignore=[{key!r}] (--ignore {key})"
        )

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Say which object an error of the builder comes from."""
        try:
            yield
        except ModelError as error:
            raise ModelError(f"{self.where}: {error}") from None

    @property
    def id(self) -> int:
        if self.get("id") is None:
            raise self.fail("id", "is missing; add it")
        return self.count("id", 0)

    def get(self, key: str, default: Any = None) -> Any:
        value = self._values.get(key)
        return default if value is None else value

    def record(self, key: str, keys: Collection[str], default: Any = None) -> "Record":
        return Record(self.get(key, default), self._inside(key), keys, self._ignored)

    def records(self, key: str, keys: Collection[str]) -> list["Record"]:
        return [
            Record(value, f"{self._inside(key)}[{index}]", keys, self._ignored)
            for index, value in enumerate(list_of(self.get(key, []), self._inside(key)))
        ]

    def number(self, key: str, default: float) -> float:
        return as_number(self.get(key, default), f"{self.where}: {key!r}", unbounded=True)

    def count(self, key: str, default: int) -> int:
        return as_count(self.get(key, default), f"{self.where}: {key!r}")

    def numbers(self, key: str, *, signed: bool = False) -> list[float]:
        what = f"{self.where}: {key!r}"
        return [as_number(value, what, signed=signed) for value in list_of(self.get(key, []), what)]

    def load(self, key: str) -> float | dict[str, float]:
        values = self.numbers(key)
        return as_load(values) if any(values) else 0.0

    def skills(self) -> frozenset[str]:
        return frozenset(f"{skill:.0f}" for skill in self.numbers("skills"))

    def info(self, *keys: str) -> dict[str, Any]:
        return {key: self.get(key) for key in keys if self.get(key)}

    def _inside(self, key: str) -> str:
        return f"{self.where}.{key}" if "[" in self.where or "." in self.where else key
