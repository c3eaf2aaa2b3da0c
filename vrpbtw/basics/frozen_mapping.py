"""A read-only mapping that, unlike `MappingProxyType`, can be hashed and pickled."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import Any, TypeVar

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class FrozenMapping(Mapping[_Key, _Value]):
    def __init__(self, items: Mapping[_Key, _Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: _Key) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    # The inherited ones take several times as long.
    def get(self, key: _Key, default: Any = None) -> Any:
        return self._items.get(key, default)

    def items(self) -> ItemsView[_Key, _Value]:
        return self._items.items()

    def values(self) -> ValuesView[_Value]:
        return self._items.values()

    def __hash__(self) -> int:
        hashable = (item for item in self._items.items() if isinstance(item[1], float | int | str))
        return hash(frozenset(hashable))

    def __repr__(self) -> str:
        return repr(self._items)
