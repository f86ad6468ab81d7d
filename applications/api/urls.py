from django.contrib.auth.decorators import login_not_required

from applications.api.problems import Api, StrictJson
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
for routes in (quotes, drafts, applications, retailer):
    api.add_router("", routes.router)

urlpatterns = api.urls[0]
# A token stands in for the sign-in, and a sign-in never for a token.
for pattern in urlpatterns:
    assert pattern.callback
    login_not_required(pattern.callback)
