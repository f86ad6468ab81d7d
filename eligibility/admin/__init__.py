from django.contrib import admin

from eligibility.admin.editions import EditionAdmin
from eligibility.admin.rates import FuelUnitAdmin, LevyAdmin, MonthlyUnitAdmin
from eligibility.models import FuelUnit, Levy, MonthlyUnit, StoredEdition

admin.site.register(StoredEdition, EditionAdmin)
admin.site.register(FuelUnit, FuelUnitAdmin)
admin.site.register(MonthlyUnit, MonthlyUnitAdmin)
admin.site.register(Levy, LevyAdmin)
