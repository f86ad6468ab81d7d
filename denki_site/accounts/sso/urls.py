from django.urls import path

from denki_site.accounts.sso import views

app_name = "sso"
urlpatterns = [
    path("login/sso/", views.start, name="start"),
    path("login/sso/callback/", views.callback, name="callback"),
    path("account/sso/", views.account, name="account"),
    path("account/sso/confirm/", views.confirm, name="confirm"),
]
