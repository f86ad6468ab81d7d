from django.urls import path

from applications.review.retailer.views import batches, changes, downloads, results

app_name = "retailer"
urlpatterns = [
    path("", batches.overview, name="batches"),
    path("batches/", batches.make, name="make"),
    path("batches/<int:number>/", batches.batch, name="batch"),
    path("batches/<int:number>/template/", downloads.template, name="template"),
    path("batches/<int:number>/cancel/", batches.cancel, name="cancel"),
    path("changes/", changes.make, name="make_change_list"),
    path("changes/<int:number>/", changes.change_list, name="change_list"),
    path("changes/<int:number>/sent/", changes.sent, name="change_list_sent"),
    path("changes/<int:number>/unsent/", changes.undo_sent, name="change_list_unsent"),
    path("changes/<int:number>/cancel/", changes.cancel, name="change_list_cancel"),
    path("withdrawals/<int:row>/untold/", batches.undo_told, name="untold"),
    path("withdrawals/<int:row>/told/", batches.told, name="told"),
    path("export/", downloads.export, name="export"),
    path("results/", results.load, name="load"),
    path("results/template/", downloads.template, name="template"),
    path("results/confirm/", results.confirm, name="confirm"),
    path("results/<slug:number>/", results.by_hand, name="result"),
]
