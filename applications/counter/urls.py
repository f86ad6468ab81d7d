from django.urls import URLPattern, URLResolver, include, path

from applications.counter.views import (
    again,
    applications,
    customer,
    drafts,
    home,
    leaflets,
    lookups,
    previews,
)
from applications.counter.wizard.customer import CustomerWizard
from applications.counter.wizard.staff import StaffWizard
from denki_site.accounts.access import counter_only

staff_steps = counter_only(StaffWizard.as_view(url_name="counter:step"))
staff_saves = counter_only(StaffWizard.as_view(url_name="counter:step", saves_only=True))
customer_steps = counter_only(CustomerWizard.as_view(url_name="counter:consent_step"))
customer_saves = counter_only(
    CustomerWizard.as_view(url_name="counter:consent_step", saves_only=True)
)

# A tablet in a customer's hands can reach all of these for one draft, and nothing else.
consent = [
    path("", customer_steps, name="consent"),
    path("terms.pdf", customer.unsigned_pdf, name="unsigned_pdf"),
    path("signed-copy/<uuid:pk>/", customer.signed_copy, name="signed_copy"),
    path("hand-back/", customer.hand_back, name="hand_back"),
    path("receipt/", customer.receipt, name="receipt"),
    path("receipt.pdf", customer.receipt_pdf, name="receipt_pdf"),
    path("<slug:step>/", customer_steps, name="consent_step"),
    path("<slug:step>/save/", customer_saves, name="consent_save"),
]
draft: list[URLPattern | URLResolver] = [
    path("", staff_steps, name="draft"),
    path("consent/", include(consent)),
    path("park/", drafts.park, name="park"),
    path("slip.pdf", drafts.slip_pdf, name="slip"),
    path("take-home/", leaflets.take_home, name="take_home"),
    path("take-home.pdf", leaflets.printed, name="leaflet_pdf"),
    path("another-offer/", again.after_refusal, name="another_offer"),
    path("discard/", drafts.discard, name="discard"),
    path("<slug:step>/", staff_steps, name="step"),
    path("<slug:step>/save/", staff_saves, name="save"),
]

app_name = "counter"
urlpatterns = [
    path("apply/<uuid:draft_id>/", include(draft)),
    path("", home.home, name="home"),
    path("apply/", home.start, name="start"),
    path("applications/", home.find, name="find"),
    path("applications/<slug:number>/", applications.detail, name="application"),
    path("applications/<slug:number>/correct/", applications.correct, name="correct"),
    path("applications/<slug:number>/again/", again.after_application, name="again"),
    path("leaflet/<str:token>/", leaflets.online, name="leaflet"),
    path("addresses/", lookups.addresses, name="addresses"),
    path("estimate/<slug:offer>/", lookups.estimate, name="estimate"),
    path("preview/<slug:digest>/", previews.precheck, name="preview_precheck"),
    path("preview/<slug:digest>/sample.pdf", previews.sample_pdf, name="preview_pdf"),
]
