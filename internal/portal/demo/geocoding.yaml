openapi: 3.0.3
info: {title: Geocoding, version: "1.0"}
paths:
  /search:
    get:
      operationId: search
      summary: Find an address's coordinates
      parameters:
        - {name: q, in: query, required: true, schema: {type: string}, example: Lisbon}
      responses:
        "200": {$ref: "#/components/responses/Place"}
  /reverse:
    get:
      operationId: reverse
      summary: Find the address at coordinates
      parameters:
        - {name: lat, in: query, required: true, schema: {type: number, minimum: -90, maximum: 90}, example: 38.72}
        - {name: lon, in: query, required: true, schema: {type: number, minimum: -180, maximum: 180}, example: -9.14}
      responses:
        "200": {$ref: "#/components/responses/Place"}
components:
  responses:
    Place:
      description: The best match.
      content:
        application/json:
          schema:
            type: object
            properties:
              label: {type: string, example: "Lisbon, Portugal"}
              lat: {type: number, example: 38.72}
              lon: {type: number, example: -9.14}
