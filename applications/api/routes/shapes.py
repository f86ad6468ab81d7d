"""What the routes of several scopes share."""

from datetime import datetime
from typing import Annotated, Any

from django.db.models import TextChoices
from django.utils.timezone import localtime
from ninja import Path
from pydantic import AfterValidator, Field

Moment = Annotated[datetime, AfterValidator(localtime)]
LARGEST_KEY = 2**31 - 1
RowNumber = Annotated[int, Path(ge=1)]
ReferenceName = Annotated[
    str,
    Field(
        pattern=r"^[A-Za-z0-9_.:-]{1,80}$",
        description="Your own name for this request. Sent again, it is not carried out again.",
    ),
]


def one_of(choices: type[TextChoices]) -> Any:
    """In place of the class itself: the schema knows classes by name, and two are called Kind."""
    return Field(json_schema_extra={"enum": list(choices.values)})
