from django.urls import path

from denki_site.accounts.tablet import views

app_name = "tablet"
urlpatterns = [
    path("take-back/", views.take_back, name="take_back"),
    path("lock/", views.lock, name="lock"),
    path("unlock/", views.unlock, name="unlock"),
    path("in-use/", views.in_use, name="in_use"),
    path("pin/", views.set_pin, name="set_pin"),
]
