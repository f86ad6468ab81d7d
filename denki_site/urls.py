from django.contrib import admin
from django.urls import include, path

from denki_site import errors, health, metrics

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = errors.server_error

# Holds were released under the documents' names.
documents = [
    path("", include("applications.documents.urls")),
    path("", include("applications.retention.urls")),
]

urlpatterns = [
    # First, because nearly every request is the counter's.
    path("", include("applications.counter.urls")),
    path("healthz", health.healthz, name="healthz"),
    path("metrics", metrics.scrape, name="metrics"),
    path("", include("denki_site.accounts.urls")),
    path("", include("denki_site.accounts.sso.urls")),
    path("tablet/", include("denki_site.accounts.tablet.urls")),
    path("", include("applications.urls")),
    path("", include((documents, "documents"))),
    path("review/retailer/", include("applications.review.retailer.urls")),
    path(
        "review/applications/<slug:number>/personal/",
        include("applications.retention.personal_urls"),
    ),
    path("review/", include("applications.review.urls")),
    path("api/v1/", include("applications.api.urls")),
    path("shop/dashboard/", include("applications.review.shop_dashboard_urls")),
    path("admin/closing/<int:pk>/", include("applications.review.closing_urls")),
    path("admin/", admin.site.urls),
]
