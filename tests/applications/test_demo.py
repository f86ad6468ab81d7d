from django.utils import timezone

from applications.demo import data
from applications.models import Application, Status
from denki_site.accounts.models import User


def test_the_demo_has_every_state_and_something_on_the_home_page(db, sign_in):
    data.load(password="a-demo-password", now=timezone.now())
    assert set(Application.objects.values_list("status", flat=True)) == set(Status.values)
    assert len(set(Application.objects.values_list("offer", flat=True))) == 4
    home = sign_in(User.objects.get(username="staff")).get("/").text
    assert "差し戻された申込" in home
    assert "整理番号 2" in home
