from django.utils import timezone

from denki_site.accounts.access import SignedInRequest
from denki_site.accounts.sso import errands, identities
from denki_site.forms import PageForm


class AsksWhoIsHere(PageForm):
    """A form whose `password` a linked user may replace with a visit to the provider."""

    offers_provider = False
    can_be_sent = True

    def offer_provider(self, request: SignedInRequest) -> None:
        self.offers_provider = identities.of(request.user) is not None
        if self.offers_provider and "password" in self.fields:
            self.can_be_sent = request.user.has_usable_password()

    def accept_provider(self, request: SignedInRequest) -> None:
        if errands.is_confirmed(request, now=timezone.now()):
            del self.fields["password"]
        else:
            self.offer_provider(request)
