from django.urls import include, path, re_path

from applications.documents.views import back_office, customer, panel

NUMBER = "(?P<number>[0-9]{10})"

of_one_application = [
    path("<int:pk>.pdf", panel.download, name="download"),
    path("<int:pk>/paper/", panel.confirm_paper, name="confirm_paper"),
    path("<int:pk>/resend/", panel.resend, name="resend"),
    path("link/reissue/", panel.reissue_link, name="reissue_link"),
    path("link/revoke/", panel.revoke_link, name="revoke_link"),
    path("withdraw/", panel.withdraw_consent, name="withdraw_consent"),
]

for_the_back_office = [
    path("", back_office.outstanding, name="outstanding"),
    path("retry/", back_office.retry, name="retry"),
    path("resend/", back_office.resend_all, name="resend_all"),
    path("print/", back_office.print_batch, name="print_batch"),
    path("posted/", back_office.confirm_batch, name="confirm_batch"),
    path("check/", back_office.check, name="check"),
    re_path(rf"^{NUMBER}/(?P<pk>[0-9]{{1,18}})/delivery/$", panel.mend, name="mend"),
    re_path(rf"^{NUMBER}/resume/$", panel.resume_consent, name="resume_consent"),
    re_path(rf"^{NUMBER}/void-notice/$", panel.void_notice, name="void_notice"),
    re_path(rf"^{NUMBER}/void-notice/undo/$", panel.undo_void_notice, name="undo_void_notice"),
    re_path(rf"^{NUMBER}/evidence\.zip$", panel.evidence, name="evidence"),
]

urlpatterns = [
    path("copy/<slug:token>/", customer.copies, name="copy"),
    path("copy/<slug:token>/<int:pk>.pdf", customer.copy, name="copy_pdf"),
    re_path(rf"^documents/{NUMBER}/", include(of_one_application)),
    path("review/documents/", include(for_the_back_office)),
]
