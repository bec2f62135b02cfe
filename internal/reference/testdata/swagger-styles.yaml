swagger: "2.0"
info: {title: Styles, version: "1"}
x-values:
  done: &done {"200": {description: ok}}
paths:
  /lists/{ids}:
    get:
      operationId: lists
      parameters:
        - {name: ids, in: path, required: true, type: array, items: {type: integer}, minItems: 2, uniqueItems: true}
        - {name: multi, in: query, required: true, type: array, items: {type: integer}, collectionFormat: multi, x-example: [1, 2]}
        - {name: pipes, in: query, required: true, type: array, items: {type: string}, collectionFormat: pipes, x-example: [a, b]}
        - {name: csv, in: query, required: true, type: array, items: {type: string}, x-example: [a, b]}
      responses: *done
  /form:
    post:
      operationId: form
      consumes: [application/x-www-form-urlencoded]
      parameters:
        - {name: tags, in: formData, required: true, type: array, items: {type: string}, collectionFormat: multi, x-example: [a, b]}
      responses: *done
