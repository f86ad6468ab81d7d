"""Who may use each route. A new route must be added here, or the walk fails."""

from enum import Enum

from django.urls import URLResolver, get_resolver


class Audience(Enum):
    OWN_SHOP = {"staff", "manager"}
    ANY_SHOP = OWN_SHOP | {"other_staff", "other_manager"}
    SIGNED_IN = ANY_SHOP | {"reviewer", "administrator"}
    PUBLIC = SIGNED_IN | {"anonymous"}
    OWN_SHOP_OR_BACK_OFFICE = OWN_SHOP | {"reviewer", "administrator"}
    OWN_MANAGER = {"manager"}
    ANY_MANAGER = {"manager", "other_manager"}
    INVITERS = ANY_MANAGER | {"administrator"}
    BACK_OFFICE = {"reviewer", "administrator"}
    ADMINISTRATORS = {"administrator"}
    TOKENS = set()


def _names(namespace, names):
    return [f"{namespace}:{name}" for name in names.split()]


# All that a customer holding the tablet may reach: these for their own draft, and the way back.
CONSENT = _names(
    "counter",
    "consent consent_step consent_save unsigned_pdf signed_copy hand_back receipt receipt_pdf",
)
AROUND_THE_CONSENT = [
    "healthz",
    "logout",
    "sso:callback",
    *_names("tablet", "take_back lock unlock in_use"),
]

ROUTES = {
    Audience.PUBLIC: [
        *("healthz", "login", "second_factor", "invitation", "invitation_code"),
        *("counter:leaflet", "sso:start", "sso:callback"),
        *_names("documents", "copy copy_pdf"),
    ],
    Audience.TOKENS: ["metrics"],
    Audience.OWN_MANAGER: ["shop_staff_member"],
    Audience.ANY_MANAGER: ["shop_staff", *_names("shop_dashboard", "page tables")],
    Audience.INVITERS: ["invitation_sheets"],
    Audience.ADMINISTRATORS: _names("closing", "shop undo"),
    Audience.SIGNED_IN: [
        "logout",
        "password_change",
        "recovery_codes",
        "counter:home",
        *_names("sso", "account confirm"),
    ],
    Audience.ANY_SHOP: [
        *_names("tablet", "take_back lock unlock in_use set_pin"),
        *_names("counter", "start find addresses estimate"),
    ],
    Audience.OWN_SHOP: [
        *CONSENT,
        *_names("counter", "draft step save park slip discard application correct"),
        *_names("counter", "take_home leaflet_pdf another_offer again"),
        "applications:tell_office",
    ],
    Audience.OWN_SHOP_OR_BACK_OFFICE: [
        *_names("applications", "photograph end"),
        *_names("documents", "download confirm_paper resend reissue_link revoke_link"),
        "documents:withdraw_consent",
    ],
    Audience.BACK_OFFICE: [
        *_names("counter", "preview_precheck preview_pdf"),
        *_names("documents", "outstanding retry print_batch confirm_batch check evidence"),
        *_names("documents", "set_hold lift_hold mend resend_all"),
        *_names("documents", "resume_consent void_notice undo_void_notice"),
        *_names("personal", "requests copy"),
        *_names("review", "queue search next leave approve_together dashboard application"),
        *_names("review", "approve return reject amend undo move pass_over dashboard_tables"),
        *_names("retailer", "batches make batch template told export load confirm result"),
        *_names("retailer", "cancel make_change_list change_list change_list_sent"),
        *_names("retailer", "change_list_unsent change_list_cancel untold"),
    ],
}
AUDIENCES = {name: audience for audience, names in ROUTES.items() for name in names}


def audience_of(name):
    """Django generates the admin's routes, and every one of them is for administrators alone."""
    if name.startswith("api:"):
        return Audience.PUBLIC if name == "api:openapi-json" else Audience.TOKENS
    return Audience.ADMINISTRATORS if name.startswith("admin:") else AUDIENCES[name]


def all_routes(patterns=None, namespace="", parameters=()):
    """Each route's name, with the names of its parameters."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        found = (*parameters, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from all_routes(pattern.url_patterns, namespace + inner, found)
        # The admin's nameless routes only redirect to its named ones.
        elif pattern.name or namespace != "admin:":
            yield f"{namespace}{pattern.name}", found
