"""Named columns over the rows of data."""

from dataclasses import dataclass, replace

from scenarios.errors import InputError
from scenarios.tables.grid import Column, Flags, Ints
from scenarios.tables.report import listed


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    lines: Ints  # each row's line in the file
    title: str = ""  # whatever stands above the column names

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def take(self, rows: Ints | Flags) -> "Table":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def without(self, names: list[str]) -> "Table":
        return replace(self, columns=[c for c in self.columns if c.name not in names])

    def named(self, names: str) -> list[Column]:
        """The columns that a user names: one, or several with commas between them."""
        known = {_key(column.name): column for column in self.columns}
        found, pieces = [], names.split(",")
        while pieces:
            # The longest match first, because a name may itself hold a comma.
            for end in range(len(pieces), 0, -1):
                if column := known.get(_key(",".join(pieces[:end]))):
                    break
            else:
                raise InputError(
                    f"There is no column '{pieces[0].strip()}' to read numbers from. "
                    f"The choice is among {listed(self.names, 30)}."
                )
            found.append(column)
            pieces = pieces[end:]
        return list(dict.fromkeys(found))


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
