"""What is left out of some files of measurements, and why: each thing if there are few, and else their numbers."""

from __future__ import annotations

from collections import Counter

from eosctl.messages import note

_LINES = 12  # of a list that is still read


class Skipped(Exception):
    """Why a block, or one of its properties, is not used. Reasons of one `kind` are counted together."""

    def __init__(self, reason: str, kind: str = "") -> None:
        super().__init__(reason)
        self.kind = kind or reason


class Skips:
    def __init__(self) -> None:
        self._blocks: dict[tuple[str, str], dict[int, None]] = {}  # by file and reason
        self._others: list[str] = []
        self._kinds: dict[str, set[object]] = {}

    def block(self, path: str, number: int, reason: Exception) -> None:
        self._blocks.setdefault((path, str(reason)), {})[number] = None
        kind = reason.kind if isinstance(reason, Skipped) else str(reason)
        self._kinds.setdefault(kind, set()).add((path, number))

    def part(self, sentence: str, kind: str, blocks: int = 1) -> None:
        """Of anything but one whole block."""
        self._others.append(sentence)
        self._kinds.setdefault(kind, set()).update((sentence, k) for k in range(blocks))

    def _lines(self) -> list[str]:
        paths = list(dict.fromkeys(path for path, _ in self._blocks))
        found = sorted(self._blocks.items(), key=lambda item: (paths.index(item[0][0]), list(item[1])))
        return [
            f"{path}: skipped block{'s' * (len(blocks) > 1)} {', '.join(map(str, blocks))}: {reason}"
            for (path, reason), blocks in found
        ] + list(dict.fromkeys(self._others))

    def say(self, in_full: bool) -> None:
        if in_full or len(self._blocks) + len(self._others) <= _LINES:
            for line in self._lines():
                note(line)
            return
        counts = Counter({kind: len(own) for kind, own in self._kinds.items()}).most_common()
        if len(counts) > _LINES:
            counts[_LINES - 1 :] = [("other reasons", sum(count for _, count in counts[_LINES - 1 :]))]
        note("blocks that are skipped, by reason; --skipped lists them")
        for kind, count in counts:
            note(f"{count:>{len(f'{counts[0][1]:,}') + 2},}  {kind}")
