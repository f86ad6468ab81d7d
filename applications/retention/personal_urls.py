from django.urls import path

from applications.retention import views

app_name = "personal"
urlpatterns = [
    path("", views.requests, name="requests"),
    path("copy/", views.copy, name="copy"),
]
