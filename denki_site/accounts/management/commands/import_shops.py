from denki_site.accounts.imports.command import ImportCommand
from denki_site.accounts.imports.shops import ShopImporter


class Command(ImportCommand):
    help = "Add and change shops from a spreadsheet: every row or none."
    importer = ShopImporter
