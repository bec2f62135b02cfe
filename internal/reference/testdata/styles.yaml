openapi: 3.0.3
info: {title: Styles, version: "1"}
x-values:
  list: &list {type: array, items: {type: string}, example: [a, b c]}
  point: &point {type: object, properties: {x: {type: integer}, y: {type: integer}}, example: {x: 1, y: 2}}
  done: &done {"200": {description: ok}}
paths:
  /simple/{list}/{point}/{exploded}:
    get:
      operationId: simple
      parameters:
        - {name: list, in: path, required: true, schema: *list}
        - {name: point, in: path, required: true, schema: *point}
        - {name: exploded, in: path, required: true, explode: true, schema: *point}
      responses: *done
  /label/{one}/{list}/{exploded}:
    get:
      operationId: label
      parameters:
        - {name: one, in: path, required: true, style: label, schema: {type: integer}}
        - {name: list, in: path, required: true, style: label, schema: *list}
        - {name: exploded, in: path, required: true, style: label, explode: true, schema: *point}
      responses: *done
  /matrix/{list}/{many}/{point}:
    get:
      operationId: matrix
      parameters:
        - {name: list, in: path, required: true, style: matrix, schema: *list}
        - {name: many, in: path, required: true, style: matrix, explode: true, schema: *list}
        - {name: point, in: path, required: true, style: matrix, explode: true, schema: *point}
      responses: *done
  /query:
    get:
      operationId: query
      parameters:
        - {name: spaced, in: query, required: true, style: spaceDelimited, explode: false, schema: {type: array, items: {type: integer}, example: [1, 2]}}
        - {name: point, in: query, required: true, explode: false, schema: *point}
        - {name: next, in: query, required: true, allowReserved: true, schema: {type: string, example: "/a?b&c"}}
        - {name: near, in: query, required: true, content: {application/json: {schema: *point}}}
      responses: *done
  /carried:
    get:
      operationId: carried
      parameters:
        - {name: X-List, in: header, required: true, schema: *list}
        - {name: X-Point, in: header, required: true, explode: true, schema: *point}
        - {name: theme, in: cookie, required: true, schema: {type: string, enum: [dark]}}
        - {name: ids, in: cookie, required: true, explode: false, schema: {type: array, items: {type: integer}, example: [1, 2]}}
      responses: *done
  /böcker och mer/{code}:
    get:
      operationId: letters
      parameters:
        - {name: code, in: path, required: true, schema: {type: string, pattern: '^[A-Z]{2}-\d{4}$'}}
      responses: *done
  /form:
    post:
      operationId: form
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {type: object, properties: {tags: *list, joined: *list, note: {type: string, example: "a&b=c"}}}
            encoding: {joined: {explode: false}}
      responses: *done
  /parts:
    post:
      operationId: parts
      requestBody:
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                at: *point
                tags: *list
                note: {type: string, example: "@not-a-file;type=x"}
                scans: {type: array, items: {type: string, format: binary}}
            encoding: {scans: {contentType: "image/png, image/jpeg"}}
      responses: *done
  /order:
    post:
      operationId: order
      requestBody:
        content:
          application/xml:
            schema:
              type: object
              xml: {name: order, prefix: o, namespace: "urn:o"}
              properties:
                id: {type: integer, xml: {attribute: true}}
                notes: {type: array, xml: {wrapped: true}, items: {type: string, example: a<b, xml: {name: n}}}
      responses: *done
