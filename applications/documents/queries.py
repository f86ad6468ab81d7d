"""Reads about documents. Each list of what is outstanding runs on an index."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from applications.documents.models import UNWANTED, Document
from applications.models import Application, Event, EventKind, Status
from applications.particulars import ADDRESS_KEYS
from denki_site.accounts.models import Shop

# Work that has waited this long is shown with the failures: the worker may not be running.
OVERDUE = timedelta(minutes=15)


def in_force(application: Application) -> QuerySet[Document]:
    """The documents of the last consent that are still meant for the customer."""
    last = application.consents.order_by("-pk").values("pk")[:1]
    return application.documents.filter(consent=last, cancelled="")


def offered_by_link(application: Application) -> list[Document]:
    """Newest first. What an earlier holder signed is not for the present one to see."""
    documents = application.documents.select_related("consent").order_by("-pk")
    born = {
        document: document.consent.snapshot["shown"]["answers"]["birth_date"]
        for document in documents
        if document.consent and (document.has_arrived or not _is_withheld(document))
    }
    holder = next(iter(born.values()), None)
    return [document for document in born if born[document] == holder]


def _is_withheld(document: Document) -> bool:
    return document.kind == Document.Kind.CONTRACT and document.cancelled in UNWANTED


def takes_electronic_delivery(application: Application) -> bool:
    """Whether the last consent chose it, and it has not been withdrawn since."""
    return _chose_electronic_delivery(application) and not _is_withdrawn(application)


def has_withdrawn_consent(application: Application) -> bool:
    return _chose_electronic_delivery(application) and _is_withdrawn(application)


def _chose_electronic_delivery(application: Application) -> bool:
    choices = application.consents.order_by("pk").values_list("electronic_delivery", flat=True)
    return bool(choices.last())


def _is_withdrawn(application: Application) -> bool:
    turns = (EventKind.SIGNED, EventKind.DELIVERY_WITHDRAWN, EventKind.DELIVERY_RESUMED)
    kinds = application.events.filter(kind__in=turns).values_list("kind", flat=True)
    return kinds.last() == EventKind.DELIVERY_WITHDRAWN


def can_be_owed_again(document: Document) -> bool:
    application = document.application
    if document.kind == Document.Kind.CONTRACT and application.status != Status.CONTRACTED:
        return False
    is_settled = document.cancelled == Document.Cancelled.WAIVED or (
        document.paper_handed_at and not document.cancelled
    )
    last_consent = application.consents.values_list("pk", flat=True).order_by("pk").last()
    return bool(is_settled) and document.consent_id == last_consent


def was_downloaded(document: Document) -> bool:
    downloads = document.application.events.filter(kind=EventKind.DOWNLOADED)
    return downloads.filter(facts__document=document.pk).exists()


def link_was_mailed(application: Application) -> bool:
    """Whether a mail with the present link has gone, or may have."""
    unconfirmed = Q(kind=EventKind.MAIL_FAILED, facts__why="unconfirmed")
    turns = application.events.filter(
        Q(kind__in=[EventKind.MAIL_SENT, EventKind.LINK_ISSUED]) | unconfirmed
    )
    return turns.values_list("kind", flat=True).last() not in (None, EventKind.LINK_ISSUED)


def may_be_with_the_customer(document: Document) -> bool:
    """One that has been printed may be in the post, unless it has since come back."""
    events = document.application.events.filter(facts__document=document.pk)
    kinds = list(events.values_list("kind", flat=True))
    on_paper = (EventKind.DOWNLOADED, EventKind.PAPER_HANDED, EventKind.PAPER_OWED_AGAIN)
    paper = [kind for kind in kinds if kind in on_paper]
    is_out = bool(paper) and paper[-1] != EventKind.PAPER_OWED_AGAIN
    is_online = EventKind.MAIL_SENT in kinds or EventKind.COPY_OPENED in kinds
    return EventKind.DOCUMENT_SEALED in kinds and (is_out or is_online)


def voidings(application: Application) -> QuerySet[Event]:
    """Of the documents that the customer may have."""
    cancellations = application.events.filter(kind=EventKind.DOCUMENT_CANCELLED)
    return cancellations.filter(facts__received=True)


def last_voided(application: Application) -> int | None:
    event = voidings(application).last()
    return event.facts["document"] if event else None


def has_moved_since_the_contract_document(application: Application) -> bool:
    """Whether the postal address has been amended since the present one was ordered."""
    replaced = Q(kind=EventKind.DOCUMENT_CANCELLED, facts__why=Document.Cancelled.CORRECTED)
    ordered = application.events.filter(Q(kind=EventKind.CONTRACTED) | replaced).last()
    amendments = application.events.filter(
        kind=EventKind.AMENDED, sequence__gt=ordered.sequence if ordered else 0
    )
    return any(set(each.facts["fields"]) & set(ADDRESS_KEYS) for each in amendments)


def lacking_supply_point() -> QuerySet[Application]:
    """Move-ins whose 契約締結後書面 is without this required item (施行規則 3条の13)."""
    contracts = Document.objects.filter(application=OuterRef("pk"), kind=Document.Kind.CONTRACT)
    return Application.objects.filter(
        Exists(contracts), status=Status.CONTRACTED, supply_point="", erased_at=None
    )


def unmade() -> QuerySet[Document]:
    overdue = Q(ordered_at__lt=timezone.now() - OVERDUE)
    late = Document.objects.filter(~Q(failure="") | overdue, sha256="", consent__isnull=False)
    return late.exclude(cancelled__in=UNWANTED)


def unmailed() -> QuerySet[Document]:
    waiting = Document.objects.filter(mail__in=[Document.Mail.FAILED, Document.Mail.QUEUED])
    has_failed = Q(mail=Document.Mail.FAILED) | Q(mail_blame=Document.Blame.SITE)
    return waiting.filter(has_failed | Q(mail_at__lt=timezone.now() - OVERDUE))


def replies_blaming_the_site() -> list[str]:
    blamed = unmailed().filter(mail_blame=Document.Blame.SITE).order_by("mail_reply")
    return list(blamed.values_list("mail_reply", flat=True).distinct())


def owed_on_paper() -> QuerySet[Document]:
    return Document.objects.filter(paper_owed_by__in=Document.Sender.values)


def attention_counts() -> dict[str, int]:
    return {
        "failed_documents": unmade().count(),
        "failed_mail": unmailed().count(),
        "paper_owed": owed_on_paper().count(),
    }


def paper_owed(application: Application) -> bool:
    return application.documents.exclude(paper_owed_by="").exists()


def paper_owed_by(shop: Shop) -> QuerySet[Application]:
    """What the counter itself still has to hand over."""
    owed = Document.objects.filter(paper_owed_by=Document.Sender.SHOP, application__shop=shop)
    return Application.objects.filter(pk__in=owed.values("application"))
