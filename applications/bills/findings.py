"""What a photograph of a bill gave. It is stored as JSON, so a key never changes meaning."""

from enum import StrEnum

from pydantic import BaseModel, ConfigDict


class Advice(StrEnum):
    """Why a photograph gave less than it might have."""

    GLARE = "glare"
    CUT_OFF = "cut_off"
    TOO_FAR = "too_far"
    BLURRED = "blurred"
    NOT_A_BILL = "not_a_bill"


class Crop(BaseModel):
    """A rectangle of the photograph, in its pixels, about its centre."""

    model_config = ConfigDict(frozen=True)

    x: int
    y: int
    width: int  # along the text
    height: int
    angle: float  # of the text, in degrees clockwise


class Found(BaseModel):
    """A value that passed every guard, and where it is printed."""

    model_config = ConfigDict(frozen=True)

    text: str
    crop: Crop
    printed: str = ""  # a customer number with its hyphens, if every reading put them alike


class Findings(BaseModel):
    """A value that is absent or doubtful is None. That says nothing about the contract."""

    model_config = ConfigDict(frozen=True)

    width: int
    height: int
    advice: tuple[Advice, ...] = ()
    supply_point: Found | None = None  # 22 digits
    customer_number: Found | None = None  # letters and digits, with no separators
    name: Found | None = None  # as printed, with no honorific
    address: Found | None = None  # where the electricity is used
    plan: Found | None = None
    discount: Found | None = None  # every discount applied, joined by 、
    kwh: Found | None = None
    reading_day: Found | None = None  # 1 to 31
    month: Found | None = None  # YYYY-MM, as the bill names its month
    amount: Found | None = None  # yen, for electricity alone
