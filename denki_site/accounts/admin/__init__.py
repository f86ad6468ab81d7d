from django.contrib import admin

from denki_site.accounts.admin.shops import ShopAdmin, TabletAdmin
from denki_site.accounts.admin.users import UserAdmin
from denki_site.accounts.models import RememberedTablet, Shop, User

admin.site.register(Shop, ShopAdmin)
admin.site.register(RememberedTablet, TabletAdmin)
admin.site.register(User, UserAdmin)
