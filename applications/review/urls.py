from django.urls import include, path

from applications.review.views import application, dashboard, decisions, queue

app_name = "review"
one_application = [
    path("", application.show, name="application"),
    path("approve/", decisions.approve, name="approve"),
    path("return/", decisions.send_back, name="return"),
    path("reject/", decisions.reject, name="reject"),
    path("amend/", decisions.amend, name="amend"),
    path("undo/", decisions.undo, name="undo"),
    path("move/", decisions.move, name="move"),
    path("pass-over/", application.pass_over, name="pass_over"),
]
urlpatterns = [
    path("", queue.queue, name="queue"),
    path("search/", queue.search, name="search"),
    path("next/", queue.begin_round, name="next"),
    path("leave/", application.leave_round, name="leave"),
    path("approve/", queue.approve_together, name="approve_together"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("dashboard/tables/", dashboard.download, name="dashboard_tables"),
    path("applications/<slug:number>/", include(one_application)),
]
