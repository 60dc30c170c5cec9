"""Whether 97,799 has a decimal comma: its own file may show it, or else the files beside it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .._study.messages import Message, note, warning
from .._study.reading.cells import CellError, decimal_mark_of, to_number

_NAME_OF = {",": "comma", ".": "point"}
_ONE_DIGIT = str.maketrans("23456789", "1" * 8)


@dataclass
class DecimalMarks:
    """What one reading of a case saw. A second reading starts from the first's `settled()`.

    Only files with the same delimiter speak for each other: where one file alone was saved again
    by a spreadsheet, it has another delimiter, and may have another mark.
    """

    given: dict[str, str] = field(default_factory=dict)  # by file
    _shown: dict[str, set[str]] = field(default_factory=dict)  # by delimiter
    _doubtful: dict[str, tuple[str, str]] = field(default_factory=dict)  # delimiter and example

    def of_file(self, file_name: str, cells: Iterable[object], delimiter: str = "") -> str | None:
        """`cells` are those that should hold numbers."""
        texts = [c for c in dict.fromkeys(cells) if isinstance(c, str) and ("." in c or "," in c)]
        # Which digit stands where makes no difference to the mark, unless it is a 0.
        forms = {text.translate(_ONE_DIGIT) for text in texts}
        shown = {mark for form in forms if (mark := decimal_mark_of([form]))}
        self._shown.setdefault(delimiter, set()).update(shown)
        if len(shown) == 1:
            return shown.pop()
        if delimiter == ",":
            return "."
        if not shown and (example := next(filter(_reads_both_ways, texts), None)):
            self._doubtful[file_name] = delimiter, example.strip()
        return self.given.get(file_name)

    def settled(self) -> dict[str, str]:
        """The mark of each file in doubt, where the others agree."""
        return {
            file_name: min(self._shown[delimiter])
            for file_name, (delimiter, _) in self._doubtful.items()
            if len(self._shown[delimiter]) == 1
        }

    def messages(self) -> list[Message]:
        """A warning where a mark is taken to group thousands, which is the bolder guess."""
        alike: dict[tuple[str, bool], list[str]] = {}
        for file_name, mark in self.given.items():
            is_decimal = mark in self._doubtful[file_name][1]
            alike.setdefault((mark, is_decimal), []).append(file_name)
        messages = []
        for (mark, is_decimal), file_names in alike.items():
            example = self._doubtful[file_names[0]][1]
            text = (
                f"The other files show a decimal {_NAME_OF[mark]}, so {example} is read as "
                f"{to_number(example, mark):g}, and likewise throughout {', '.join(file_names)}."
            )
            messages.append(note(text) if is_decimal else warning(text))
        return messages


def _reads_both_ways(text: str) -> bool:
    try:
        return to_number(text, ",") != to_number(text, ".")
    except CellError:
        return False
