from eligibility.edition import Edition
from eligibility.management.json_lines import JsonLinesCommand, Request
from eligibility.precheck import decide


class PrecheckRequest(Request):
    answers: dict[str, object]


class Command(JsonLinesCommand[PrecheckRequest]):
    help = 'Decide pre-checks, one a line on standard input: {"offer": "...", "answers": {...}}'
    request_type = PrecheckRequest

    def answer(self, edition: Edition, request: PrecheckRequest) -> dict[str, object]:
        verdict = decide(edition, request.answers)
        findings = (*verdict.reasons, *verdict.flags, *verdict.notices)
        return {
            "outcome": verdict.outcome,
            "reasons": [reason.code for reason in verdict.reasons],
            "documents": [paper.code for paper in verdict.papers],
            "flags": [flag.code for flag in verdict.flags],
            "notices": [notice.code for notice in verdict.notices],
            "unanswered": verdict.unanswered,
            "next_steps": {finding.code: finding.next_step for finding in findings},
        }
