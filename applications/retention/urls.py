from django.urls import include, path, re_path

from applications.documents.urls import NUMBER
from applications.retention import views

holds = [
    re_path(rf"^{NUMBER}/hold/$", views.set_hold, name="set_hold"),
    re_path(rf"^{NUMBER}/hold/lift/$", views.lift_hold, name="lift_hold"),
]
urlpatterns = [path("review/documents/", include(holds))]
