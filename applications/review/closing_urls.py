from django.urls import path

from applications.review.views import closing

app_name = "closing"
urlpatterns = [
    path("", closing.close, name="shop"),
    path("undo/", closing.reopen, name="undo"),
]
