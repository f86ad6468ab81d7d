from django.urls import path

from applications import views

app_name = "applications"
urlpatterns = [
    path("photographs/<uuid:pk>/", views.photograph, name="photograph"),
    path("applications/<slug:number>/end/", views.end, name="end"),
]
