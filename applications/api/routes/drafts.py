from uuid import UUID

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from ninja import Status
from pydantic import BaseModel, Field

from applications.api import offers, prefilling
from applications.api.gate import TokenRequest, router_for
from applications.api.models import Scope, Token
from applications.api.problems import Invalid, responses
from applications.api.routes.shapes import ReferenceName
from applications.models import Draft
from applications.particulars import Particular
from applications.particulars.from_edition import NONE_OF_THESE, AnyOfField
from denki_site.accounts.models import Shop
from eligibility.edition.base import Part

router = router_for(Scope.DRAFT)


class Question(BaseModel):
    key: str
    label: str
    choices: dict[str, str] = Field(description="Labels by value. Empty if the answer is typed.")
    multiple: bool = Field(description="The answer is a list, and [] says none of these.")


class Offer(BaseModel):
    code: str
    name: str
    retailer: str
    questions: list[Question]


class Offers(BaseModel):
    offers: list[Offer]


class NewDraft(Part):
    reference: ReferenceName
    shop: str | None = Field(None, description="A dealer code. A shop's own token may omit it.")
    offer: str
    answers: dict[str, str | int | list[str] | None] = Field({}, max_length=200)


class StartedDraft(BaseModel):
    id: UUID
    url: str = Field(description="For the shop's staff, who sign in to open it.")
    ticket: int | None = Field(description="整理番号, by which the shop's home page lists it.")
    state: Draft.State


@router.get("offers", response=responses(Offers), url_name="offers")
def list_offers(request: TokenRequest) -> Offers:
    """The offers in force, each with the answers that a draft can be given."""
    return Offers(
        offers=[
            Offer(
                code=edition.offer,
                name=edition.name,
                retailer=edition.retailer.code,
                questions=[_question(each) for each in prefilling.fillable(edition)],
            )
            for edition in offers.in_force(reach=request.auth, today=timezone.localdate())
        ]
    )


@router.post(
    "drafts", response=responses(StartedDraft, 409, 413) | {201: StartedDraft}, url_name="drafts"
)
def start_draft(request: TokenRequest, body: NewDraft) -> Status[StartedDraft]:
    """201 for a new draft, and 200 with the same draft for a repeat."""
    token, now = request.auth, timezone.now()
    shop = _shop(token, body.shop)
    draft, is_new = prefilling.start(
        shop=shop,
        offer_code=body.offer,
        answers=body.answers,
        reference=body.reference,
        token=token,
        now=now,
    )
    url = settings.DENKI_BASE_URL + reverse("counter:draft", args=[draft.pk])
    started = StartedDraft(
        id=draft.pk, url=url, ticket=draft.ticket, state=Draft.State(draft.state)
    )
    return Status(201 if is_new else 200, started)


def _shop(token: Token, code: str | None) -> Shop:
    shop = token.shop if code is None else Shop.objects.filter(dealer_code=code).first()
    if not (shop and token.reaches_shop(shop.pk)):
        raise Invalid([("shop", "このトークンで使える店舗の、販売店コードを指定してください。")])
    return shop


def _question(particular: Particular) -> Question:
    field = particular.form_field(required=False)
    return Question(
        key=particular.key,
        label=particular.label,
        choices={v: label for v, label in getattr(field, "choices", ()) if v != NONE_OF_THESE},
        multiple=isinstance(field, AnyOfField),
    )
