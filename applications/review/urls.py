from django.urls import path

from applications.review.views import application, queue

app_name = "review"
urlpatterns = [
    path("", queue.queue, name="queue"),
    path("applications/<str:number>/", application.application, name="application"),
]
