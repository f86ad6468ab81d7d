from django.contrib.auth.views import LogoutView
from django.urls import path

from denki_site.accounts import invitation_pages, manager_pages, views

urlpatterns = [
    path("login/", views.sign_in, name="login"),
    path("login/code/", views.give_code, name="second_factor"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/password/", views.password_change, name="password_change"),
    path("account/recovery-codes/", views.recovery_codes, name="recovery_codes"),
    path("invitation/", invitation_pages.type_code, name="invitation_code"),
    path("invitation/<slug:code>/", invitation_pages.accept, name="invitation"),
    path("invitation-sheets/", invitation_pages.sheets, name="invitation_sheets"),
    path("shop/staff/", manager_pages.staff, name="shop_staff"),
    path("shop/staff/<int:pk>/", manager_pages.member, name="shop_staff_member"),
]
