from django.contrib.auth.views import LogoutView
from django.urls import path

from denki_site.accounts import views

urlpatterns = [
    path("login/", views.sign_in, name="login"),
    path("login/code/", views.give_code, name="second_factor"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/password/", views.password_change, name="password_change"),
    path("account/recovery-codes/", views.recovery_codes, name="recovery_codes"),
]
