"""The parts of other pages that show an application's documents."""

from typing import Any

import segno
from django import template
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from applications.documents import links, queries, void_notices
from applications.documents.models import Document, Link
from applications.models import Application

register = template.Library()


@register.simple_tag
def qr_code(link: Link) -> str:
    return qr_code_of(links.url(link), "お控えのページのQRコード")


@register.simple_tag
def qr_code_of(url: str, label: str) -> str:
    code = segno.make(url, error="m")
    svg = code.svg_inline(omitsize=True, svgclass=None, lineclass=None, light="#fff")
    # segno's drawing is paths alone: no text of ours is in it.
    frame = '<div class="qr-code" role="img" aria-label="{}">{}</div>'
    return format_html(frame, label, mark_safe(svg))


@register.inclusion_tag("documents/_customer_copy.html")
def customer_copy(application: Application, pdf_url: str) -> dict[str, Any]:
    return {
        "application": application,
        "document": application.documents.filter(kind=Document.Kind.APPLICATION).last(),
        "link": _working_link(application),
        "pdf_url": pdf_url,
    }


@register.inclusion_tag("documents/_panel.html", takes_context=True)
def documents_panel(context: template.RequestContext, application: Application) -> dict[str, Any]:
    request = context["request"]
    documents = list(application.documents.order_by("-pk"))
    return {
        "application": application,
        "documents": documents,
        "consent_in_force": documents[0].consent_id if documents else None,
        "owable_again": [each for each in documents if queries.can_be_owed_again(each)],
        "electronic": queries.takes_electronic_delivery(application),
        "withdrawn": queries.has_withdrawn_consent(application),
        "lacks_supply_point": queries.lacking_supply_point().filter(pk=application.pk).exists(),
        "void_notice_owed": void_notices.is_owed(application),
        "void_notice_given": void_notices.was_given(application),
        "link": _working_link(application),
        "back_office": request.user.works_in_back_office,
        # A page drawn in answer to a POST may have an address that cannot be opened again.
        "next": request.get_full_path() if request.method == "GET" else "",
    }


def _working_link(application: Application) -> Link | None:
    link = links.current(application)
    return link if link and link.expires_at > timezone.now() else None
