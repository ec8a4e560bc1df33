"""Holds the gateway's OpenAPI description to its routes, and to what they take and answer."""
import json
import urllib.error
import urllib.request
from pathlib import Path

import jsonschema

HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))
SCENARIO = {
    "nodes": [{"id": "a", "position": {"x": 0}}, {"id": "b", "position": {"x": 100}}],
    "radio": {"txPowerWatts": 0.1, "noiseWatts": 1e-12, "pathLossExponent": 3, "sinrThreshold": 1},
    "links": [{"source": "a", "target": "b", "capacityMbps": 1}],
    "flows": [{"id": "f", "sources": ["a"], "destinations": ["b"]}],
}


def post(url, body, accept="application/json"):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    try:
        with HTTP.open(urllib.request.Request(url, data, {"Accept": accept})) as response:
            return response.status, response.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


def check(base):
    document = json.load(HTTP.open(f"{base}/v1/openapi.json"))
    for schema in document["components"]["schemas"].values():
        jsonschema.Draft4Validator.check_schema(schema)
        schema["additionalProperties"] = False

    def validate(value, part, kind="application/json"):
        jsonschema.Draft4Validator({**part["content"][kind]["schema"], "components": document["components"]}) \
            .validate(value)

    status, unknown = post(f"{base}/v1/nothing", {})
    routes = {f"/v1/{name}" for name in json.loads(unknown)["message"].split(" are ")[1].rstrip(".").split(", ")}
    assert status == 404 and routes == set(document["paths"]), (routes, list(document["paths"]))

    plan = json.loads(post(f"{base}/v1/plan", SCENARIO)[1])
    quick = {"scenario": SCENARIO, "options": {"timeLimit": "0.2s"}}
    bodies = {
        "/v1/import": Path("examples/village.json").read_bytes(),
        "/v1/verify": {"scenario": SCENARIO, "plan": plan},
        "/v1/mwis": {"graph": {"weights": [1, 2]}},
        "/v1/simulate/scheduled": {"scenario": SCENARIO, "controller": "backpressure", "slots": 10},
        "/v1/simulate/random-access": {"scenario": SCENARIO, "controller": "aloha-online", "slots": 10},
        "/v1/simulate/wifi": {"scenario": SCENARIO, "plan": plan, "seconds": 0.1},
        "/v1/wifi": quick,
        **{f"/v1/advise/{name}": {**quick, "question": "QUESTION_FAILURE"} for name in ("plan", "wifi", "rates")},
    }
    for path, item in document["paths"].items():
        operation, body = item["post"], bodies.get(path, SCENARIO)
        if not isinstance(body, bytes):
            validate(body, operation["requestBody"])
        status, answer = post(base + path, body)
        assert status == 200, (path, answer)
        validate(json.loads(answer), operation["responses"]["200"])
        for line in post(base + path, body, "application/x-ndjson")[1].splitlines():
            validate(json.loads(line), operation["responses"]["200"], "application/x-ndjson")
        status, error = post(base + path, b"{")
        assert status == 400, (path, error)
        validate(json.loads(error), operation["responses"]["default"])

    query = "&".join(
        f"{parameter['name']}=1" for parameter in document["paths"]["/v1/import"]["post"]["parameters"]
        if parameter["in"] == "query")
    assert query and b"no query parameter" not in post(f"{base}/v1/import?{query}", bodies["/v1/import"])[1]
    print(f"The OpenAPI description fits {len(routes)} routes.")
