openapi: 3.0.3
info:
  title: Maps
  version: "1.0"
paths:
  /tiles/{zoom}:
    get:
      summary: List the tiles of a zoom level
      parameters:
        - {name: zoom, in: path, required: true, schema: {type: integer}, example: 3}
      responses:
        "200":
          description: The tiles.
