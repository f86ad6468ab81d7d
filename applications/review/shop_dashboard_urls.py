from django.urls import path

from applications.review.views import dashboard

app_name = "shop_dashboard"
urlpatterns = [
    path("", dashboard.own_shop, name="page"),
    path("tables/", dashboard.download_own_shop, name="tables"),
]
