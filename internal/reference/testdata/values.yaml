openapi: 3.1.0
info: {title: Values, version: "1"}
paths:
  /scalars:
    post:
      operationId: scalars
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [sha, slug, short, long, password, above, between, negative, stepped, fixed, wrong, day, unlisted]
              properties:
                sha: {type: string, pattern: "^[0-9a-f]{40}$"}
                slug: {type: string, pattern: "^[a-z]+(-[a-z]+)*$", minLength: 12, maxLength: 14}
                short: {type: string, maxLength: 2}
                long: {type: string, minLength: 30}
                password: {type: string, pattern: '^[A-Z]\w+\d$', minLength: 10}
                above: {type: integer, exclusiveMinimum: 10}
                between: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
                negative: {type: integer, maximum: -3}
                stepped: {type: integer, minimum: 7, multipleOf: 5}
                fixed: {const: only}
                wrong: {type: string, enum: [a, b], example: c}
                day: {type: string, format: date, example: yesterday}
                digits: {type: string, example: 42}
      responses: {"200": {description: ok}}
  /shapes:
    post:
      operationId: shapes
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [either, maybe, pair, distinct, tree]
              properties:
                either:
                  type: object
                  properties: {email: {type: string}, phone: {type: string}}
                  oneOf: [{required: [email]}, {required: [phone]}]
                maybe: {anyOf: [{type: "null"}, {$ref: "#/components/schemas/Tree"}]}
                pair: {type: array, prefixItems: [{type: integer}, {type: boolean}], minItems: 2}
                distinct: {type: array, minItems: 3, uniqueItems: true, items: {type: string, format: uuid}}
                tree: {$ref: "#/components/schemas/Tree"}
      responses: {"200": {description: ok}}
components:
  schemas:
    Tree:
      type: object
      required: [name, children]
      properties:
        name: {type: [string, "null"]}
        children: {type: array, items: {$ref: "#/components/schemas/Tree"}}
