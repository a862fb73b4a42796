"""The role of each column of one table. The first to be given stands."""

from collections.abc import Iterable, Sequence

from reefgui.base.errors import InputError, unknown_name
from reefgui.base.translation import tr
from reefgui.surveys.cells.table import Column, SurveyTable
from reefgui.surveys.formats.profiles import Profile
from reefgui.surveys.headings import heading_rank, names_a_unit
from reefgui.surveys.mapping import SurveyMapping
from reefgui.surveys.roles.role import Role
from reefgui.surveys.vocabulary import key_of


class Roles:
    """`columns` are the table's, and those cut out of them. The roles of the `stated` ones are no guesses."""

    def __init__(self, table: SurveyTable, mapping: SurveyMapping, profile: Profile):
        self.table = table
        self.mapping = mapping
        self.profile = profile
        self.columns = list(table.columns)
        self.stated: set[Column] = set()
        self._roles: dict[Column, Role] = {}

    def __getitem__(self, column: Column) -> Role:
        return self._roles.get(column, Role.UNUSED)

    @property
    def free(self) -> list[Column]:
        """Those that hold something and have no role yet."""
        return [each for each in self.columns if each not in self._roles and each.sample]

    @property
    def is_long(self) -> bool:
        """Whether the labels run down a column."""
        return bool(self.of(Role.LABEL))

    def of(self, *roles: Role) -> list[Column]:
        """In the order in which they got their role."""
        return [column for column, role in self._roles.items() if role in roles]

    def first(self, role: Role) -> Column | None:
        return next(iter(self.of(role)), None)

    def propose(self, columns: Iterable[Column], role: Role) -> None:
        for column in columns:
            if column not in self._roles:
                self.change(column, role)

    def change(self, column: Column, role: Role) -> None:
        if column not in self.columns:
            self.columns.append(column)
        self._roles.pop(column, None)
        self._roles[column] = role

    def swap(self, old: Column, new: Column) -> None:
        """Puts a mended column in the place of another."""
        self.columns[self.columns.index(old)] = new
        self._roles = {new if column is old else column: role for column, role in self._roles.items()}
        if old in self.stated:
            self.stated.add(new)

    def named(self, name: str) -> Column:
        for alike in (str, key_of):
            for column in self.columns:
                if alike(column.name) == alike(name):
                    return column
        raise InputError(unknown_name(tr("Unknown column {name}."), name, [each.name for each in self.columns]))


def is_a_category(column: Column) -> bool:
    """It holds a few words, or two or three whole numbers, as a column of observers or of methods does."""
    if column.is_numeric:
        are_few = 1 < len(column.sample) <= 3 and all(map(str.isdecimal, column.sample))
        return are_few and not names_a_unit(f"{column.name} 1")
    return 1 < len(column.sample) <= 4


def ranked(columns: Sequence[Column], role: str) -> list[Column]:
    """Those whose headings are listed under this key of the vocabulary's [columns], the most telling first."""
    ranks = {each: heading_rank(each.name, role) for each in columns}
    return sorted((each for each in columns if ranks[each] is not None), key=lambda each: ranks[each] or 0)
