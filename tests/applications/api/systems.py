"""The other end: a system that calls the API, and one that receives webhooks."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random

from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from standardwebhooks import Webhook

from applications.api import tokens
from applications.api.models import Endpoint
from applications.api.webhooks import signing
from applications.api.webhooks.sending import send_webhook
from applications.demo import counter, customers
from applications.operations import drafts, moves
from tests.applications.review.retailer import steps
from tests.conftest import PLACES


class System:
    def __init__(self, *scopes, name="基幹システム", **limits):
        self.secret = tokens.issue(name=name, scopes=scopes, now=timezone.now(), **limits)
        self.client = self.new_client()
        self.cursor, self.departed = "0", []

    def new_client(self):
        return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path, status=200, **query):
        return _checked(self.client.get(f"/api/v1/{path}", query), status)

    def post(self, path, body=None, status=200):
        response = self.new_client().post(f"/api/v1/{path}", body or {}, "application/json")
        return _checked(response, status)

    def changes(self, limit=100):
        """All that the feed has since this was last called. What has left is then in `departed`."""
        found, self.departed = [], []
        while True:
            page = self.get("applications", cursor=self.cursor, limit=limit)
            found, self.cursor = found + page["applications"], page["cursor"]
            self.departed += page["departed"]
            if not page["has_more"]:
                return found

    def changed(self):
        return [(each["number"], each["status"]) for each in self.changes()]


def _checked(response, status):
    assert status in (None, response.status_code), response.text
    return response.json() if "json" in response["Content-Type"] else response.content


class Receiver(ThreadingHTTPServer):
    """`replies` are the statuses that it gives in turn, and then 204. None gives no reply."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/hooks"
        self.requests, self.replies, self.closing = [], [], threading.Event()

    def listen(self, **limits):
        self.endpoint = Endpoint.objects.create(name="受信側", url=self.url, **limits)
        return self.endpoint

    def verified(self, secret=None):
        webhook = Webhook(secret or signing.secret_of(self.endpoint))
        return [webhook.verify(body, headers)["data"] for _, headers, body in self.requests]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.path, dict(self.headers), body))
        status = self.server.replies.pop(0) if self.server.replies else 204
        if status is None:
            self.server.closing.wait(60)
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def receiving(tls=None):
    with Receiver(tls) as receiver:
        threading.Thread(target=receiver.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield receiver
        finally:
            receiver.closing.set()
            receiver.shutdown()


def move(application, shop, reviewer):
    moves.move(application=application, to=shop, reason="ご希望", by=reviewer, now=timezone.now())


def sign_again(application, offer, reviewer):
    """The retailer refuses it, and the customer signs for another offer."""
    steps.send(steps.approve(application, reviewer), reviewer)
    steps.load(steps.refused(application))
    staff, now = application.taken_by, timezone.now()
    staff.shop.offers.add(offer)
    draft = drafts.reopen(application=application, staff=staff, now=now, offer_code=offer)
    answers = customers.customer(
        draft.terms, today=steps.today(), random=Random(1), place=PLACES.get(offer), given={}
    )
    counter.take(draft, answers, staff=staff, now=now)


def webhook_jobs():
    return DBTaskResult.objects.filter(task_path=send_webhook.module_path).order_by("enqueued_at")


def send_webhooks():
    """Run the jobs that are due, as the worker would."""
    for job in list(webhook_jobs().ready()):
        job.task.call(*job.args_kwargs["args"])
        job.set_successful(None)
