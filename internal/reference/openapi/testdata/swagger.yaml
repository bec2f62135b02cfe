swagger: 2.0
info:
  title: Files – für alle
  version: 1.0
host: example.com
basePath: /v2
schemes: [http, https]
securityDefinitions:
  key: {type: apiKey, in: header, name: X-Key}
security:
  - key: []
paths:
  /files:
    post:
      operationId: upload
      consumes: [multipart/form-data]
      parameters:
        - {name: file, in: formData, type: file, required: true}
        - {name: note, in: formData, type: string, default: hello}
      responses:
        201: {description: Stored.}
  /folders:
    put:
      operationId: save
      parameters:
        - {name: folder, in: body, schema: {$ref: "#/definitions/Folder"}}
      responses:
        200:
          description: Saved.
          headers:
            X-Count: {type: integer}
          schema: {$ref: "#/definitions/Folder"}
definitions:
  Folder:
    required: [name]
    properties:
      name: {type: string}
      children:
        type: array
        items: {$ref: "#/definitions/Folder"}
