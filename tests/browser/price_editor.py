"""An administrator on the pages of editions and rates."""

from playwright.sync_api import expect

FIRST_TIER = "第1段階の単価（円/kWh）"


class PriceEditor:
    def __init__(self, page):
        self.page = page

    def open(self, offer_name="auでんき（沖縄）"):
        """The form, from the offer's newest edition."""
        self.page.goto("/admin/eligibility/storededition/")
        row = self.page.get_by_role("row").filter(has_text=offer_name)
        row.get_by_role("link", name="料金・文面を変更").first.click()
        expect(self.page.get_by_label("内容と料金の時点")).to_be_visible()

    def save(self, typed):
        """`typed` is by label. Where plans share a label, it is the first plan's."""
        for label, text in typed.items():
            self.page.get_by_label(label).first.fill(text)
        self.page.get_by_role("button", name="下書きを保存して確かめる").click()

    def publish(self, button="公開する"):
        """Gives every tick: large changes, statutory gaps and the confirmation of prices."""
        submit = self.page.get_by_role("button", name=button)
        expect(submit).to_be_visible()
        for box in self.page.get_by_role("checkbox").all():
            box.check()
        submit.click()
        expect(self.page.locator(".messagelist .success")).to_contain_text("公開")

    def change_price(self, price, *, as_of):
        """From anywhere to auでんき published at a new price for its first tier."""
        self.open()
        self.save({FIRST_TIER: price, "内容と料金の時点": f"{as_of:%Y/%m/%d}"})
        self.publish()

    def preview_rates(self, text):
        self.page.goto("/admin/eligibility/fuelunit/import/")
        file = {"name": "rates.csv", "mimeType": "text/csv", "buffer": text.encode("cp932")}
        self.page.get_by_label("単価のファイル").set_input_files(file)
        self.page.get_by_role("button", name="内容を確かめる").click()
