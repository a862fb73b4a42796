"""What a column can be for."""

from enum import StrEnum


class Role(StrEnum):
    """The values are stored in mapping files, and are never respelt."""

    SITE = "site"
    DATE = "date"
    # A month, a day or a season.
    DATE_PART = "date_part"
    UNIT = "unit"
    # In a table with a row for each label: what is covered, said more finely, alive or dead, and how much.
    LABEL = "label"
    FINER_LABEL = "finer_label"
    CONDITION = "condition"
    AMOUNT = "amount"
    # A classifier's label, which stands only where a person gave none.
    MACHINE_LABEL = "machine_label"
    # Where an intercept lies on the tape.
    START = "start"
    END = "end"
    # In a table with a column for each label: the heading is the label.
    COVER = "cover"
    ERROR = "error"
    # The points, or the length of tape, in the sampling unit.
    TOTAL = "total"
    # The number of transects of which the row is the mean.
    WEIGHT = "weight"
    # It describes the site, as a region, a zone or a depth does.
    ATTRIBUTE = "attribute"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    UNUSED = "unused"
