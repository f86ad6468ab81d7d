"""schemathesis against the application in this process. API_EXAMPLES=40 makes it a long run."""

import os
from collections import Counter

import hypothesis
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from hypothesis import strategies
from ninja.openapi.schema import OpenAPISchema

from applications.api.models import Scope
from applications.api.urls import api
from tests.applications.api.systems import System
from tests.applications.api.test_drafts import ORDER
from tests.applications.api.test_quotes import MONTH
from tests.applications.api.test_retailer import accepted, make_list
from tests.applications.review.retailer import steps

EXAMPLES = int(os.environ.get("API_EXAMPLES", 8))


def test_no_request_gives_a_500_or_departs_from_the_schema(
    transactional_db, make_application, reviewer, shop
):
    # Imported here because it is slow to load.
    import schemathesis
    from schemathesis.specs.openapi import checks

    application = steps.approve(make_application(), reviewer)
    batch = steps.send(application, reviewer)
    steps.download(batch)
    steps.amend(application, reviewer, kana="ミホン ハナコ")
    document = application.documents.get().pk
    # By chance alone, few requests would name anything that exists.
    paths = {
        "applications": {"number": application.number, "pk": document},
        "batches": {"number": batch.number},
        "change_lists": {"number": make_list()},
    }
    bodies = {
        "precheck": {"offer": "au-okinawa", "answers": {}},
        "estimate": MONTH,
        "start_date": {"offer": "shiki-tokyo", "received": "2026-10-07"},
        "drafts": ORDER | {"shop": shop.dealer_code},
        "results": {"results": [accepted(application)]},
        "corrections": {"results": [accepted(application)], "reference": "c", "reason": "訂正"},
    }
    # The transport asks for gzip, and cannot read it.
    headers = {"Accept-Encoding": "identity"}
    headers["Authorization"] = f"Bearer {System(*Scope.values).secret}"
    config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
    site = get_wsgi_application()
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", site, config=config)
    conformance = [
        schemathesis.checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    statuses = Counter()

    def send(case, *more_checks):
        response = case.call_and_validate(headers=headers, checks=[*conformance, *more_checks])
        statuses[case.operation.label, response.status_code] += 1

    def made_real(case, keys_kept):
        group, parts = case.operation.path.split("/")[3], {"query": case.query}
        if case.path_parameters:
            parts["path_parameters"] = {key: paths[group][key] for key in case.path_parameters}
        if group in bodies:
            parts["body"] = bodies[group] | {key: case.body[key] for key in keys_kept}
        return case.operation.Case(**parts)

    def walk(operation, mode):
        @hypothesis.seed(1)
        @hypothesis.settings(
            max_examples=EXAMPLES,
            deadline=None,
            database=None,
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(operation.as_strategy(generation_mode=mode), strategies.randoms())
        def attempt(case, random):
            if mode == schemathesis.GenerationMode.NEGATIVE:
                send(case, checks.negative_data_rejection)
                return
            send(case)
            keys = sorted(case.body) if isinstance(case.body, dict) else []
            send(made_real(case, random.sample(keys, min(len(keys), random.randint(0, 2)))))

        attempt()

    operations = [each.ok() for each in schema.get_all_operations()]
    for operation in operations:
        walk(operation, schemathesis.GenerationMode.POSITIVE)
        if operation.body or operation.query:
            walk(operation, schemathesis.GenerationMode.NEGATIVE)
    print(f"{statuses.total()} requests", sorted(statuses.items()))
    assert {label for label, status in statuses if status < 300} == {o.label for o in operations}
    call_command("verify_evidence")


def test_no_two_shapes_share_a_name(monkeypatch):
    """django-ninja would silently describe both by one of them."""

    def add(schema, definitions):
        for name, shape in definitions.items():
            assert schema.schemas.setdefault(name, shape) == shape, name

    monkeypatch.setattr(OpenAPISchema, "add_schema_definitions", add)
    assert "Application" in api.get_openapi_schema()["components"]["schemas"]


def test_the_operations_keep_the_names_that_generated_clients_call():
    paths = api.get_openapi_schema()["paths"].values()
    assert [operation["operationId"] for path in paths for operation in path.values()] == [
        *("decide_precheck", "estimate_a_month", "plan_the_start", "list_offers", "start_draft"),
        *("read_feed", "read_application", "list_documents", "fetch_document"),
        *("list_batches", "fetch_batch", "list_change_lists", "fetch_change_list"),
        *("mark_received", "post_results", "post_corrections"),
    ]
