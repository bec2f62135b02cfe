# Each part with a MARK is public at first, and then internal.
openapi: 3.1.0
info: {title: Maps, version: "2"}
servers:
  - {url: "https://example.com/private-server", MARK}
  - {url: "https://example.com/v1"}
tags: [{name: first}, {name: private-tag, MARK}]
webhooks:
  private-webhook: {post: {MARK, responses: {200: {description: ok}}}}
paths:
  /private-path: {MARK, get: {responses: {200: {description: ok}}}}
  /shapes:
    delete: {MARK, operationId: private-operation, responses: {204: {description: ok}}}
    post:
      operationId: createShape
      tags: [first, private-tag]
      security: [{key: []}, {private-scheme: []}]
      parameters: [{name: private-parameter, in: query, MARK, schema: {type: string}}]
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Box"}
            example: {size: 1, private-property: a}
      responses:
        200:
          description: ok
          headers: {private-header: {MARK, schema: {type: string}}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Box"}}}
          links:
            byPath: {operationRef: "#/paths/~1private-path/get"}
            byId: {operationId: private-operation}
        418: {MARK, description: private-response}
components:
  securitySchemes:
    key: {type: apiKey, in: header, name: apikey}
    private-scheme: {MARK, type: http, scheme: bearer}
  schemas:
    Box:
      type: object
      properties:
        size: {type: integer}
        private-property: {MARK, type: string}
        wrapped: {allOf: [{$ref: "#/components/schemas/private-schema"}]}
        listed: {type: array, items: {$ref: "#/components/schemas/private-schema"}}
    private-schema: {MARK, type: object, properties: {private-field: {type: string}}}
