from django.contrib.auth.decorators import login_not_required
from django.urls import re_path

from applications.api.problems import Api, StrictJson, no_such_route, wording_wrong_methods
from applications.api.routes import applications, drafts, quotes, retailer
from applications.api.webhooks import messages

app_name = "api"

api = Api(
    title="Denki",
    version="1",
    description="Each route needs a bearer token with the scope that is its tag.",
    urls_namespace=app_name,
    # django-ninja's interactive page would load its scripts from a CDN.
    docs_url=None,
    parser=StrictJson(),
)
api.webhook(messages.TYPE)(messages.Message)
api.webhook(messages.DEPARTURE)(messages.DepartureMessage)
for routes in (quotes, drafts, applications, retailer):
    api.add_router("", routes.router)

# django-ninja's own root answers in HTML. Ours takes every path that no route has.
ROOT = "api-root"
urlpatterns = [
    *(pattern for pattern in api.urls[0] if getattr(pattern, "name", "") != ROOT),
    re_path("", no_such_route, name=ROOT),
]
# A token stands in for the sign-in, and a sign-in never for a token.
for pattern in urlpatterns:
    assert pattern.callback
    pattern.callback = login_not_required(wording_wrong_methods(pattern.callback))
