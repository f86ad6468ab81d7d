from django.urls import path

from denki_site import urls
from denki_site.accounts.access import counter_only
from tests.benchmarks.stock import admin
from tests.benchmarks.stock.wizard import StockWizard

wizard = counter_only(StockWizard.as_view(url_name="stock_step"))

# First, so that finding its route costs the baseline no more than it costs the counter.
urlpatterns = [
    path("stock/", wizard),
    path("stock/<slug:step>/", wizard, name="stock_step"),
    path("stock-admin/", admin.site.urls),
    *urls.urlpatterns,
]
