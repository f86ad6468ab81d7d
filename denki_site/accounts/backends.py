from django.contrib.auth.backends import ModelBackend

from denki_site.accounts.models import User


class PasswordBackend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        """With the shop, which nearly every page names, in the same query."""
        try:
            user = User.objects.select_related("shop").get(pk=user_id, is_active=True)
        except User.DoesNotExist:
            return None
        return None if user.shop_has_closed else user
