openapi: 3.2.0
info:
  title: Shapes
  version: 1.10
  description: Draws **shapes**. <script>alert(1)</script>
servers:
  - url: https://{region}.example.com/v1/
    variables:
      region: {default: eu}
tags:
  - {name: First, description: Comes first although its path does not.}
  - {name: Second}
paths:
  /shapes:
    post:
      operationId: createShape
      summary: Draw a shape
      tags: [Second]
      requestBody:
        required: true
        content:
          application/xml: {schema: {$ref: "#/components/schemas/Shape"}}
          application/json: {schema: {$ref: "#/components/schemas/Shape"}}
      responses:
        201:
          description: The shape.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Circle"}
              examples:
                small: {summary: A small one, value: {kind: circle, radius: 1}}
      callbacks:
        done:
          "{$request.query.url}":
            post:
              responses: &plain
                200: {description: Fine.}
    query:
      responses: *plain
    additionalOperations:
      COPY:
        responses: *plain
  /shapes/{id}:
    servers: [{url: "https://shapes.example.com"}]
    parameters:
      - {name: id, in: path, example: a/b}
      - {name: unit, in: query, schema: {type: string}}
    get:
      tags: [First]
      deprecated: true
      parameters:
        - {name: unit, in: query, required: true, schema: {type: string, enum: [mm, inch]}}
        - {name: X-Trace, in: header, required: true, schema: {type: integer, default: 7}}
      responses:
        <<: *plain
        400: {$ref: "common.yaml#/Error"}
        410: {$ref: "#/components/responses/Gone"}
  /shapes/id:
    $ref: "#/components/pathItems/Plain"
  x-note: not a path
webhooks:
  drawn:
    post:
      responses: *plain
components:
  pathItems:
    Plain:
      get:
        responses: *plain
  schemas:
    Shape:
      type: object
      required: [kind]
      properties:
        id: {type: string, readOnly: true}
        kind: {type: string}
        inside: {$ref: "#/components/schemas/Shape"}
      oneOf: [{$ref: "#/components/schemas/Circle"}, {$ref: "#/components/schemas/Box"}]
      discriminator:
        propertyName: kind
        mapping: {circle: "#/components/schemas/Circle", box: Box}
    Circle:
      allOf:
        - $ref: "#/components/schemas/Shape"
        - required: [radius]
          properties:
            radius: {type: number, exclusiveMinimum: 0, examples: [2.5]}
    Box:
      allOf: [{$ref: "#/components/schemas/Shape"}]
      properties:
        corners:
          type: array
          items:
            title: Point
            properties:
              x: {type: integer}
              y: {type: [integer, "null"]}
    Ping:
      allOf: [{$ref: "#/components/schemas/Pong"}]
      properties: {ping: {type: string}}
    Pong:
      allOf: [{$ref: "#/components/schemas/Ping"}]
      properties: {pong: {type: string}}
