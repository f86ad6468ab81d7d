from django.urls import path

from applications import views

app_name = "applications"
urlpatterns = [
    path("photographs/<uuid:pk>/", views.photograph, name="photograph"),
    path("applications/<slug:number>/end/", views.end, name="end"),
    path("applications/<slug:number>/message/", views.tell_office, name="tell_office"),
]
